"""Moving the time cursor by keys, and by itself."""

import time

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent

from bspm.maps.intervals import beat_span_ms
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session

_FRAME_MS = 16
_LONG_STEP_MS = 10


def handle_time_key(session: Session, event: QKeyEvent) -> bool:
    """Whether the key was one that moves the cursor."""
    if session.current is None:
        return False
    direction = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(Qt.Key(event.key()))
    if direction and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
        session.set_time(session.time_ms + direction * _LONG_STEP_MS)
    elif direction:
        session.step_time(direction)
    elif event.key() in (Qt.Key.Key_Home, Qt.Key.Key_End):
        session.set_time(beat_span_ms(session.study)[event.key() == Qt.Key.Key_End])
    elif event.key() == Qt.Key.Key_Space:
        session.set_playing(not session.playing)
    else:
        return False
    return True


class Playback(QObject):
    """Loops over the beat by the clock, so a slow screen drops frames and keeps the speed."""

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._time_ms = self._shown_ms = self._clock_s = 0.0
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._advance)
        session.changed.subscribe(self._follow)

    def _follow(self, changed: Change) -> None:
        if not self._session.playing:
            self._timer.stop()
        elif not self._timer.isActive():
            self._clock_s = time.monotonic()
            self._timer.start()

    def _advance(self) -> None:
        session, now_s = self._session, time.monotonic()
        if session.time_ms != self._shown_ms:  # the user has moved it meanwhile
            self._time_ms = session.time_ms
        self._time_ms += (now_s - self._clock_s) * 1000 * session.speed
        start_ms, end_ms = beat_span_ms(session.study)
        if not start_ms <= self._time_ms <= end_ms:
            self._time_ms = start_ms
        session.set_time(self._time_ms)
        self._clock_s, self._shown_ms = now_s, session.time_ms
