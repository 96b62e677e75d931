"""What is written over a plot against time. It changes often, so it is painted apart from the curves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from bspm.figures.style import INK, MUTED, SMALL_PT, plain
from bspm.viewer.theme import Theme, tinted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SPAN_OPACITY = 0.12


class Span(NamedTuple):
    start_ms: float
    end_ms: float
    colour: str
    name: str = ""


class Mark(NamedTuple):
    time_ms: float
    value: float
    name: str


@dataclass(frozen=True)
class Annotations:
    spans: Sequence[Span] = ()
    limits_ms: dict[str, float] = field(default_factory=dict)
    marks: Sequence[Mark] = ()
    interval_ms: tuple[float, float] | None = None

    def paint(
        self, painter: QPainter, box: QRectF, place: Callable[[float, float], QPointF], theme: Theme
    ) -> None:
        """`place` gives the pixel of a time and a value."""

        def between(start_ms: float, end_ms: float) -> QRectF:
            left, right = sorted(round(place(time_ms, 0).x()) for time_ms in (start_ms, end_ms))
            return QRectF(left, box.top(), right - left, box.height())

        painter.setClipRect(box)
        for span in self.spans:
            band = between(span.start_ms, span.end_ms)
            painter.fillRect(band, tinted(span.colour, _SPAN_OPACITY))
            painter.setPen(QColor(span.colour))
            if band.intersects(box):
                painter.drawText(
                    (band & box).adjusted(-60, 1, 60, 0), Qt.AlignmentFlag.AlignHCenter, span.name
                )
        if self.interval_ms is not None:
            painter.setPen(QColor(theme.accent))
            painter.setBrush(tinted(theme.accent, 0.14))
            painter.drawRect(between(*self.interval_ms).adjusted(0, -1, 0, 1))
        painter.setBrush(QColor(theme.muted))
        for time_ms in self.limits_ms.values():
            x, bottom = between(time_ms, time_ms).left(), box.bottom()
            painter.setPen(QPen(tinted(theme.muted, 0.7), 1, Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(x, box.top(), x, bottom))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.drawPolygon(
                [QPointF(x - 4, bottom), QPointF(x + 0.5, bottom - 7), QPointF(x + 5, bottom)]
            )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(QColor(theme.text))
        for mark in self.marks:
            point = place(mark.time_ms, mark.value)
            painter.setPen(QColor(theme.surface))
            painter.drawEllipse(point, 3.5, 3.5)
            painter.setPen(QColor(theme.text))
            below = mark.value < 0 and point.y() + 14 < box.bottom()
            painter.drawText(point + QPointF(6, 12 if below else -3), mark.name)

    def draw(self, axes: "Axes", in_print: Callable[[str], str]) -> None:
        """The same in a figure. `in_print` gives a colour's counterpart on paper."""
        top: dict[str, Any] = {
            "transform": axes.get_xaxis_transform(),
            "ha": "center",
            "va": "top",
            "clip_on": True,
        }
        for start_ms, end_ms, colour, name in self.spans:
            axes.axvspan(start_ms, end_ms, color=in_print(colour), alpha=_SPAN_OPACITY, linewidth=0)
            axes.text(
                (start_ms + end_ms) / 2, 0.99, plain(name), color=in_print(colour), size=SMALL_PT, **top
            )
        for time_ms in self.limits_ms.values():
            axes.axvline(time_ms, color=MUTED, linewidth=0.5, linestyle="--")
        for mark in self.marks:
            axes.plot(mark.time_ms, mark.value, "o", color=INK, markersize=3)
            axes.annotate(plain(mark.name), mark[:2], (3, 3), textcoords="offset points", size=SMALL_PT)
