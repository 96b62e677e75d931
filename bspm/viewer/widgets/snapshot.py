"""Any widget as a picture file."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QMargins, QMarginsF, QPoint, QRect, QSize, QSizeF, Qt
from PySide6.QtGui import QImage, QImageWriter, QPageSize, QPaintDevice, QPainter, QPdfWriter, QRegion
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from bspm.devices.output import replacing
from bspm.figures.saving import check_suffix

_SCREEN_DPI = 96
_HEADING_PX = 32


def save_widget(
    widget: QWidget, path: Path, *, magnification: float = 3, heading: tuple[str, str] | None = None
) -> None:
    """PNG, SVG or PDF, by the suffix. `heading` is a title and a subject to put above it.

    A PNG has `magnification` pixels for each on the screen.
    """
    suffix = check_suffix(path, ".png", ".svg", ".pdf")
    margins = QMargins(10, _HEADING_PX, 10, 8) if heading else QMargins()
    size = widget.size().grownBy(margins)
    # Qt would not say why it cannot write a file, so it writes to memory.
    output = QBuffer()
    output.open(QBuffer.OpenModeFlag.WriteOnly)
    device = _image(size, magnification) if suffix == ".png" else _DRAWINGS[suffix](size, output)
    with QPainter(device) as painter:
        painter.fillRect(QRect(QPoint(), size), widget.palette().base())
        if heading:
            _paint_heading(painter, widget, *heading)
        flags = QWidget.RenderFlag.DrawChildren
        widget.render(painter, QPoint(margins.left(), margins.top()), QRegion(), flags)
    if isinstance(device, QImage):
        QImageWriter(output, b"png").write(device)
    with replacing(path) as scratch:
        scratch.write_bytes(output.data().data())


def _paint_heading(painter: QPainter, widget: QWidget, title: str, subject: str) -> None:
    line, font = QRect(10, 0, widget.width(), _HEADING_PX), widget.font()
    middle, metrics = Qt.AlignmentFlag.AlignVCenter, widget.fontMetrics()
    room = max(line.width() // 4, line.width() - round(1.15 * metrics.horizontalAdvance(title)) - 12)
    painter.setPen(widget.palette().text().color())
    painter.setFont(font)
    subject = metrics.elidedText(subject, Qt.TextElideMode.ElideMiddle, room)
    painter.drawText(line, middle | Qt.AlignmentFlag.AlignRight, subject)
    font.setBold(True)
    painter.setFont(font)
    painter.drawText(line, middle | Qt.AlignmentFlag.AlignLeft, title)


def _image(size: QSize, magnification: float) -> QImage:
    image = QImage(size * magnification, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(magnification)
    return image


def _svg(size: QSize, output: QBuffer) -> QPaintDevice:
    drawing = QSvgGenerator()
    drawing.setOutputDevice(output)
    drawing.setResolution(_SCREEN_DPI)
    drawing.setSize(size)
    drawing.setViewBox(QRect(QPoint(), size))
    return drawing


def _pdf(size: QSize, output: QBuffer) -> QPaintDevice:
    document = QPdfWriter(output)
    document.setResolution(_SCREEN_DPI)
    document.setPageSize(QPageSize(QSizeF(size) / _SCREEN_DPI, QPageSize.Unit.Inch))
    document.setPageMargins(QMarginsF())
    return document


_DRAWINGS = {".svg": _svg, ".pdf": _pdf}
