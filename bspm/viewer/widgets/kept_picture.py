"""The part of a widget that stays while the cursor moves, painted once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter, QPixmap
from PySide6.QtWidgets import QWidget


def upright_image(rows: NDArray[np.uint32]) -> QImage:
    """From rows of RGBA words, the lowest first."""
    upright = np.ascontiguousarray(rows[::-1])
    image = QImage(upright.data, rows.shape[1], len(rows), QImage.Format.Format_RGBX8888)
    return image.convertToFormat(QImage.Format.Format_RGB32)


class KeptPicture:
    def __init__(self, widget: QWidget, paint: Callable[[QPainter], object]) -> None:
        self._widget, self._paint = widget, paint
        self._key: object = None
        self._pixmap = QPixmap()

    def forget(self) -> None:
        self._key = None

    def draw(self, painter: QPainter, *depends_on: object) -> None:
        """It is painted anew when the widget's size or any of `depends_on` has changed."""
        ratio = max(1.0, painter.deviceTransform().m11())  # above the screen's in an exported picture
        key = (self._widget.size(), ratio, *depends_on)
        if key != self._key:
            self._pixmap = QPixmap(self._widget.size() * ratio)
            self._pixmap.setDevicePixelRatio(ratio)
            self._pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(self._pixmap) as own:
                own.setFont(self._widget.font())
                self._paint(own)
            self._key = key
        painter.drawPixmap(0, 0, self._pixmap)
