"""A map on the unrolled torso, painted quickly enough to follow the cursor."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from bspm.figures.flat import flat_heights
from bspm.figures.landmarks import GUIDES, chest_sites, extremes, has_electrodes
from bspm.figures.paint import SkinPainter
from bspm.figures.scale import ColourScale
from bspm.figures.skin import skin_of
from bspm.figures.style import INK, WARNING
from bspm.geometry.trunk import GIRTH_MM
from bspm.model.arrays import Floats, Mask
from bspm.model.layout import Layout
from bspm.model.map import Map
from bspm.viewer.theme import LIGHT, Theme, tinted
from bspm.viewer.widgets.electrodes import Electrodes
from bspm.viewer.widgets.kept_picture import KeptPicture

_NAMES_PX, _MARGIN_PX = 18, 6
_MOST_COLUMNS = 1100  # a wider picture is enlarged, since painting it would slow the cursor


class FlatView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.theme = LIGHT
        self.electrodes = Electrodes(self, self._place)
        self._shown: tuple[Map, ColourScale] | None = None
        self._selected = ""
        self._heights_mm = (0.0, 1.0)
        self._painter: SkinPainter | None = None
        self._image: QImage | None = None
        self._marks = KeptPicture(self, self._paint_marks)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(200, 110)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.update()

    def show_map(
        self, map: Map, scale: ColourScale, *, heights_mm: tuple[float, float] | None = None
    ) -> None:
        """Maps side by side share one `heights_mm`."""
        heights_mm = heights_mm or flat_heights(map)
        if self._painter is None or self._painter.skin is not skin_of(map) or heights_mm != self._heights_mm:
            self._painter, self._heights_mm = None, heights_mm
        self._shown, self._image = (map, scale), None
        self.electrodes.layout, self.electrodes.map = map.layout, map
        self.update()

    def select(self, label: str) -> None:
        self._selected = label
        self.update()

    @property
    def frame(self) -> QRectF:
        """The map's place on the widget."""
        room = QRectF(self.rect()).adjusted(_MARGIN_PX, _NAMES_PX, -_MARGIN_PX, -_MARGIN_PX)
        shape = (self._heights_mm[1] - self._heights_mm[0]) / GIRTH_MM
        width = int(min(room.width(), room.height() / shape))
        height = round(width * shape)
        return QRectF(int(room.center().x() - width / 2), int(room.center().y() - height / 2), width, height)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self.theme.surface))
            if self._shown is None:
                return
            map = self._shown[0]
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            painter.drawImage(self.frame, self._picture(*self._shown))
            self._marks.draw(painter, map.layout, map.rebuilt.tobytes(), self.frame, self.theme)
            pixels = self._place()[0]
            if self._selected in map.labels:
                painter.setBrush(Qt.BrushStyle.NoBrush)
                for pen in (QPen(QColor("white"), 4.5), QPen(QColor(WARNING), 2.5)):
                    painter.setPen(pen)
                    painter.drawEllipse(QPointF(*pixels[map.labels.index(self._selected)]), 9, 9)
            for row, plus in zip(extremes(map), (True, False), strict=True):
                paint_extreme(painter, QPointF(*pixels[row]), plus=plus)
            self.electrodes.paint(painter)

    def _picture(self, map: Map, scale: ColourScale) -> QImage:
        columns = min(round(self.frame.width() * self.devicePixelRatioF()), _MOST_COLUMNS)
        if self._painter is None or self._painter.pixels.shape[1] != columns:
            self._painter = SkinPainter(
                skin_of(map), self._heights_mm, columns=columns, guides=map.layout.oriented
            )
            self._image = None
        if self._image is None:
            pixels = self._painter.paint(map, scale)
            upside_down = QImage(pixels.data, columns, len(pixels), QImage.Format.Format_RGBX8888)
            self._image = upside_down.convertToFormat(QImage.Format.Format_RGB32).flipped()
        return self._image

    def _to_pixels(self, unrolled: Floats) -> Floats:
        frame, (low, high) = self.frame, self._heights_mm
        x = frame.left() + unrolled[:, 0] * frame.width()
        return np.column_stack([x, frame.bottom() - (unrolled[:, 1] - low) / (high - low) * frame.height()])

    def _place(self) -> tuple[Floats, Mask]:
        assert self.electrodes.layout is not None
        pixels = self._to_pixels(self.electrodes.layout.unrolled)
        return pixels, np.ones(len(pixels), bool)

    def _paint_marks(self, painter: QPainter) -> None:
        assert self._shown is not None
        map = self._shown[0]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        paint_sides(painter, self.frame, map.layout, self.theme)
        painter.setPen(QColor(self.theme.faint))
        painter.drawRect(self.frame.adjusted(-0.5, -0.5, 0.5, 0.5))
        if has_electrodes(map.layout):
            self._paint_electrodes(painter, map)
        self._paint_sites(painter, map.layout)

    def _paint_electrodes(self, painter: QPainter, map: Map) -> None:
        radius = float(np.clip(self.frame.width() / 380, 1.2, 2.4))
        for pixel, rebuilt in zip(self._place()[0], map.rebuilt, strict=True):
            painter.setPen(QPen(QColor(INK), 1.3) if rebuilt else QPen(tinted("white", 0.6), 0.6))
            painter.setBrush(QColor("white" if rebuilt else INK))
            painter.drawEllipse(QPointF(*pixel), radius + 2 * rebuilt, radius + 2 * rebuilt)

    def _paint_sites(self, painter: QPainter, layout: Layout) -> None:
        sites = chest_sites(layout)
        if not sites or self.frame.width() < 380:
            return
        font = self.font()
        font.setBold(True)
        font.setPointSizeF(0.85 * font.pointSizeF())
        for role, (x, y) in zip(sites, self._to_pixels(np.array(list(sites.values()))), strict=True):
            if self.frame.contains(x, y):
                painter.setPen(QPen(QColor(INK), 1))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(QRectF(x - 3.5, y - 3.5, 7, 7))
                letters = QPainterPath()
                letters.addText(x - 7, y + 15, font, role)
                painter.strokePath(letters, QPen(tinted("white", 0.85), 2.5))
                painter.fillPath(letters, QColor(INK))


def paint_sides(painter: QPainter, frame: QRectF, layout: Layout, theme: Theme) -> None:
    """Above the unrolled torso, the names of the lines down it."""
    names = [*GUIDES, next(iter(GUIDES))] if layout.oriented else [f"{90 * turn}°" for turn in range(5)]
    if layout.oriented and frame.width() < 420:
        names = ["R", "Front", "L", "Back", "R"]
    painter.setPen(QColor(theme.muted))
    for index, name in enumerate(names):
        width = painter.fontMetrics().horizontalAdvance(name)
        x = min(
            max(frame.left() + frame.width() * index / 4 - width / 2, frame.left()), frame.right() - width
        )
        painter.drawText(QPointF(x, frame.top() - 5), name)


def paint_extreme(painter: QPainter, centre: QPointF, *, plus: bool) -> None:
    painter.setPen(QPen(QColor(INK), 1))
    painter.setBrush(QColor("white"))
    painter.drawEllipse(centre, 6.5, 6.5)
    painter.setPen(QPen(QColor(INK), 1.6))
    for arm in [QPointF(3.2, 0), QPointF(0, 3.2)][: 1 + plus]:
        painter.drawLine(centre - arm, centre + arm)
