"""A panel that shows a table."""

import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtWidgets import QHeaderView, QTableView

from bspm.figures.style import cell_text
from bspm.viewer.panel import Panel, Table
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import tip

Index = QModelIndex | QPersistentModelIndex
_DECIMAL = re.compile(r"[-−+]?\d+(\.\d+( %)?| %)")
_ROOT = QModelIndex()
_ROWS_MEASURED = 50  # for the columns' widths


def _is_number(value: object) -> bool:
    return isinstance(value, Real) or (isinstance(value, str) and bool(_DECIMAL.fullmatch(value)))


class TableModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.header: Sequence[str] = ()
        self.rows: list[Sequence[object]] = []
        self._numeric: list[bool] = []

    def fill(self, header: Sequence[str], rows: list[Sequence[object]]) -> None:
        self.beginResetModel()
        self.header, self.rows = header, rows
        self._numeric = [any(_is_number(row[column]) for row in rows) for column in range(len(header))]
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.header)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return self._alignment(index.column())
        if role == Qt.ItemDataRole.DisplayRole:
            return cell_text(self.rows[index.row()][index.column()])
        if role == Qt.ItemDataRole.ToolTipRole:
            return tip(cell_text(self.rows[index.row()][index.column()]))
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation == Qt.Orientation.Vertical or section >= len(self.header):
            return None
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return self._alignment(section)
        return self.header[section] if role == Qt.ItemDataRole.DisplayRole else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignRight if self._numeric[column] else Qt.AlignmentFlag.AlignLeft
        return side | Qt.AlignmentFlag.AlignVCenter


class TablePanel(Panel):
    """A subclass implements `table`. Floats show three digits here, and all of them in the CSV."""

    stretched_column = 0  # takes the room that is left over

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.model = TableModel()
        self.view = QTableView(showGrid=False, wordWrap=False)
        self.view.setAlternatingRowColors(True)
        self.view.setModel(self.model)
        self.view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.view.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.view.verticalHeader().hide()
        self.view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.view.horizontalHeader().setHighlightSections(False)
        self.view.horizontalHeader().setResizeContentsPrecision(_ROWS_MEASURED)
        self.view.clicked.connect(lambda index: self.row_clicked(index.row()))
        self.view.selectionModel().selectionChanged.connect(self._selection_changed)
        self._selecting = False
        self.set_view(self.view)

    def shown_table(self) -> Table:
        """For a subclass that shows less than it exports."""
        return self.table()

    def rows_selected(self, rows: list[int]) -> None:
        """For a subclass that follows the user's selection, by mouse or by keys."""

    def select_rows(self, rows: Sequence[int]) -> None:
        if sorted(rows) == self.selected_rows():
            return
        selection = QItemSelection()
        for row in rows:
            selection.select(self.model.index(row, 0), self.model.index(row, len(self.model.header) - 1))
        self._selecting = True
        self.view.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._selecting = False
        if rows:
            last = self.model.index(rows[-1], 0)
            self.view.selectionModel().setCurrentIndex(last, QItemSelectionModel.SelectionFlag.NoUpdate)
            self.view.scrollTo(last)

    def row_clicked(self, row: int) -> None:
        """For a subclass whose rows stand for something that can be picked."""

    def selected_rows(self) -> list[int]:
        selection = self.view.selectionModel().selection()
        spans = map(selection.at, range(selection.size()))
        return sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})

    def refresh(self, changed: Change) -> None:
        header, rows = self.shown_table()
        scrolled = self.view.verticalScrollBar().value()
        self.model.fill(header, list(rows))
        self.view.resizeColumnsToContents()
        sections = self.view.horizontalHeader()
        sections.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        if header and sections.length() < self.view.viewport().width():
            sections.setSectionResizeMode(self.stretched_column, QHeaderView.ResizeMode.Stretch)
        self.view.verticalScrollBar().setValue(scrolled)

    def _selection_changed(self) -> None:
        if not self._selecting:
            self.rows_selected(self.selected_rows())
