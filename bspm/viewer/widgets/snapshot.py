"""Any widget as a picture file."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QMargins, QMarginsF, QPoint, QRect, QSize, QSizeF, Qt
from PySide6.QtGui import (
    QFont,
    QFontMetrics,
    QImage,
    QImageWriter,
    QPageSize,
    QPaintDevice,
    QPainter,
    QPdfWriter,
    QRegion,
)
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from bspm.devices.output import replacing
from bspm.figures.saving import check_suffix

_SCREEN_DPI = 96
_MARGIN_PX = 10
_WRAPPED = Qt.TextFlag.TextWordWrap


def save_widget(
    widget: QWidget, path: Path, *, magnification: float = 3, heading: tuple[str, str] | None = None
) -> None:
    """PNG, SVG or PDF, by the suffix. `heading` is a title and a subject to put above it.

    What the widget paints as pixels gets `magnification` times as many as on the screen.
    """
    suffix = check_suffix(path, ".png", ".svg", ".pdf")
    lines = _heading_lines(widget, *heading) if heading else []
    top = _MARGIN_PX + sum(box.height() for _, _, box in lines)
    margins = QMargins(_MARGIN_PX, top + 4, _MARGIN_PX, _MARGIN_PX) if lines else QMargins()
    size = widget.size().grownBy(margins)
    output = QBuffer()  # Qt would not say why it cannot write a file
    output.open(QBuffer.OpenModeFlag.WriteOnly)
    device = _DEVICES[suffix](size, magnification, output)
    with QPainter(device) as painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        painter.scale(magnification, magnification)
        painter.fillRect(QRect(QPoint(), size), widget.palette().base())
        painter.setPen(widget.palette().text().color())
        for text, font, box in lines:
            painter.setFont(font)
            painter.drawText(box, _WRAPPED, text)
        flags = QWidget.RenderFlag.DrawChildren
        if widget.isWindow():
            flags |= QWidget.RenderFlag.DrawWindowBackground
        widget.render(painter, QPoint(margins.left(), margins.top()), QRegion(), flags)
    if isinstance(device, QImage):
        QImageWriter(output, b"png").write(device)
    with replacing(path) as scratch:
        scratch.write_bytes(output.data().data())


def _heading_lines(widget: QWidget, title: str, subject: str) -> list[tuple[str, QFont, QRect]]:
    lines, top = [], _MARGIN_PX
    for text, bold in ((title, True), (subject, False)):
        font = widget.font()
        font.setBold(bold)
        height = QFontMetrics(font).boundingRect(QRect(0, 0, widget.width(), 0), _WRAPPED, text).height()
        lines.append((text, font, QRect(_MARGIN_PX, top, widget.width(), height + 2)))
        top += height + 2
    return lines


def _image(size: QSize, magnification: float, output: QBuffer) -> QPaintDevice:
    return QImage(size * magnification, QImage.Format.Format_RGB32)


def _svg(size: QSize, magnification: float, output: QBuffer) -> QPaintDevice:
    drawing = QSvgGenerator()
    drawing.setOutputDevice(output)
    drawing.setResolution(_SCREEN_DPI)
    drawing.setSize(size)
    drawing.setViewBox(QRect(QPoint(), size * magnification))
    return drawing


def _pdf(size: QSize, magnification: float, output: QBuffer) -> QPaintDevice:
    document = QPdfWriter(output)
    document.setResolution(_SCREEN_DPI)
    document.setPageSize(QPageSize(QSizeF(size) * magnification / _SCREEN_DPI, QPageSize.Unit.Inch))
    document.setPageMargins(QMarginsF())
    return document


_DEVICES = {".png": _image, ".svg": _svg, ".pdf": _pdf}
