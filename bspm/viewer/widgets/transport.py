"""Play, pause and step, with the cursor's time."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QWidget

from bspm.maps.intervals import format_ms
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.theme import icon
from bspm.viewer.widgets.controls import Choice, icon_button, label

_SPEEDS = {0.01: "1/100", 0.02: "1/50", 0.05: "1/20", 0.1: "1/10", 0.25: "1/4", 1.0: "Real time"}


class Transport(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.time = label(role="title")
        self.time.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.time.setFixedWidth(self.fontMetrics().horizontalAdvance("00000.0 ms"))
        self.play = icon_button(
            "play", "Play or pause (Space)", lambda: session.set_playing(not session.playing)
        )
        self.speed = Choice(_SPEEDS, session.set_speed, tooltip="The speed of playback")
        back = icon_button("left", "One sample back (Left)", lambda: session.step_time(-1))
        forward = icon_button("right", "One sample on (Right)", lambda: session.step_time(1))
        back.setAutoRepeat(True)
        forward.setAutoRepeat(True)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        for widget in (self.time, back, self.play, forward, self.speed):
            layout.addWidget(widget)
        session.changed.subscribe(self._follow)
        self._follow(Change.ALL)

    def _follow(self, changed: Change) -> None:
        if changed & (Change.TIME | Change.STUDY):
            self.time.setText(f"{format_ms(self._session.time_ms)} ms")
        if changed & Change.PLAYING:
            self.play.setIcon(icon("pause" if self._session.playing else "play"))
            self.speed.set_value(self._session.speed)
