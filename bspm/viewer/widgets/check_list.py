"""A list of names to tick."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from bspm.viewer.widgets.controls import button, row


class CheckList(QWidget):
    """It keeps what is not ticked, so a name that is new to it is ticked."""

    def __init__(self, changed: Callable[[], object]) -> None:
        super().__init__()
        self._changed = changed
        self._names: Sequence[str] = ()
        self._left_out: set[str] = set()
        self.list = QListWidget()
        self.list.setFixedSize(190, 280)
        self.list.itemClicked.connect(self._toggle)
        everything = button("All", lambda: self._leave_out(set()), role="link")
        nothing = button("None", lambda: self._leave_out(set(self._names)), role="link")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 2, 6, 6)
        layout.addWidget(row(everything, nothing, None))
        layout.addWidget(self.list)

    @property
    def ticked(self) -> list[str]:
        return [name for name in self._names if name not in self._left_out]

    def set_names(self, names: Sequence[str]) -> None:
        if names != self._names:
            self._names = names
            self.list.clear()
            for name in names:  # not checkable by Qt, which would heed a click on the box alone
                QListWidgetItem(name, self.list).setFlags(Qt.ItemFlag.ItemIsEnabled)
            self._show()

    def _toggle(self, item: QListWidgetItem) -> None:
        self._leave_out(self._left_out ^ {item.text()})

    def _leave_out(self, names: set[str]) -> None:
        self._left_out = names
        self._show()
        self._changed()

    def _show(self) -> None:
        for index, name in enumerate(self._names):
            state = Qt.CheckState.Unchecked if name in self._left_out else Qt.CheckState.Checked
            self.list.item(index).setCheckState(state)
