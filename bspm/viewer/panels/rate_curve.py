"""The levels on the curve of heart rate."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter, QPen

from bspm.analysis.rate_templates import RateTemplates
from bspm.figures.rate_templates import draw_rate
from bspm.viewer.panel import Table
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.state.templates import chosen_level, templates_of
from bspm.viewer.theme import tinted
from bspm.viewer.widgets.figure_panel import FigurePanel

_RING_PX = 5


class RateCurvePanel(FigurePanel):
    title = "Heart rate"
    hint = "Click a beat to see it among the beats of its level."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._found: RateTemplates | None = None
        self.canvas.mpl_connect("button_press_event", self._choose)
        session.changed.subscribe(self._follow)

    def draw(self, figure: Figure) -> None:
        self._found = None
        found = templates_of(self.session)
        draw_rate(figure.add_subplot(), found)
        self._found = found

    def table(self) -> Table:
        return templates_of(self.session).beat_table()

    def paint_over(self, painter: QPainter) -> None:
        if (found := self._found) is None:
            return
        axes, level, beat = self.canvas.figure.axes[0], chosen_level(self.session, found), self.session.beat
        corners = map(self.canvas.pixel, [axes] * 2, axes.get_xlim(), (level.high_bpm, level.low_bpm))
        painter.fillRect(QRect(*corners), tinted(self.theme.accent, 0.2))
        if beat is not None:
            painter.setPen(QPen(self.palette().text(), 1.5))
            painter.drawEllipse(
                self.canvas.pixel(axes, found.times_s[beat], found.bpm[beat]), _RING_PX, _RING_PX
            )

    def _follow(self, changed: Change) -> None:
        if changed & Change.STUDY:
            self._found = None  # its beats are no longer those that the session counts
        if changed & Change.BEAT:
            self.canvas.update()

    def _choose(self, event: Any) -> None:
        if event.button == 1 and event.inaxes and (found := self._found):
            pixels = event.inaxes.transData.transform(np.column_stack([found.times_s, found.bpm]))
            self.session.choose_beat(int(np.linalg.norm(pixels - (event.x, event.y), axis=1).argmin()))
