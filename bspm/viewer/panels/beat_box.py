"""The box in which the user says which beats a panel covers."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox

from bspm.model.errors import AnalysisError
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import tip

_CHOSEN = "chosen"


class BeatBox(QComboBox):
    """With `single`, it also offers the one beat that is chosen in the window."""

    def __init__(self, session: Session, entered: Callable[[], object], *, single: bool = False) -> None:
        super().__init__(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self._session, self._entered = session, entered
        self.addItems(["averaged", "all", *[_CHOSEN] * single])
        self.setToolTip(tip("Which beats: pick, or type their numbers, such as 1-20,25"))
        self.setAccessibleName("Beats")
        self.setFixedWidth(110)
        self._text = self.currentText()
        self.activated.connect(self._finish)
        if line := self.lineEdit():
            line.editingFinished.connect(self._finish)

    @property
    def choice(self) -> str | tuple[int]:
        if self._text != _CHOSEN:
            return self._text
        if self._session.beat is None:
            raise AnalysisError("No beat is chosen: click one in the tachogram.")
        return (self._session.beat,)

    def _finish(self) -> None:
        if self.currentText() != self._text:
            self._text = self.currentText()
            self._entered()
