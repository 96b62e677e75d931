"""The page of an empty window."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QVBoxLayout, QWidget

from bspm.figures.style import shortened
from bspm.viewer.opening import Opener
from bspm.viewer.state.session import Session
from bspm.viewer.theme import icon
from bspm.viewer.widgets.controls import button, label, row


class Welcome(QWidget):
    def __init__(self, session: Session, opener: Opener) -> None:
        super().__init__()
        self._session, self._opener = session, opener
        self.open_button = button("Open a recording or a study…", opener.ask, role="primary")
        self.demo_button = button("Open the demo", opener.open_demo, tooltip="Simulated subjects to explore")
        self._card = QFrame()
        self._card.setObjectName("card")
        self._card.setFixedWidth(560)
        logo = QLabel()
        logo.setPixmap(icon("bspm").pixmap(52, 52))
        self._recent = QWidget()
        self._lines = QVBoxLayout(self._card)
        self._lines.setContentsMargins(36, 32, 36, 32)
        self._lines.setSpacing(14)
        self._lines.addWidget(row(logo, label("Body surface potential maps", role="heading"), None))
        self._lines.addWidget(
            label(
                "Open an ECG recording, or drop one here: BDF, EDF, g.tec, MATLAB, WFDB, XDF, NumPy or text. "
                "Its beats are found and averaged, and its potentials are mapped on the torso.",
                role="muted",
                wrap=True,
            )
        )
        self._lines.addWidget(row(self.open_button, self.demo_button, None))
        self._lines.addWidget(self._recent)
        QGridLayout(self).addWidget(self._card, 0, 0, Qt.AlignmentFlag.AlignCenter)
        session.jobs.changed.subscribe(lambda _: self._card.setEnabled(session.jobs.latest is None))

    def showEvent(self, event: QShowEvent) -> None:
        recent = QWidget()
        lines = QVBoxLayout(recent)
        lines.setContentsMargins(0, 6, 0, 0)
        lines.setSpacing(0)
        lines.addWidget(label("Recent", role="title"))
        for path in self._session.preferences.recent:
            link = button(shortened(path.name, 36), partial(self._opener.open, [path]), role="link")
            lines.addWidget(row(link, shortened(str(path.parent), 40), None))
        self._lines.replaceWidget(self._recent, recent)
        self._recent.deleteLater()
        self._recent = recent
        recent.setVisible(bool(self._session.preferences.recent))
