"""What keeps work in other threads, and errors anywhere, from harming the window."""

import gc
import sys
from collections.abc import Callable
from types import TracebackType

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from bspm.model.errors import BspmError, CancelledError
from bspm.viewer.state.results import Pending
from bspm.viewer.state.session import Session

_COLLECT_EVERY_MS = 500


class Background(QObject):
    """Delivers the jobs' results in Qt's thread, and turns any error there into a message."""

    _woken = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._woken.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        session.jobs.wake = self._woken.emit
        self._woken.emit()  # for work that ended before there was a window
        self._previous_hook: Callable[..., object] = sys.excepthook
        sys.excepthook = self._report
        # Python collects garbage in whichever thread is running, and Qt's objects must die in their own.
        gc.disable()
        self._collector = QTimer(self, interval=_COLLECT_EVERY_MS)
        self._collector.timeout.connect(_collect)
        self._collector.start()

    def stop(self) -> None:
        self._session.jobs.stop()
        self._collector.stop()
        sys.excepthook = self._previous_hook
        gc.enable()

    def _deliver(self) -> None:
        if self._collector.isActive():
            self._session.jobs.deliver()

    def _report(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, CancelledError):
            self._session.said.emit(str(error))
        elif isinstance(error, Pending):
            self._session.warned.emit("That is still being worked out: try again in a moment.")
        elif isinstance(error, BspmError):
            self._session.warned.emit(str(error))
        else:
            self._session.warned.emit(
                f"This is a fault in bspm, and your studies are unchanged: {kind.__name__}: {error}"
            )
            self._previous_hook(kind, error, trace)


def _collect() -> None:
    due = [count > most for count, most in zip(gc.get_count(), gc.get_threshold(), strict=True)]
    if due[0]:
        gc.collect(2 if due[2] else int(due[1]))
