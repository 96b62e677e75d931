"""A pyqtgraph plot in the window's look."""

import html
from collections.abc import Mapping, Sequence

import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtWidgets import QGraphicsItem

from bspm.viewer.theme import LIGHT, Theme

_BARE_UNITS = ("ms", "s")
_LEFT_AXIS_PX = 58  # the same in every plot, so that those above one another line up


class _Axis(pg.AxisItem):
    """With a true minus sign. `unit` follows each number, which saves a line under the plot."""

    unit = ""

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        texts = [text.replace("-", "−") for text in super().tickStrings(values, scale, spacing)]
        return [f"{text} {self.unit}" for text in texts] if self.unit else texts


class Plot(pg.PlotWidget):
    """Its own menus, buttons and mouse handling are off. Call `set_theme` when the theme changes."""

    def __init__(self, *, x: str = "", y: str = "") -> None:
        super().__init__(enableMenu=False, axisItems={side: _Axis(side) for side in ("left", "bottom")})
        self.x_title, self.y_title = x, y
        self.theme = LIGHT
        self._layers: dict[str, Sequence[QGraphicsItem]] = {}
        self.legend_line = pg.LabelItem("", parent=self.getViewBox())
        self.legend_line.anchor((1, 1), (1, 1))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.setMinimumSize(160, 80)
        self.hideButtons()
        self.setMouseEnabled(False, False)
        self.disableAutoRange()
        self.getPlotItem().setContentsMargins(0, 4, 6, 0)
        self.getAxis("left").setWidth(_LEFT_AXIS_PX)
        for side in ("left", "bottom"):
            self.getAxis(side).enableAutoSIPrefix(False)
            self.getAxis(side).setStyle(tickLength=3, maxTickLevel=0, maxTextLevel=0, tickAlpha=255)
        self.getAxis("left").setTickDensity(1.3)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.setBackground(theme.surface)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(theme.faint)
            self.getAxis(side).setTextPen(theme.muted)
        self.set_titles(x=self.x_title, y=self.y_title)

    def set_titles(self, *, x: str, y: str) -> None:
        self.x_title, self.y_title = x, y
        self.getAxis("bottom").setTickDensity(1.0 if x in _BARE_UNITS else 1.3)
        self.getAxis("bottom").unit = x if x in _BARE_UNITS else ""
        self.getAxis("bottom").setLabel("" if x in _BARE_UNITS else html.escape(x), color=self.theme.muted)
        self.getAxis("left").setLabel(html.escape(y), color=self.theme.muted)

    def set_legend(self, colours: Mapping[str, str]) -> None:
        """One line in a corner."""
        entries = (f'<span style="color: {colours[name]}">━ {html.escape(name)}</span>' for name in colours)
        ground = f'<span style="background-color: {self.theme.surface}">'
        self.legend_line.setText(f"{ground}{'&nbsp;&nbsp; '.join(entries)}</span>" if colours else "")

    def set_layer(self, name: str, items: Sequence[QGraphicsItem]) -> None:
        """These items in place of those last given under this name."""
        for item in self._layers.get(name, ()):
            self.removeItem(item)
        self._layers[name] = items
        for item in items:
            self.addItem(item, ignoreBounds=True)

    def pixel(self, x: float, y: float) -> QPoint:
        """Where a point in data coordinates is on the widget."""
        return self.mapFromScene(self.getViewBox().mapViewToScene(QPointF(x, y)))

    def value_at(self, position: QPointF) -> QPointF:
        return self.getViewBox().mapSceneToView(self.mapToScene(position.toPoint()))
