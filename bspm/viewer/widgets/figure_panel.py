"""A panel that shows a Matplotlib figure."""

from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names
from matplotlib.text import Text
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QPen

from bspm.figures.style import new_figure
from bspm.viewer.panel import Panel
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.dark_figure import darken

_SCREEN_DPI = 100


class Canvas(FigureCanvasQTAgg):
    """Qt paints `overlay` over the finished figure, so that a cursor moves without a redraw."""

    def __init__(self, overlay: Callable[[QPainter], object]) -> None:
        super().__init__(Figure(dpi=_SCREEN_DPI, layout="constrained"))
        self._overlay = overlay
        self.setMinimumSize(160, 90)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def pixel(self, axes: Axes, x: float, y: float) -> QPoint:
        """Where a point in data coordinates is on the widget."""
        across, up = axes.transData.transform((x, y)) / self.device_pixel_ratio
        return QPoint(round(across), round(self.height() - up))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._overlay(painter)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.ignore()


class FigurePanel(Panel):
    """A subclass implements `draw`, in the colours of print: the dark theme is applied afterwards."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.canvas = Canvas(self.paint_over)
        self.canvas.mpl_connect("button_press_event", self._move_cursor)
        self.canvas.mpl_connect("motion_notify_event", self._move_cursor)
        self.set_view(self.canvas)
        session.changed.subscribe(self._follow_cursor)

    def draw(self, figure: Figure) -> None:
        """Fill an empty figure: the one on screen, or the one that is exported."""
        raise NotImplementedError

    def time_axes(self) -> list[Axes]:
        """The axes on screen whose x is the template's time in ms. They show and move the cursor."""
        return []

    def paint_over(self, painter: QPainter) -> None:
        painter.setPen(QPen(self.palette().accent(), 1.5))
        for axes in self.time_axes():
            low, high = axes.get_xlim()
            if low <= self.session.time_ms <= high:
                painter.drawLine(*(self.canvas.pixel(axes, self.session.time_ms, y) for y in axes.get_ylim()))

    def refresh(self, changed: Change) -> None:
        figure = self.canvas.figure
        figure.clear()
        figure.set_facecolor("white")
        self.draw(figure)
        _match_font(figure, self.fontInfo().family())
        if self.session.dark:
            darken(figure, self.theme)
        self.canvas.draw_idle()

    def figure(self) -> Figure:
        figure = new_figure(*self.canvas.figure.get_size_inches())
        self.draw(figure)
        self.redraw()  # `draw` may have kept the axes of the exported figure
        return figure

    def _follow_cursor(self, changed: Change) -> None:
        if changed & Change.TIME and self.on_screen and self.time_axes():
            self.canvas.update()

    def _move_cursor(self, event: Any) -> None:
        if event.button == 1 and event.inaxes in self.time_axes():
            self.session.set_time(event.xdata)


def _match_font(figure: Figure, family: str) -> None:
    """The window's own typeface, if Matplotlib has it. Its default supplies any glyph that is missing."""
    if family in get_font_names():
        families = [family, "DejaVu Sans"]
        for text in figure.findobj(Text):
            if text.get_fontfamily() == ["sans-serif"]:
                text.set_fontfamily(families)
        for axes in figure.axes:
            axes.tick_params(which="both", labelfontfamily=families)
