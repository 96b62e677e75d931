"""The window of `bspm live`."""

import signal
from pathlib import Path
from typing import TYPE_CHECKING

from bspm.analysis.live.run import LiveRun
from bspm.viewer import application
from bspm.viewer.display_check import NoWindowError

if TYPE_CHECKING:
    from bspm.viewer.state.live import LiveState
    from bspm.viewer.window import MainWindow


def show_live(run: LiveRun, *, layout: str = "", screenshot: Path | None = None) -> LiveRun:
    """Start the run in the window. Once that is closed, returns the last run that was made in it."""
    try:
        size = application.SCREENSHOT_SIZE if screenshot else None
        window = application.new_window(workspace="live", size=size, dark=False if screenshot else None)
    except NoWindowError as error:
        raise NoWindowError(f"{error} To record without a window, add --no-window.") from error
    state = _live_state(window)
    state.layout = layout
    if screenshot is not None:
        _save_when_ended(window, state, screenshot)
    state.follow(run)
    _show_until_closed(window)
    return state.run or run


def _show_until_closed(window: "MainWindow") -> None:
    """Ctrl-C and SIGTERM stop the recording and save it, asking nothing."""
    from PySide6.QtCore import QCoreApplication, QTimer

    def listen() -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: QCoreApplication.exit())

    QTimer.singleShot(0, listen)  # after `run` has set its own
    application.run(window)


def _live_state(window: "MainWindow") -> "LiveState":
    from bspm.viewer.panels.live_controls import LiveControls

    (controls,) = window.findChildren(LiveControls)
    return controls.state


def _save_when_ended(window: "MainWindow", state: "LiveState", path: Path) -> None:
    from bspm.viewer.widgets.snapshot import save_widget

    def look(_: None) -> None:
        if not state.running:
            state.polled.unsubscribe(look)
            try:
                window.settle()
                save_widget(window, path, magnification=window.devicePixelRatioF())
            finally:
                window.close()

    state.polled.subscribe(look)
