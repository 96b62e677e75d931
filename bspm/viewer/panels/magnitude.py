"""The length of the heart vector through the beat."""

import numpy as np

from bspm.analysis.leads import xyz
from bspm.model.study import Study
from bspm.viewer.panel import Table, columns
from bspm.viewer.panels.beat_plot import BeatPlotPanel
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import tip
from bspm.viewer.widgets.time_plot import Curve


class MagnitudePanel(BeatPlotPanel):
    title = "Vector magnitude"
    hint = "The length of the vector of Frank's X, Y and Z."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._drawn: tuple[object, ...] = ()

    def plot_beat(self, study: Study) -> None:
        depends_on = (study.template, study.settings.vectors, self.theme)  # not on the wave limits
        if depends_on != self._drawn:
            leads = self.result(xyz, study)
            magnitude = np.linalg.norm(leads.uv, axis=0)
            curve = Curve(study.template.times_ms, magnitude, self.theme.text)
            self.plot.set_curves([curve], y_range=(0, magnitude.max()))
            self.heading.setToolTip(tip(f"{self.hint}\n{leads.source}"))
            self._drawn = depends_on
        self.set_detail(f"peak {self.plot.curves[0].values.max():.0f} µV")

    def table(self) -> Table:
        study = self.session.shown
        x, y, z = uv = xyz(study).uv.astype(float)
        magnitude = np.linalg.norm(uv, axis=0)
        return columns(
            {"time_ms": study.template.times_ms, "x_uv": x, "y_uv": y, "z_uv": z, "magnitude_uv": magnitude}
        )
