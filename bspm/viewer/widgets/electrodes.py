"""What the flat map and the torso share: the marks on electrodes, and pointing at them."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QObject, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter, QPainterPath, QPen
from PySide6.QtWidgets import QWidget

from bspm.figures.landmarks import extremes
from bspm.figures.style import INK, WARNING, number, shortened
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.layout import Layout
from bspm.model.map import Map
from bspm.viewer.theme import tinted

_REACH_PX = 22
_CLICK_PX = 4

Placer = Callable[[], tuple[Floats, Mask]]
"""Gives each electrode's pixel, and whether it can be seen."""


class ExtremePath(NamedTuple):
    rows: Ints  # the electrodes passed, in order
    colour: str


class Electrodes(QObject):
    """Watches the mouse on a view."""

    picked = Signal(str)
    menu_wanted = Signal(str, QPoint)  # the label, and the place on the screen

    def __init__(self, view: QWidget, place: Placer) -> None:
        super().__init__(view)
        self.layout: Layout | None = None
        self.map: Map | None = None
        self.selected = ""
        self.paths: Sequence[ExtremePath] = ()
        self.hatched: Mask | None = None  # the electrodes to strike through
        self._view, self._place = view, place
        self._pointer: QPointF | None = None
        self._pressed = QPointF()
        view.setMouseTracking(True)
        view.installEventFilter(self)

    def select(self, label: str) -> None:
        self.selected = label
        self._view.update()

    def pixel_of(self, label: str) -> QPoint:
        assert self.layout is not None
        return QPointF(*self._place()[0][self.layout.labels.index(label)]).toPoint()

    @property
    def hover_text(self) -> str:
        """The label and value of the electrode under the pointer."""
        row = self._row_at(self._pointer)
        if row is None or self.layout is None:
            return ""
        roles = [
            role for role, label in self.layout.roles.items() if label == self.layout.labels[row] != role
        ]
        text = shortened(self.layout.labels[row], 24) + "".join(f" ({role})" for role in roles)
        if (map := self.map) is None:
            return text
        if np.isnan(map.values[row]):
            return f"{text}: no value"
        value = number(map.values[row], sign=map.signed)
        return f"{text}: {value} {map.unit}" + ", rebuilt" * bool(map.rebuilt[row])

    def paint(self, painter: QPainter) -> None:
        if self.layout is None:
            return
        pixels, seen = self._place()
        if self.hatched is not None:
            painter.setPen(QPen(tinted(INK, 0.55), 1))
            painter.drawLines([QLineF(x - 3, y + 3, x + 3, y - 3) for x, y in pixels[self.hatched & seen]])
        for path in self.paths:
            _paint_path(painter, pixels[path.rows], seen[path.rows], path.colour, self._view.width() / 2)
        if self.selected in self.layout.labels and seen[index := self.layout.labels.index(self.selected)]:
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for pen in (QPen(QColor("white"), 4.5), QPen(QColor(WARNING), 2.5)):
                painter.setPen(pen)
                painter.drawEllipse(QPointF(*pixels[index]), 9, 9)
        for index, plus in zip(extremes(self.map) if self.map else (), (True, False), strict=False):
            if seen[index]:
                paint_extreme(painter, QPointF(*pixels[index]), plus=plus)
        if (row := self._row_at(self._pointer)) is not None:
            self._paint_hover(painter, QPointF(*pixels[row]))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QMouseEvent):
            self._follow_mouse(event)
        elif kind == QEvent.Type.Leave:
            self._point_at(None)
        elif isinstance(event, QContextMenuEvent) and (label := self._label_at(QPointF(event.pos()))):
            self.menu_wanted.emit(label, event.globalPos())
            return True
        return False

    def _follow_mouse(self, event: QMouseEvent) -> None:
        kind, position = event.type(), event.position()
        if kind == QEvent.Type.MouseMove:
            self._point_at(None if event.buttons() else position)
        elif kind != QEvent.Type.MouseButtonRelease:
            self._pressed = position
        elif event.button() == Qt.MouseButton.LeftButton:
            still = (position - self._pressed).manhattanLength() < _CLICK_PX
            if still and (label := self._label_at(position)):
                self.picked.emit(label)

    def _point_at(self, position: QPointF | None) -> None:
        before, self._pointer = self._row_at(self._pointer), position
        if self._row_at(position) != before:
            self._view.update()

    def _label_at(self, position: QPointF) -> str:
        row = self._row_at(position)
        return "" if row is None or self.layout is None else self.layout.labels[row]

    def _row_at(self, position: QPointF | None) -> int | None:
        if position is None or self.layout is None:
            return None
        pixels, seen = self._place()
        apart = np.where(seen, np.hypot(*(pixels - position.toTuple()).T), np.inf)
        return int(apart.argmin()) if apart.min() <= _REACH_PX else None

    def _paint_hover(self, painter: QPainter, point: QPointF) -> None:
        text, metrics = self.hover_text, painter.fontMetrics()
        box = QRectF(0, 0, metrics.horizontalAdvance(text) + 14, metrics.height() + 8)
        box.moveCenter(point + QPointF(0, -22 if point.y() > 40 else 24))
        box.moveLeft(max(2.0, min(box.left(), self._view.width() - box.width() - 2)))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(QColor(INK), 1.5))
        painter.drawEllipse(point, 6, 6)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(tinted(INK, 0.9))
        painter.drawRoundedRect(box, 5, 5)
        painter.setPen(QColor("white"))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def paint_extreme(painter: QPainter, centre: QPointF, *, plus: bool) -> None:
    painter.setPen(QPen(QColor(INK), 1))
    painter.setBrush(QColor("white"))
    painter.drawEllipse(centre, 6.5, 6.5)
    painter.setPen(QPen(QColor(INK), 1.6))
    for arm in [QPointF(3.2, 0), QPointF(0, 3.2)][: 1 + plus]:
        painter.drawLine(centre - arm, centre + arm)


def paint_sites(painter: QPainter, pixels: Mapping[str, Floats]) -> None:
    """V1 to V6 as named squares. A name that would run into the one before is left out."""
    font, taken = painter.font(), QRectF()
    font.setBold(True)
    font.setPointSizeF(0.85 * font.pointSizeF())
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for role, (x, y) in pixels.items():
        painter.setPen(QPen(QColor(INK), 1))
        painter.drawRect(QRectF(x - 3, y - 3, 6, 6))
        letters = QPainterPath()
        letters.addText(x - 7, y + 15, font, role)
        if not letters.boundingRect().adjusted(-2, 0, 2, 0).intersects(taken):
            taken = letters.boundingRect()
            painter.strokePath(letters, QPen(tinted("white", 0.85), 2.5))
            painter.fillPath(letters, QColor(INK))


def _paint_path(painter: QPainter, pixels: Floats, seen: Mask, colour: str, longest_px: float) -> None:
    """Arrows from each electrode to the next. A step across the flat map's cut is left out."""
    steps = np.diff(pixels, axis=0)
    lengths = np.hypot(*steps.T)
    lines = []
    for index in np.flatnonzero(seen[1:] & seen[:-1] & (lengths > 0) & (np.abs(steps[:, 0]) < longest_px)):
        start, end, along = pixels[index], pixels[index + 1], steps[index] / lengths[index]
        tip = (start + end) / 2 + 3 * along
        barbs = [tip - 6 * along + side * 3.5 * np.array([-along[1], along[0]]) for side in (-1, 1)]
        lines += [QPointF(*point) for point in (start, end, tip, barbs[0], tip, barbs[1])]
    for pen in (QPen(tinted("white", 0.9), 4.2), QPen(QColor(colour), 2)):
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        painter.setPen(pen)
        painter.drawLines(lines)
