"""A calm message in the place of a view."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QSizePolicy, QVBoxLayout

from bspm.viewer.widgets.controls import button, label

_PATIENCE_MS = 200  # quicker work replaces the old picture without a flash

Cure = tuple[str, Callable[[], object]]
"""A button's text, and what it does."""


def without_cure(message: str) -> str:
    """The cause that an error names before its last colon."""
    cause = message.rpartition(": ")[0]
    return f"{cause}." if cause else message


class Notice(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("notice")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._label = label(role="muted", wrap=True)
        self._label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._cure: Cure | None = None
        self.button = button("", lambda: self._cure and self._cure[1]())
        self._timer = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._timer.timeout.connect(lambda: self.show_message("Working…"))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(20, 4, 20, 4)
        layout.addStretch()
        layout.addWidget(self._label)
        layout.addWidget(self.button, alignment=Qt.AlignmentFlag.AlignCenter)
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

    def show_message(self, text: str, cure: Cure | None = None) -> None:
        self._timer.stop()
        self._label.setText(text)
        self._cure = cure
        self.button.setText(cure[0] if cure else "")
        self.button.setVisible(cure is not None)
        self.show()
        self.raise_()

    def show_working(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def clear(self) -> None:
        self._timer.stop()
        self.hide()
