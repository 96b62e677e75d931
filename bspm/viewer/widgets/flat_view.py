"""A map on the unrolled torso, painted quickly enough to follow the cursor."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from bspm.figures.landmarks import GUIDES, chest_sites, has_electrodes
from bspm.figures.scale import ColourScale
from bspm.figures.skin import flat_heights
from bspm.figures.skin_picture import Fill, picture_for
from bspm.figures.style import INK, SKIN
from bspm.geometry.trunk import GIRTH_MM
from bspm.model.arrays import Floats, Mask
from bspm.model.layout import Layout
from bspm.model.map import Map
from bspm.viewer.theme import LIGHT, Theme, tinted
from bspm.viewer.widgets.electrodes import Electrodes, paint_sites
from bspm.viewer.widgets.kept_picture import KeptPicture, upright_image

_NAMES_PX, _MARGIN_PX = 18, 6
_MOST_COLUMNS = 1100  # a wider picture is enlarged, since painting it would slow the cursor


class FlatView(QWidget):
    columns_changed = Signal(int)  # the width of the picture that it paints

    def __init__(self) -> None:
        super().__init__()
        self.theme = LIGHT
        self.fill: Fill = "bands"
        self.electrodes = Electrodes(self, self._place)
        self._shown: tuple[Map, ColourScale] | None = None
        self._heights_mm = (0.0, 1.0)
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
        self._shown, self._heights_mm = (map, scale), heights_mm or flat_heights(map)
        self.electrodes.layout, self.electrodes.map = map.layout, map
        self.update()

    def select(self, label: str) -> None:
        self.electrodes.select(label)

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
            self._paint_map(painter, *self._shown)
            self._marks.draw(
                painter, map.layout, map.rebuilt.tobytes(), self.frame, self._heights_mm, self.theme
            )
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.electrodes.paint(painter)

    def _paint_map(self, painter: QPainter, map: Map, scale: ColourScale) -> None:
        frame, ratio = self.frame, max(1.0, painter.deviceTransform().m11())
        columns = round(frame.width() * ratio)
        if ratio == self.devicePixelRatioF():  # else it is for a file, where time does not matter
            columns = min(columns, _MOST_COLUMNS)
            self.columns_changed.emit(columns)
        picture = picture_for(map, columns)
        top = round(self._to_pixels(np.array([[0, picture.heights_mm[1]]]))[0, 1])
        place = QRectF(frame.left(), top, frame.width(), picture.shape[0] * frame.width() / columns)
        painter.fillRect(frame, QColor(SKIN))
        painter.setClipRect(frame)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(place, upright_image(picture.paint(map, scale, self.fill)))
        painter.setClipping(False)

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
        if map.layout.oriented:
            self._paint_landmarks(painter, map.layout)

    def _paint_electrodes(self, painter: QPainter, map: Map) -> None:
        radius = float(np.clip(self.frame.width() / 380, 1.2, 2.4))
        for pixel, rebuilt in zip(self._place()[0], map.rebuilt, strict=True):
            painter.setPen(QPen(QColor(INK), 1.3) if rebuilt else QPen(tinted("white", 0.6), 0.6))
            painter.setBrush(QColor("white" if rebuilt else INK))
            painter.drawEllipse(QPointF(*pixel), radius + 2 * rebuilt, radius + 2 * rebuilt)

    def _paint_landmarks(self, painter: QPainter, layout: Layout) -> None:
        frame = self.frame
        painter.setPen(QPen(tinted(INK, 0.4), 1, Qt.PenStyle.DotLine))
        for x in (round(frame.left() + turn * frame.width()) + 0.5 for turn in GUIDES.values() if turn):
            painter.drawLine(QPointF(x, frame.top()), QPointF(x, frame.bottom()))
        sites = chest_sites(layout)
        pixels = dict(zip(sites, self._to_pixels(np.array(list(sites.values()))), strict=True))
        if frame.width() >= 380:
            paint_sites(painter, {role: pixels[role] for role in pixels if frame.contains(*pixels[role])})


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
