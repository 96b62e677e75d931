"""A calm message in the place of a view."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QSizePolicy, QVBoxLayout

from bspm.viewer.widgets.controls import button, label

_PATIENCE_MS = 200  # quicker work replaces the old picture without a flash


class Notice(QFrame):
    def __init__(self, retry: Callable[[], object]) -> None:
        super().__init__()
        self.setObjectName("notice")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._label = label(role="muted", wrap=True)
        self._label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._retry = button("Try again", retry)
        self._timer = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._timer.timeout.connect(lambda: self.show_message("Working…"))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(20, 4, 20, 4)
        layout.addStretch()
        layout.addWidget(self._label)
        layout.addWidget(self._retry, alignment=Qt.AlignmentFlag.AlignCenter)
        layout.addStretch()
        self.hide()

    @property
    def text(self) -> str:
        """Empty while the view shows."""
        return "" if self.isHidden() else self._label.text()

    @property
    def active(self) -> bool:
        """The view under it is not up to date."""
        return not self.isHidden() or self._timer.isActive()

    def show_message(self, text: str, *, can_retry: bool = False) -> None:
        self._timer.stop()
        self._label.setText(text)
        self._retry.setVisible(can_retry)
        self.show()
        self.raise_()

    def show_working(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def clear(self) -> None:
        self._timer.stop()
        self.hide()
