"""The key under a map: its colours, its extremes and its contour step."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from bspm.figures.landmarks import extreme_text, extremes, step_text, value_text
from bspm.figures.scale import ColourScale
from bspm.figures.style import level_text
from bspm.model.map import Map
from bspm.viewer.theme import LIGHT, Theme
from bspm.viewer.widgets.electrodes import paint_extreme
from bspm.viewer.widgets.kept_picture import KeptPicture

_BAR_PX, _WIDEST_PX, _PX_PER_TICK = 10, 560, 52


class ColourBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.theme = LIGHT
        self.smooth = False
        self.shown: tuple[Map, ColourScale] | None = None
        self._bar = KeptPicture(self, self._paint_bar)
        self.setFixedHeight(2 * self.fontMetrics().height() + _BAR_PX + 14)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.update()

    def show_map(self, map: Map, scale: ColourScale) -> None:
        self.shown = map, scale
        self.update()

    def clear(self) -> None:
        self.shown = None
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self.theme.surface))
            if self.shown is not None:
                self._bar.draw(painter, self.shown[1], self.theme, self.smooth)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self._paint_extremes(painter, self._bar_box().adjusted(-14, 0, 14, 0), *self.shown)

    def _bar_box(self) -> QRectF:
        width = min(self.width() - 44, _WIDEST_PX)
        return QRectF((self.width() - width) // 2, 2, width, _BAR_PX)

    def _paint_bar(self, painter: QPainter) -> None:
        assert self.shown is not None
        bar, scale = self._bar_box(), self.shown[1]
        if scale.style == "bw":
            painter.setPen(QColor(self.theme.muted))
            text = "Negative contours are dashed, and zero is heavy" if scale.signed else ""
            painter.drawText(bar.adjusted(-20, 0, 20, 14), Qt.AlignmentFlag.AlignCenter, text)
            return
        colours, band_px = [QColor.fromRgbF(*colour) for colour in scale.colours], bar.width() / scale.n_bands
        if self.smooth:
            blend = QLinearGradient(bar.topLeft(), bar.topRight())
            blend.setStops([((index + 0.5) / len(colours), colour) for index, colour in enumerate(colours)])
            painter.fillRect(bar, blend)
        else:
            for index, colour in enumerate(colours):
                painter.fillRect(bar.adjusted(index * band_px, 0, 0, 0), colour)
        painter.setPen(QColor(self.theme.muted))
        for level in scale.ticks(max(3, int(bar.width() / _PX_PER_TICK) + 1)):
            x = bar.left() + (level - scale.low) / scale.step * band_px
            painter.drawLine(QPointF(x, bar.bottom()), QPointF(x, bar.bottom() + 2))
            text = level_text(level)
            painter.drawText(QRectF(x - 40, bar.bottom() + 3, 80, 20), Qt.AlignmentFlag.AlignHCenter, text)

    def _paint_extremes(self, painter: QPainter, span: QRectF, map: Map, scale: ColourScale) -> None:
        metrics, step = painter.fontMetrics(), step_text(scale, map.unit)
        highest, lowest = (extreme_text(map, row) for row in extremes(map))
        room = (span.width() - metrics.horizontalAdvance(step)) / 2 - 26
        if max(metrics.horizontalAdvance(text) for text in (highest, lowest)) > room:
            highest, lowest = (f"{value_text(map, row)} {map.unit}" for row in extremes(map))
        line = QRectF(span.left(), self.height() - metrics.height() - 4, span.width(), metrics.height() + 2)
        paint_extreme(painter, QPointF(line.left() + 7, line.center().y()), plus=False)
        paint_extreme(painter, QPointF(line.right() - 7, line.center().y()), plus=True)
        middle = Qt.AlignmentFlag.AlignVCenter
        painter.setPen(QColor(self.theme.text))
        painter.drawText(line.adjusted(19, 0, 0, 0), middle | Qt.AlignmentFlag.AlignLeft, lowest)
        painter.drawText(line.adjusted(0, 0, -19, 0), middle | Qt.AlignmentFlag.AlignRight, highest)
        painter.setPen(QColor(self.theme.muted))
        painter.drawText(line, Qt.AlignmentFlag.AlignCenter, step)
