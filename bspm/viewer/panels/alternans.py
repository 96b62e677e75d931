"""T-wave alternans: its map, and one lead in detail."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from bspm.analysis.alternans import Alternans, alternans
from bspm.figures.alternans import alternans_figure, draw_alternans
from bspm.geometry.trunk import GIRTH_MM
from bspm.maps.electrodes import mapped_layout
from bspm.viewer.panel import Table
from bspm.viewer.panels.lead import picked_row
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import button
from bspm.viewer.widgets.figure_panel import FigurePanel


class AlternansPanel(FigurePanel):
    title = "Alternans"
    hint = "The picked electrode's ST-T. Where there is alternans, click its map to pick another."
    follows = Change.STUDY | Change.LEAD

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.strongest = button("Strongest lead", self._pick_strongest)
        self.add_tool(self.strongest)
        self.canvas.mpl_connect("button_press_event", self._pick_on_map)

    def draw(self, figure: Figure) -> None:
        self.strongest.hide()
        found = self._found()
        self.strongest.setVisible(found.present)
        where = f"In {found.positive.sum()} leads" if found.present else "None above the noise"
        self.set_detail(" ".join([f"{where}; {found.stretch}.", *found.notes]))
        draw_alternans(figure, self.study, found, picked_row(self.study, self.session.lead), wide=True)

    def figure(self) -> Figure:
        return alternans_figure(self.study, self._found(), picked_row(self.study, self.session.lead))

    def table(self) -> Table:
        return self._found().table()

    def _found(self) -> Alternans:
        return self.result(alternans, self.study)

    def _pick_strongest(self) -> None:
        found = self._found()
        self.session.pick_lead(found.labels[found.row])

    def _pick_on_map(self, event: Any) -> None:
        if event.button == 1 and event.inaxes is not None and event.inaxes.get_gid() == "map":
            layout = mapped_layout(self.study.require_layout())
            apart_mm = np.linalg.norm(layout.unrolled * (GIRTH_MM, 1) - (event.xdata, event.ydata), axis=1)
            self.session.pick_lead(layout.labels[int(np.argmin(apart_mm))])
