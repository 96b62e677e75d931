"""How far the beats lie from their levels' medians, and the threshold."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PySide6.QtGui import QPainter, QPen

from bspm.analysis.rate_templates import OUTLIER
from bspm.figures.rate_templates import draw_differences
from bspm.model.settings.templates import THRESHOLDS_PERCENT
from bspm.viewer.state.session import Session
from bspm.viewer.state.templates import templates_of
from bspm.viewer.widgets.figure_panel import FigurePanel


class OutliersPanel(FigurePanel):
    title = "Outliers"
    hint = "Click or drag to move the threshold."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._dragged_percent: float | None = None
        self.canvas.mpl_connect("button_press_event", self._drag)
        self.canvas.mpl_connect("motion_notify_event", self._drag)
        self.canvas.mpl_connect("button_release_event", self._release)

    def draw(self, figure: Figure) -> None:
        found = templates_of(self.session)
        draw_differences(figure.add_subplot(), found)
        self.set_detail(f"{found.reasons.count(OUTLIER)} of {len(found.reasons)} beats")

    def paint_over(self, painter: QPainter) -> None:
        if self._dragged_percent is not None:
            painter.setPen(QPen(self.palette().accent(), 1.5))
            for axes in self.canvas.figure.axes:
                painter.drawLine(
                    *(self.canvas.pixel(axes, self._dragged_percent, y) for y in axes.get_ylim())
                )

    def _drag(self, event: Any) -> None:
        if event.button == 1 and event.inaxes:
            self._dragged_percent = float(f"{np.clip(event.xdata, *THRESHOLDS_PERCENT):.2g}")
            self.canvas.update()

    def _release(self, event: Any) -> None:
        percent, self._dragged_percent = self._dragged_percent, None
        if percent is not None:
            self.session.change_settings("templates", threshold_percent=percent)
            self.canvas.update()
