"""Traces one above the other on ECG paper."""

from bisect import bisect_left
from collections.abc import Collection, Sequence

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from bspm.figures.scale import round_step
from bspm.figures.style import level_text, number, shortened
from bspm.model.arrays import Floats
from bspm.model.recording import Recording
from bspm.viewer.state.strip import Traces
from bspm.viewer.theme import LIGHT, Theme, tinted

LABELS_PX, AXIS_PX = 62, 20
_SQUARE_MM = 5
_PX_PER_TICK = 70
_BELIEVABLE_DPI = (70, 320)  # a projector or a remote desktop reports a size that it does not have
_Align = Qt.AlignmentFlag


class StripView(QWidget):
    """Set its attributes, then call `update`."""

    resized = Signal()
    top_px = 4  # above the paper

    def __init__(self) -> None:
        super().__init__()
        self.theme = LIGHT
        self.recording: Recording | None = None
        self.start_s = 0.0
        self.mm_per_s, self.mm_per_mv = 25.0, 10.0
        self.lanes: dict[str, int] = {}  # each label's row of the traces, from the top
        self.traces: Sequence[Traces] = ()
        self.centred = False  # each trace about its median, for signals with an offset
        self.picked = ""
        self.bad: Collection[str] = ()
        self.setMinimumSize(240, 110)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.update()

    @property
    def px_per_mm(self) -> float:
        dpi = self.physicalDpiX()
        return (dpi if _BELIEVABLE_DPI[0] <= dpi <= _BELIEVABLE_DPI[1] else self.logicalDpiX()) / 25.4

    @property
    def paper(self) -> QRectF:
        return QRectF(self.rect()).adjusted(LABELS_PX, self.top_px, -1, -AXIS_PX)

    @property
    def span_s(self) -> float:
        return self.paper.width() / (self.mm_per_s * self.px_per_mm)

    def x_of(self, time_s: float) -> float:
        return self.paper.left() + (time_s - self.start_s) * self.mm_per_s * self.px_per_mm

    def time_at(self, x: float) -> float:
        return self.start_s + (x - self.paper.left()) / (self.mm_per_s * self.px_per_mm)

    def y_of(self, label: str) -> float:
        """The middle of a lead's lane."""
        return self.paper.top() + (list(self.lanes).index(label) + 0.5) * self.paper.height() / len(
            self.lanes
        )

    def lead_at(self, y: float) -> str:
        return min(self.lanes, key=lambda label: abs(self.y_of(label) - y), default="")

    def joined(self) -> Traces:
        """The lanes' traces within the view."""
        rows = list(self.lanes.values())
        times_s = np.concatenate([np.empty(0), *(each.times_s for each in self.traces)])
        uv = np.hstack([np.empty((len(rows), 0)), *(each.uv[rows] for each in self.traces)])
        first, stop = np.searchsorted(times_s, [self.start_s, self.start_s + self.span_s])
        shown = slice(max(first - 1, 0), stop + 1)
        return Traces(times_s[shown], uv[:, shown])

    def paint_under(self, painter: QPainter) -> None:
        """For a subclass that marks the paper."""

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.resized.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self.theme.surface))
            if self.recording is None:
                return
            self._paint_grid(painter)
            self._paint_times(painter, self.recording)
            self._paint_events(painter, self.recording)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint_under(painter)
            times_s, uv = self.joined()
            for label, values in zip(self.lanes, uv, strict=True):
                self._paint_lane(painter, label, times_s, values)
            self._paint_scale(painter)

    def shade(self, painter: QPainter, start_s: float, stop_s: float, text: str) -> None:
        """A span that the analysis left out, and why."""
        paper = self.paper
        span = QRectF(QPointF(self.x_of(start_s), paper.top()), QPointF(self.x_of(stop_s), paper.bottom()))
        if stop_s > start_s and not (span := span & paper).isEmpty():
            painter.fillRect(span, tinted(self.theme.faint, 0.25))
            painter.setPen(QColor(self.theme.muted))
            painter.drawText(span.adjusted(4, 2, 0, 0), _Align.AlignLeft | _Align.AlignTop, text)

    def _paint_grid(self, painter: QPainter) -> None:
        paper, square = self.paper, _SQUARE_MM * self.px_per_mm
        first_x = paper.left() + (self.x_of(0) - paper.left()) % square
        down = [QLineF(x, paper.top(), x, paper.bottom()) for x in np.arange(first_x, paper.right(), square)]
        across = [
            QLineF(paper.left(), y, paper.right(), y) for y in np.arange(paper.top(), paper.bottom(), square)
        ]
        painter.setPen(QColor(self.theme.hover))
        painter.drawLines(down + across)
        painter.setPen(QColor(self.theme.border))
        painter.drawRect(paper)

    def _paint_times(self, painter: QPainter, recording: Recording) -> None:
        """By the clock, which runs on through a gap."""
        paper, step_s = self.paper, round_step(self.span_s * _PX_PER_TICK / self.paper.width())
        for segment in recording.segments:
            begins_s = segment.start / recording.rate_hz
            first_s = max(begins_s, self.start_s)
            last_s = min(segment.stop / recording.rate_hz, self.start_s + self.span_s)
            ahead_s = segment.start_s - begins_s
            painter.setPen(QColor(self.theme.muted))
            for tick in range(
                int(np.ceil((first_s + ahead_s) / step_s - 0.01)), int((last_s + ahead_s) / step_s) + 1
            ):
                x = self.x_of(tick * step_s - ahead_s)
                if x < paper.right() - 20:
                    painter.drawLine(QLineF(x, paper.bottom(), x, paper.bottom() + 3))
                    box = QRectF(x - 40, paper.bottom() + 3, 80, AXIS_PX - 3)
                    painter.drawText(box, _Align.AlignCenter, f"{round(tick * step_s, 4):.10g} s")
            if segment.start and first_s == begins_s <= last_s:
                self._paint_line(painter, begins_s, "gap", self.theme.warning)

    def _paint_events(self, painter: QPainter, recording: Recording) -> None:
        rate_hz = recording.rate_hz
        first, last = self.start_s * rate_hz, (self.start_s + self.span_s) * rate_hz
        for span in recording.excluded:
            if span.sample <= last and span.sample + span.n_samples >= first:
                self.shade(
                    painter, span.sample / rate_hz, (span.sample + span.n_samples) / rate_hz, span.text
                )
        events = recording.events
        start, stop = (bisect_left(events, at, key=lambda event: event.sample) for at in (first, last))
        for event in events[start:stop]:
            self._paint_line(painter, event.sample / rate_hz, event.text, self.theme.muted)

    def _paint_line(self, painter: QPainter, time_s: float, text: str, colour: str) -> None:
        x, paper = self.x_of(time_s), self.paper
        painter.setPen(QPen(QColor(colour), 1, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(x, paper.top(), x, paper.bottom()))
        painter.drawText(QPointF(x + 3, paper.top() + 13), shortened(text, 24))

    def _paint_lane(self, painter: QPainter, label: str, times_s: Floats, uv: Floats) -> None:
        theme, middle, known = self.theme, self.y_of(label), np.isfinite(uv)
        colour = theme.warning if label in self.bad else theme.accent if label == self.picked else theme.text
        offset_uv = float(np.median(uv[known])) if self.centred and known.any() else 0.0
        name = painter.fontMetrics().elidedText(label, Qt.TextElideMode.ElideMiddle, LABELS_PX - 6)
        roomy = self.paper.height() / len(self.lanes) > 30
        below = "bad" if label in self.bad else f"{number(offset_uv / 1000, digits=2, sign=True)} mV"
        text = f"{name}\n{below}" if roomy and (label in self.bad or abs(offset_uv) >= 1000) else name
        painter.setPen(QColor(colour))
        painter.drawText(
            QRectF(0, middle - 20, LABELS_PX - 5, 40), _Align.AlignRight | _Align.AlignVCenter, text
        )
        if known.any():
            x = self.x_of(0) + times_s * (self.mm_per_s * self.px_per_mm)
            y = middle - (uv - offset_uv) * (self.mm_per_mv * self.px_per_mm / 1000)
            painter.setClipRect(self.paper)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawPath(arrayToQPath(x, np.clip(y, -self.height(), 2 * self.height()), connect="finite"))
            painter.setClipping(False)

    def _paint_scale(self, painter: QPainter) -> None:
        """A bar and its value, so that a picture of any size can be read."""
        size_mv = round_step(_SQUARE_MM / self.mm_per_mv)
        height = size_mv * self.mm_per_mv * self.px_per_mm
        text = f"{level_text(size_mv)} mV"
        box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(text) + 18, height + 8)
        box.moveBottomRight(self.paper.bottomRight() - QPointF(1, 1))
        painter.fillRect(box, tinted(self.theme.surface, 0.9))
        painter.fillRect(QRectF(box.right() - 7, box.top() + 4, 2, height), QColor(self.theme.muted))
        painter.setPen(QColor(self.theme.muted))
        painter.drawText(box.adjusted(4, 0, 0, 0), _Align.AlignLeft | _Align.AlignVCenter, text)
