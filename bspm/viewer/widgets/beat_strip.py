"""A study's recording with its beats marked, and the overview bar that scrolls it."""

from collections.abc import Collection

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QHelpEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QWheelEvent,
)
from PySide6.QtWidgets import QToolTip, QWidget

from bspm.model.beats import Beats
from bspm.model.study import Study
from bspm.viewer.state.beats import class_letter, describe_beat
from bspm.viewer.state.inspection import clock
from bspm.viewer.theme import Theme, tinted
from bspm.viewer.widgets.controls import tip
from bspm.viewer.widgets.kept_picture import KeptPicture
from bspm.viewer.widgets.strip_view import LABELS_PX, StripView

_CLICK_PX = 4
_REACH_S, _LEAST_REACH_PX = 0.1, 7  # from a beat, for a click on it
_BADGE_PX = 8  # radius
_SPAN_PER_NOTCH = 0.15


def class_colour(theme: Theme, shape: int) -> str:
    """Beats that fit no class are grey, and the dominant class has a colour to itself."""
    if shape < 0:
        return theme.muted
    return theme.series[0 if shape == 0 else 1 + (shape - 1) % (len(theme.series) - 1)]


class BeatStrip(StripView):
    """A beat's badge has its class's letter and colour, and is filled if the beat was averaged."""

    top_px = 2 * _BADGE_PX + 6

    scrolled = Signal(float)  # the time wanted at the left edge
    lanes_scrolled = Signal(int)
    beat_clicked = Signal(int, bool)  # its index, and whether it joins the others that are chosen
    lead_clicked = Signal(str)
    menu_wanted = Signal(QPointF, QPoint)  # on the widget, and on the screen

    def __init__(self) -> None:
        super().__init__()
        self.study: Study | None = None
        self.chosen: Collection[int] = ()
        self._grip: tuple[float, float] | None = None  # x and `start_s` when the button went down
        self._moved = False

    def beat_x(self, index: int) -> float:
        assert self.study is not None
        return self.x_of(self.study.beats.samples[index] / self.study.template.rate_hz)

    def beat_at(self, x: float) -> int | None:
        reach = max(_LEAST_REACH_PX, self.x_of(_REACH_S) - self.x_of(0))
        near = [index for index in self._beats_in_view() if abs(self.beat_x(index) - x) <= reach]
        return min(near, key=lambda index: abs(self.beat_x(index) - x), default=None)

    def paint_under(self, painter: QPainter) -> None:
        if self.study is None:
            return
        span, end_s = self.study.settings.study, self.start_s + self.span_s
        self.shade(painter, 0, span.start_s, "not analysed")
        self.shade(painter, end_s if span.stop_s is None else span.stop_s, end_s, "not analysed")
        painter.setPen(QColor(self.theme.muted))
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        painter.drawText(QRectF(0, 0, LABELS_PX - _BADGE_PX - 2, self.top_px - 2), right, "Class")
        for index in self._beats_in_view():
            self._paint_beat(painter, self.study.beats, index)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and self.study is not None:
            index = self.beat_at(event.x())
            QToolTip.showText(
                event.globalPos(), "" if index is None else tip(describe_beat(self.study, index))
            )
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._grip, self._moved = (event.position().x(), self.start_s), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip is not None:
            x, start_s = self._grip
            self._moved |= abs(event.position().x() - x) >= _CLICK_PX
            if self._moved:
                self.scrolled.emit(start_s + self.time_at(x) - self.time_at(event.position().x()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked, self._grip = self._grip is not None and not self._moved, None
        x, y = event.position().x(), event.position().y()
        if clicked and x >= LABELS_PX and (index := self.beat_at(x)) is not None:
            self.beat_clicked.emit(index, bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier))
        elif clicked and self.lanes:
            self.lead_clicked.emit(self.lead_at(y))

    def wheelEvent(self, event: QWheelEvent) -> None:
        notches = (event.angleDelta().y() or event.angleDelta().x()) / 120
        if event.position().x() < LABELS_PX or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.lanes_scrolled.emit(-int(np.sign(notches)))
        else:
            self.scrolled.emit(self.start_s - notches * _SPAN_PER_NOTCH * self.span_s)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_wanted.emit(QPointF(event.pos()), event.globalPos())

    def _beats_in_view(self) -> range:
        if self.study is None:
            return range(0)
        edges = np.array([self.start_s, self.start_s + self.span_s]) * self.study.template.rate_hz
        return range(*np.searchsorted(self.study.beats.samples, edges))

    def _paint_beat(self, painter: QPainter, beats: Beats, index: int) -> None:
        x, paper = self.beat_x(index), self.paper
        colour = QColor(class_colour(self.theme, int(beats.classes[index])))
        if index in self.chosen:
            half = max(_BADGE_PX + 3, self.x_of(_REACH_S) - self.x_of(0))
            painter.fillRect(QRectF(x - half, 0, 2 * half, paper.bottom()), tinted(self.theme.accent, 0.16))
        painter.setPen(QPen(tinted(colour, 0.3), 1))
        painter.drawLine(QLineF(x, paper.top() - 3, x, paper.bottom()))
        painter.setPen(QPen(colour, 1.2))
        painter.setBrush(colour if beats.averaged[index] else QColor(self.theme.surface))
        badge = QRectF(x - _BADGE_PX, 2, 2 * _BADGE_PX, 2 * _BADGE_PX)
        painter.drawEllipse(badge)
        painter.setPen(QColor(self.theme.surface) if beats.averaged[index] else colour)
        painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, class_letter(int(beats.classes[index])))


class Overview(QWidget):
    """The whole recording: a dot for each beat at the height of its RR interval, and the part in view."""

    def __init__(self, strip: BeatStrip) -> None:
        super().__init__()
        self._strip = strip
        self._dots = KeptPicture(self, self._paint_beats)  # so that scrolling is as quick with any number
        self.setFixedHeight(36)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip(tip("The whole recording, with each beat's RR interval. Click or drag to go there."))

    @property
    def bar(self) -> QRectF:
        return QRectF(LABELS_PX, 1, self._strip.paper.width(), self.height() - 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        strip, bar, theme = self._strip, self.bar, self._strip.theme
        if strip.study is None or strip.recording is None:
            return
        per_s = bar.width() / strip.recording.duration_s
        with QPainter(self) as painter:
            self._dots.draw(painter, strip.study.beats, bar, theme)
            painter.setPen(QColor(theme.muted))
            right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            length = clock(strip.recording.duration_s).replace("min ", "min\n").replace("h ", "h\n")
            painter.drawText(QRectF(0, 0, LABELS_PX - 5, self.height()), right, length)
            painter.setPen(QColor(theme.accent))
            painter.setBrush(tinted(theme.accent, 0.14))
            view = QRectF(bar.left() + strip.start_s * per_s, 1, max(3, strip.span_s * per_s), bar.height())
            painter.drawRect(view & bar)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        strip = self._strip
        if strip.recording is not None and event.buttons() & Qt.MouseButton.LeftButton:
            share = (event.position().x() - self.bar.left()) / self.bar.width()
            strip.scrolled.emit(share * strip.recording.duration_s - strip.span_s / 2)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def _paint_beats(self, painter: QPainter) -> None:
        study, bar, theme = self._strip.study, self.bar, self._strip.theme
        assert study is not None
        beats, usual_ms = study.beats, study.template.rr_ms or 1000
        height = np.clip(np.nan_to_num(beats.rr_ms / usual_ms, nan=1) - 0.5, 0.1, 0.9)
        x = bar.left() + beats.samples / study.source.n_samples * bar.width()
        dots = np.column_stack(
            [~beats.averaged, beats.classes, x.round(), (bar.bottom() - height * bar.height()).round()]
        )
        painter.fillRect(bar, QColor(theme.window))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for left_out, shape, across, down in np.unique(dots, axis=0):
            colour = QColor(class_colour(theme, int(shape)))
            painter.setPen(colour)
            painter.setBrush(QColor(theme.surface) if left_out else colour)
            painter.drawEllipse(QPointF(across, down), 1.2 + left_out, 1.2 + left_out)
