"""The length of the heart vector through the beat."""

import numpy as np

from bspm.analysis.leads import xyz
from bspm.model.study import Study
from bspm.viewer.panel import Table, columns
from bspm.viewer.panels.beat_plot import BeatPlotPanel
from bspm.viewer.widgets.controls import tip
from bspm.viewer.widgets.time_plot import Curve


class MagnitudePanel(BeatPlotPanel):
    title = "Vector magnitude"
    hint = "The length of the vector of Frank's X, Y and Z."

    def plot_beat(self, study: Study) -> None:
        leads, times_ms = xyz(study), study.template.times_ms
        magnitude = np.linalg.norm(leads.uv, axis=0)
        self.plot.set_curves([Curve(times_ms, magnitude, self.theme.text)], y_range=(0, magnitude.max()))
        self.heading.setToolTip(tip(f"{self.hint}\n{leads.source}"))
        self.set_detail(f"peak {magnitude.max():.0f} µV")

    def table(self) -> Table:
        study = self.session.shown
        x, y, z = uv = xyz(study).uv.astype(float)
        magnitude = np.linalg.norm(uv, axis=0)
        return columns(
            {"time_ms": study.template.times_ms, "x_uv": x, "y_uv": y, "z_uv": z, "magnitude_uv": magnitude}
        )
