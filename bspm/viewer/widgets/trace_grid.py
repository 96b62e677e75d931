"""Each lead's averaged beat, small, at its place on the unrolled torso."""

import numpy as np
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from bspm.figures.scale import round_step
from bspm.figures.style import level_text
from bspm.maps.electrodes import mapped_layout, mapped_rows
from bspm.maps.intervals import Span
from bspm.model.arrays import Floats
from bspm.model.layout import Layout
from bspm.model.study import Study
from bspm.viewer.theme import LIGHT, Theme, tinted
from bspm.viewer.widgets.controls import tip
from bspm.viewer.widgets.flat_view import paint_sides

_NAMES_PX, _KEY_PX, _MARGIN_PX = 18, 18, 6
_WIDTH_SHARE = 0.86  # of the distance to the next trace
_HEIGHT_SHARE = 1.5  # of the distance to the trace above, for the largest trace
_CROWDED_SHARE = 0.15  # of the electrodes may lie closer together than their traces are large
_FLATNESS = 3.0  # the unrolled field of electrodes is about this much wider than it is high


class TraceGrid(QWidget):
    """All on one scale. Without a layout the leads stand in rows, in their order."""

    picked = Signal(str)
    menu_wanted = Signal(str, QPoint)

    def __init__(self) -> None:
        super().__init__()
        self.theme = LIGHT
        self.study: Study | None = None
        self.labels: list[str] = []
        self.selected = ""
        self._uv: Floats = np.zeros((0, 2))
        self._span_ms = (0.0, 1.0)
        self._places: Floats = np.zeros((0, 2))  # in the frame, from 0 to 1, from its top left
        self._cell: Floats = np.ones(2)  # likewise
        self.setMouseTracking(True)
        self.setMinimumSize(240, 110)

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.update()

    def show_study(self, study: Study, span_ms: Span) -> None:
        template = study.template
        rows = mapped_rows(study) if _on_torso(study) else np.arange(len(template.labels))
        during = (template.times_ms >= span_ms[0]) & (template.times_ms <= span_ms[1])
        self.study, self._span_ms = study, span_ms
        self.labels, self._uv = [template.labels[row] for row in rows], template.uv[rows][:, during]
        self._places, self._cell = _torso_places(study) if _on_torso(study) else _row_places(len(rows))
        self.update()

    @property
    def frame(self) -> QRectF:
        return QRectF(self.rect()).adjusted(_MARGIN_PX, _NAMES_PX, -_MARGIN_PX, -_KEY_PX)

    def pixel_of(self, label: str) -> QPoint:
        return QPointF(*self._centres()[self.labels.index(label)]).toPoint()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self.theme.surface))
            if self.study is None:
                return
            if self.study.layout is not None and _on_torso(self.study):
                self._paint_guides(painter, self.study.layout)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            width, height = self._cell * self.frame.size().toTuple() * (_WIDTH_SHARE, 1)
            px_per_uv = _HEIGHT_SHARE * height / (np.ptp(self._uv, axis=1).max() or 1.0)
            self._paint_traces(painter, self.study, width, height, px_per_uv)
            self._paint_key(painter, width, px_per_uv)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        label = self._label_at(event.position())
        reason = self.study.bad_leads.get(label) if self.study else None
        self.setToolTip(tip(f"{label}, rebuilt: {reason}" if reason else label))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if label := self._label_at(event.position()):
            self.picked.emit(label)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if label := self._label_at(QPointF(event.pos())):
            self.menu_wanted.emit(label, event.globalPos())

    def _centres(self) -> Floats:
        return self.frame.topLeft().toTuple() + self._places * self.frame.size().toTuple()

    def _label_at(self, position: QPointF) -> str:
        if not self.labels:
            return ""
        cells = (self._centres() - position.toTuple()) / (self._cell * self.frame.size().toTuple())
        apart = np.abs(cells).max(axis=1)
        return self.labels[int(apart.argmin())] if apart.min() < 1 else ""

    def _paint_guides(self, painter: QPainter, layout: Layout) -> None:
        margin = self.frame.width() * self._cell[0] / 2
        turn = self.frame.adjusted(margin, 0, -margin, 0)
        paint_sides(painter, turn, layout, self.theme)
        painter.setPen(QColor(self.theme.border))
        for x in np.linspace(turn.left(), turn.right(), 5):
            painter.drawLine(QPointF(x, turn.top()), QPointF(x, turn.bottom()))

    def _paint_traces(
        self, painter: QPainter, study: Study, width: float, height: float, px_per_uv: float
    ) -> None:
        theme, font = self.theme, self.font()
        font.setPointSizeF(0.78 * font.pointSizeF())
        painter.setFont(font)
        uv = self._uv[:, :: max(1, self._uv.shape[1] // (4 * round(width) + 1))]
        along = np.linspace(-width / 2, width / 2, uv.shape[1])
        for label, (x, y), values in zip(self.labels, self._centres(), uv, strict=True):
            cell = QRectF(x - width / 2, y - height / 2, width, height)
            bad, selected = label in study.bad_leads, label == self.selected
            if selected:
                painter.fillRect(cell.adjusted(-2, 0, 2, 0), tinted(theme.accent, 0.16))
            if width >= 44 and height >= 36:
                painter.setPen(QColor(theme.warning if bad else theme.muted))
                painter.drawText(cell, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom, label)
            painter.setPen(
                QPen(QColor(theme.warning if bad else theme.accent if selected else theme.text), 1)
            )
            painter.drawPath(arrayToQPath(x + along, y - px_per_uv * values.astype(float)))
        painter.setFont(self.font())

    def _paint_key(self, painter: QPainter, width: float, px_per_uv: float) -> None:
        size_uv = round_step(0.4 * _KEY_PX / px_per_uv)
        left, bottom = self.frame.left(), self.height() - 1.0
        painter.fillRect(QRectF(left, bottom, 1.5, -size_uv * px_per_uv), QColor(self.theme.muted))
        painter.fillRect(QRectF(left, bottom, width, -1.5), QColor(self.theme.muted))
        text = f"{level_text(size_uv)} µV, {self._span_ms[1] - self._span_ms[0]:.0f} ms"
        painter.setPen(QColor(self.theme.muted))
        painter.drawText(QPointF(left + width + 6, bottom - 2), text)
        if self.study is not None and any(label in self.study.bad_leads for label in self.labels):
            painter.setPen(QColor(self.theme.warning))
            key = QRectF(left, bottom - _KEY_PX + 2, self.frame.width(), _KEY_PX)
            painter.drawText(key, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, "━ rebuilt")


def _on_torso(study: Study) -> bool:
    """The few electrodes of a standard lead set would leave the torso empty."""
    return study.layout is not None and study.layout.mapped.sum() > 12


def _torso_places(study: Study) -> tuple[Floats, Floats]:
    turn, height = mapped_layout(study.require_layout()).unrolled.T
    places = np.column_stack([turn, (height.max() - height) / (np.ptp(height) or 1.0)])
    apart = np.abs(places[:, None] - places[None])
    np.einsum("iij->ij", apart)[:] = np.inf
    # To the nearest electrode that lies more beside than above, and the other way round.
    beside = apart[..., 0] > apart[..., 1] / _FLATNESS
    cell = np.array(
        [
            np.quantile(np.where(side, apart[..., axis], 1).min(axis=1), _CROWDED_SHARE)
            for axis, side in enumerate((beside, ~beside))
        ]
    )
    cell = np.clip(cell, (1 / 64, 1 / 24), (1 / 10, 1 / 2))
    places[:, 1] = (places[:, 1] + 0.7 * cell[1]) / (1 + 1.4 * cell[1])
    places[:, 0] = (places[:, 0] + cell[0] / 2) / (1 + cell[0])
    return places, cell / (1 + cell[0], 1 + 1.4 * cell[1])


def _row_places(count: int) -> tuple[Floats, Floats]:
    n_columns = min(count, int(np.ceil(np.sqrt(3 * count))))
    rows, columns = np.divmod(np.arange(count), n_columns)
    cell = 1 / np.array([n_columns, rows[-1] + 1.5])
    return np.column_stack([columns + 0.5, rows + 0.75]) * cell, cell
