"""Every electrode as a dot on the unrolled torso, coloured by a measure of its contact."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QToolTip, QWidget

from bspm.analysis.steps.channels import Channels
from bspm.figures.style import shortened
from bspm.model.arrays import Floats
from bspm.viewer.theme import LIGHT, Theme
from bspm.viewer.widgets.controls import tip
from bspm.viewer.widgets.flat_view import paint_sides

GRADE_COLOURS = ("#7cc4b0", "#f0c541", "#e0762b")  # good, fair, poor: they differ in lightness too
FAULT_COLOUR = "#c2182b"

_LINE_PX = 20  # of the names above, the electrodes off the torso, and the key
_REACH_PX = 16
_MOST_NAMED = 12


class Gauge(NamedTuple):
    values: Floats
    limits: tuple[float, float]  # of the good and the fair
    unit: str


class QualityView(QWidget):
    """Set its attributes, then call `update`. Without a layout the dots stand in rows."""

    picked = Signal(str)
    menu_wanted = Signal(str, QPoint)

    def __init__(self) -> None:
        super().__init__()
        self.theme: Theme = LIGHT
        self.channels: Channels | None = None
        self.gauge = Gauge(np.empty(0), (0, 0), "")
        self.faults: Mapping[str, str] = {}
        self.selected = ""
        self.setMinimumSize(200, 130)

    def pixel_of(self, label: str) -> QPoint:
        assert self.channels is not None
        return QPointF(*self._places(self.channels)[self.channels.labels.index(label)]).toPoint()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self.theme.surface))
            if (channels := self.channels) is None:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            frame, places = self._frame(), self._places(channels)
            self._paint_torso(painter, frame, channels)
            radius = float(np.clip(0.3 * math.sqrt(frame.width() * frame.height() / len(places)), 2.5, 5.5))
            grades = np.searchsorted(self.gauge.limits, np.abs(self.gauge.values))
            for label, place, grade in zip(channels.labels, places, grades, strict=True):
                _paint_dot(painter, QPointF(*place), radius, None if label in self.faults else grade)
            self._paint_names(painter, channels, places, radius)
            self._paint_key(painter)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if label := self._label_at(event.position().toPoint()):
            self.picked.emit(label)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if label := self._label_at(event.pos()):
            self.menu_wanted.emit(label, event.globalPos())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            label = self._label_at(event.pos())
            QToolTip.showText(event.globalPos(), tip(label and self.describe(label)), self)
            return True
        return super().event(event)

    def describe(self, label: str) -> str:
        assert self.channels is not None
        value = self.gauge.values[self.channels.labels.index(label)]
        return ", ".join(filter(None, (f"{label}: {value:.1f} {self.gauge.unit}", self.faults.get(label))))

    def _frame(self) -> QRectF:
        return QRectF(self.rect()).adjusted(10, _LINE_PX, -10, -2 * _LINE_PX - 4)

    def _places(self, channels: Channels) -> Floats:
        frame, layout, count = self._frame(), channels.layout, len(channels.labels)
        on_torso = _on_torso(channels)
        shares = np.empty((count, 2))
        if layout is not None and len(on_torso):
            turns, heights = layout.unrolled[on_torso].T
            shares[on_torso] = np.column_stack([turns, 0.92 - 0.84 * _from_0_to_1(heights)])
            others = np.setdiff1d(np.arange(count), on_torso)
            shares[others, 0] = (np.arange(len(others)) + 0.2) / max(len(others), 5)
            shares[others, 1] = 1 + 0.7 * _LINE_PX / frame.height()
        else:
            across = math.ceil(math.sqrt(2 * count))
            rows, columns = np.divmod(np.arange(count), across)
            shares[:] = np.column_stack([(columns + 0.3) / across, (rows + 0.5) / (rows[-1] + 1)])
        return frame.topLeft().toTuple() + shares * frame.size().toTuple()

    def _label_at(self, position: QPoint) -> str:
        if self.channels is None:
            return ""
        apart = np.hypot(*(self._places(self.channels) - position.toTuple()).T)
        return self.channels.labels[int(apart.argmin())] if apart.min() <= _REACH_PX else ""

    def _paint_torso(self, painter: QPainter, frame: QRectF, channels: Channels) -> None:
        if channels.layout is None or not len(_on_torso(channels)):
            return
        painter.fillRect(frame, QColor(self.theme.stripe))
        paint_sides(painter, frame, channels.layout, self.theme)
        painter.setPen(QColor(self.theme.border))
        xs = np.linspace(frame.left(), frame.right(), 5)
        painter.drawLines([QLineF(x, frame.top(), x, frame.bottom()) for x in xs])

    def _paint_names(self, painter: QPainter, channels: Channels, places: Floats, radius: float) -> None:
        """Of the faulty ones and those off the torso, or of all where they are few."""
        labels, on_torso = channels.labels, set(_on_torso(channels).tolist())
        off = [label for row, label in enumerate(labels) if on_torso and row not in on_torso]
        named = {
            self.selected,
            *(x for few in (labels, off, self.faults) if len(few) <= _MOST_NAMED for x in few),
        }
        for label, (x, y) in zip(labels, places, strict=True):
            if label == self.selected:
                painter.setPen(QPen(QColor(self.theme.accent), 2))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawEllipse(QPointF(x, y), radius + 4, radius + 4)
            if label in named:
                text = shortened(label, 10)
                box = QRectF(x + radius + 4, y - 7, painter.fontMetrics().horizontalAdvance(text) + 4, 14)
                if box.right() > self.width():
                    box.moveRight(x - radius - 4)
                painter.fillRect(box, QColor(self.theme.surface))
                painter.setPen(QColor(self.theme.warning if label in self.faults else self.theme.muted))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _paint_key(self, painter: QPainter) -> None:
        (good, fair), x, y = self.gauge.limits, 14.0, self.height() - _LINE_PX / 2
        texts = {0: f"< {good:g}", 1: f"< {fair:g}", 2: f"≥ {fair:g} {self.gauge.unit}", None: "faulty"}
        for grade, text in texts.items():
            _paint_dot(painter, QPointF(x, y), 4, grade)
            painter.setPen(QColor(self.theme.muted))
            painter.drawText(QPointF(x + 9, y + 4), text)
            x += painter.fontMetrics().horizontalAdvance(text) + 28


def _on_torso(channels: Channels) -> np.ndarray:
    return np.flatnonzero(channels.layout.mapped if channels.layout else [])


def _from_0_to_1(values: Floats) -> Floats:
    return (values - values.min()) / np.ptp(values) if np.ptp(values) else np.full_like(values, 0.5)


def _paint_dot(painter: QPainter, centre: QPointF, radius: float, grade: int | None) -> None:
    """A faulty electrode has no grade, and is crossed."""
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(FAULT_COLOUR if grade is None else GRADE_COLOURS[grade]))
    radius += 2 * (grade is None)
    painter.drawEllipse(centre, radius, radius)
    if grade is None:
        painter.setPen(QPen(QColor("white"), 1.5))
        for arm in (QPointF(0.4, 0.4) * radius, QPointF(0.4, -0.4) * radius):
            painter.drawLine(centre - arm, centre + arm)
