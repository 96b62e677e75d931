"""Any widget as a picture file."""

from pathlib import Path

from PySide6.QtCore import QMarginsF, QPoint, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from bspm.devices.output import replacing
from bspm.figures.saving import check_suffix
from bspm.model.errors import OutputError

_SCREEN_DPI = 96


def save_widget(widget: QWidget, path: Path, *, magnification: float = 3) -> None:
    """PNG, SVG or PDF, by the suffix. A PNG has `magnification` pixels for each on the screen."""
    suffix = check_suffix(path, ".png", ".svg", ".pdf")
    with replacing(path) as scratch:
        scratch.touch()  # Qt would not say why it cannot write
        if suffix == ".png":
            image = QImage(widget.size() * magnification, QImage.Format.Format_RGB32)
            image.setDevicePixelRatio(magnification)
            image.fill(widget.palette().base().color())
            _paint(widget, image)
            if not image.save(str(scratch)):
                raise OutputError(f"Could not write {path}: is the disk full?")
        else:
            _paint(widget, _svg(widget, scratch) if suffix == ".svg" else _pdf(widget, scratch))


def _svg(widget: QWidget, path: Path) -> QSvgGenerator:
    drawing = QSvgGenerator()
    drawing.setFileName(str(path))
    drawing.setResolution(_SCREEN_DPI)
    drawing.setSize(widget.size())
    drawing.setViewBox(widget.rect())
    return drawing


def _pdf(widget: QWidget, path: Path) -> QPdfWriter:
    document = QPdfWriter(str(path))
    document.setResolution(_SCREEN_DPI)
    document.setPageSize(QPageSize(QSizeF(widget.size()) / _SCREEN_DPI, QPageSize.Unit.Inch))
    document.setPageMargins(QMarginsF())
    return document


def _paint(widget: QWidget, device: QPaintDevice) -> None:
    with QPainter(device) as painter:
        widget.render(painter, QPoint())
