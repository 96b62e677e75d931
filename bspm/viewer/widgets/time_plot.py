"""Curves against the template's time, with the cursor and limits that can be dragged."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QWheelEvent

from bspm.figures.style import SMALL_PT, heading, new_figure, plain, tidy
from bspm.model.arrays import Floats
from bspm.viewer.state.corrections import point_title
from bspm.viewer.theme import LIGHT, Theme, tinted
from bspm.viewer.widgets.annotations import Annotations, Mark, Span
from bspm.viewer.widgets.controls import tip
from bspm.viewer.widgets.kept_picture import KeptPicture
from bspm.viewer.widgets.plot import Plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GRIP_PX = 5
_ZOOM_PER_NOTCH = 0.8
_LEAST_SPAN_MS, _LEAST_INTERVAL_MS = 10.0, 0.5
_MANY_LEADS, _POINTS_OF_MANY = 24, 360
_HEADROOM_PX, _FOOTROOM_PX = 18, 5  # above the values, for the spans' names, and below them


class Curve(NamedTuple):
    times_ms: Floats
    values: Floats  # one lead, or leads x samples
    colour: str
    width: float = 1.5
    name: str = ""  # for the legend
    opacity: float = 1.0


class TimePlot(Plot):
    """A drag moves the cursor or a limit, or with Shift marks an interval. The wheel zooms."""

    time_picked = Signal(float)
    limit_dragged = Signal(str, float)  # while the button is down
    limit_moved = Signal(str, float)
    interval_dragged = Signal(float, float)

    def __init__(self, *, y: str = "µV", x: str = "ms") -> None:
        super().__init__(x=x, y=y)
        self.drag_marks_interval = False  # also without Shift
        self.first_view_ms = (-np.inf, np.inf)  # the part of new curves that is shown at first
        self.curves: Sequence[Curve] = ()
        self.annotations = Annotations()
        self._extent_ms = (0.0, 1.0)
        self._values: tuple[float, float] | None = None
        self._fitted: list[float] | None = None  # the range that `_fit_values` last set
        self._dragged: str | None = None
        self._pressed: QPointF | None = None
        self._marking = self._moved = False
        self._interval_before: tuple[float, float] | None = None  # the press
        self.cursor_ms: float | None = None
        self._scene_picture = KeptPicture(self.viewport(), self._paint_scene)
        self._under_cursor = KeptPicture(self.viewport(), self._paint_annotated)
        self.scene().changed.connect(self._scene_changed)
        self.getViewBox().sigResized.connect(self._fit_values)
        self.legend_line.anchor((1, 0), (1, 0), (0, -3))  # above the values
        self.setMouseTracking(True)

    @property
    def limits(self) -> Mapping[str, float]:
        return self.annotations.limits_ms

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self._scene_changed()

    def set_curves(self, curves: Sequence[Curve], *, y_range: tuple[float, float] | None = None) -> None:
        """The zoom is kept for as long as the curves cover the same times."""
        self.curves = curves
        self.set_layer("curves", [_curve_item(curve) for curve in curves])
        self.set_legend({curve.name: curve.colour for curve in curves if curve.name})
        if curves:
            self.set_extent(min(c.times_ms[0] for c in curves), max(c.times_ms[-1] for c in curves))
            low, high = y_range or (
                min(np.nanmin(curve.values) for curve in curves),
                max(np.nanmax(curve.values) for curve in curves),
            )
            self._values = float(low), float(high) if high > low else float(low) + 1
            self._fitted = None
            self._fit_values()

    def set_extent(self, start_ms: float, end_ms: float) -> None:
        if (start_ms, end_ms) != self._extent_ms:
            self._extent_ms = start_ms, end_ms
            self.setXRange(*np.clip(self.first_view_ms, start_ms, end_ms), padding=0)

    def set_spans(self, spans: Sequence[Span]) -> None:
        self._annotate(spans=spans)

    def set_limits(self, limits_ms: Mapping[str, float | None]) -> None:
        """Lines that can be dragged, by name. None is absent."""
        self._annotate(limits_ms={name: ms for name, ms in limits_ms.items() if ms is not None})

    def set_marks(self, marks: Sequence[Mark]) -> None:
        """Named points on a curve."""
        self._annotate(marks=marks)

    def set_cursor(self, time_ms: float | None) -> None:
        self.viewport().update(self._cursor_box())
        self.cursor_ms = time_ms
        self.viewport().update(self._cursor_box())

    def set_interval(self, interval_ms: tuple[float, float] | None) -> None:
        self._annotate(interval_ms=interval_ms)

    def pixel_at(self, time_ms: float) -> QPoint:
        """Half way up the plot."""
        return self.pixel(time_ms, sum(self.viewRange()[1]) / 2)

    def figure(self, title: str, subject: str = "") -> "Figure":
        """What is shown, for print."""
        figure = new_figure(height_in=3.4)
        heading(figure, title, subject)
        axes = tidy(figure.add_subplot(), x=f"Time ({self.x_title})", y=self.y_title)
        for curve in self.curves:
            look: dict[str, Any] = {
                "color": self._in_print(curve.colour),
                "alpha": curve.opacity,
                "linewidth": 0.6 * curve.width,
            }
            axes.plot(curve.times_ms, curve.values.T, **look)[0].set_label(plain(curve.name))
        self.annotations.draw(axes, self._in_print)
        if any(curve.name for curve in self.curves):
            axes.legend(frameon=False, fontsize=SMALL_PT, loc="lower right")
        axes.set(xlim=self.viewRange()[0], ylim=self.viewRange()[1])
        return figure

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            self._under_cursor.draw(painter)
            painter.fillRect(self._cursor_box(), self.theme.accent)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        self._pressed, self._moved = event.position(), False
        self._interval_before = self.annotations.interval_ms
        self._dragged = None if shift else self._limit_near(event.position())
        self._marking = self._dragged is None and (shift or self.drag_marks_interval)
        if self._dragged is None and not self._marking:
            self.time_picked.emit(self._time_at(event.position()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        time_ms = self._time_at(event.position())
        if self._pressed is None:
            name = self._limit_near(event.position())
            self.viewport().setCursor(Qt.CursorShape.SplitHCursor if name else Qt.CursorShape.ArrowCursor)
            self.setToolTip(tip(f"{point_title(name)}, {self.limits[name]:.0f} ms") if name else "")
            return
        self._moved |= abs(event.position().x() - self._pressed.x()) > 2
        if self._dragged is None and not self._marking:
            self.time_picked.emit(time_ms)
        elif self._moved and self._dragged is not None:
            self.set_limits({**self.limits, self._dragged: time_ms})
            self.limit_dragged.emit(self._dragged, time_ms)
        elif self._moved and self._marking:
            self.set_interval((self._time_at(self._pressed), time_ms))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed = self._pressed, None
        if pressed is None:
            return
        time_ms = self._time_at(event.position())
        if self._moved and self._dragged is not None:
            self.limit_moved.emit(self._dragged, time_ms)
        elif self._moved and self._marking and abs(self._time_at(pressed) - time_ms) >= _LEAST_INTERVAL_MS:
            self.interval_dragged.emit(*sorted((self._time_at(pressed), time_ms)))
        else:
            self.set_interval(self._interval_before)
            self.time_picked.emit(time_ms)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.setXRange(*self._extent_ms, padding=0)

    def wheelEvent(self, event: QWheelEvent) -> None:
        (low, high), (first, last) = self.viewRange()[0], self._extent_ms
        time_ms, factor = self._time_at(event.position()), _ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120)
        span = min(max((high - low) * factor, _LEAST_SPAN_MS), last - first)
        start = min(max(time_ms - (time_ms - low) * span / (high - low), first), last - span)
        self.setXRange(start, start + span, padding=0)

    def _fit_values(self) -> None:
        """Unless the range has been set to something else since."""
        if self._values is not None and self._fitted in (None, self.viewRange()[1]):
            low, high = self._values
            per_px = (high - low) / max(self.getViewBox().height() - _HEADROOM_PX - _FOOTROOM_PX, 40)
            self.setYRange(low - _FOOTROOM_PX * per_px, high + _HEADROOM_PX * per_px, padding=0)
            self._fitted = self.viewRange()[1]

    def _paint_scene(self, painter: QPainter) -> None:
        self.render(painter, QRectF(self.viewport().rect()), self.viewport().rect())

    def _paint_annotated(self, painter: QPainter) -> None:
        self._scene_picture.draw(painter)
        view = self.getViewBox()
        self.annotations.paint(
            painter, view.geometry(), lambda *at: view.mapViewToScene(QPointF(*at)), self.theme
        )
        if self.legend_line.text:  # stays clear of the limits' lines
            painter.setClipRect(self.legend_line.sceneBoundingRect().adjusted(3, 3, -3, -4))
            self._scene_picture.draw(painter)

    def _annotate(self, **changes: Any) -> None:
        self.annotations = replace(self.annotations, **changes)
        self._under_cursor.forget()
        self.viewport().update()

    def _scene_changed(self) -> None:
        self._scene_picture.forget()
        self._under_cursor.forget()
        self.viewport().update()

    def _cursor_box(self) -> QRect:
        view = self.getViewBox()
        (start_ms, end_ms), box = view.viewRange()[0], view.geometry()
        if self.cursor_ms is None or not start_ms <= self.cursor_ms <= end_ms:
            return QRect()
        x = box.left() + box.width() * (self.cursor_ms - start_ms) / (end_ms - start_ms)
        names_px = _HEADROOM_PX - 2 if self.annotations.spans else 0
        return QRect(round(x) - 1, round(box.top()) + names_px, 2, round(box.height()) - names_px)

    def _time_at(self, position: QPointF) -> float:
        return float(np.clip(self.value_at(position).x(), *self._extent_ms))

    def _limit_near(self, position: QPointF) -> str | None:
        apart = {name: abs(self.pixel_at(ms).x() - position.x()) for name, ms in self.limits.items()}
        return min((name for name in apart if apart[name] <= _GRIP_PX), key=apart.__getitem__, default=None)

    def _in_print(self, colour: str) -> str:
        """The light theme's counterpart of a colour of the current one."""
        on_screen = (
            self.theme.text,
            self.theme.muted,
            self.theme.trace,
            self.theme.accent,
            *self.theme.series,
        )
        on_paper = (LIGHT.text, LIGHT.muted, LIGHT.trace, LIGHT.accent, *LIGHT.series)
        return dict(zip(on_screen, on_paper, strict=True)).get(colour, colour)


def _curve_item(curve: Curve) -> pg.PlotCurveItem:
    """All the leads as one item."""
    times_ms, values = curve.times_ms, np.atleast_2d(curve.values)
    if len(values) > _MANY_LEADS and len(times_ms) > _POINTS_OF_MANY:
        kept = _telling_samples(values)
        times_ms, values = times_ms[kept], values[:, kept]
    joined = np.isfinite(values)
    joined[:, :-1] &= joined[:, 1:]
    joined[:, -1] = False
    return pg.PlotCurveItem(
        np.tile(times_ms, len(values)),
        np.nan_to_num(values).ravel(),
        connect=joined.ravel(),
        pen=pg.mkPen(tinted(curve.colour, curve.opacity), width=curve.width),
        antialias=True,
    )


def _telling_samples(values: Floats) -> np.ndarray:
    """Spaced by the root of the curvature, which spreads the error of straight lines evenly."""
    bend = np.sqrt(np.abs(np.diff(np.nan_to_num(values), 2)).max(axis=0))
    travelled = np.cumsum(np.pad(bend, 1) + 0.1 * bend.mean() + 1e-12)
    inner = np.searchsorted(travelled, np.linspace(0, travelled[-1], _POINTS_OF_MANY, endpoint=False))
    return np.unique(np.append(inner, values.shape[1] - 1))
