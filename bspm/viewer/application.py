"""The window from start to exit."""

import signal
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from bspm.model.errors import BspmError, check_choice
from bspm.model.settings import Settings
from bspm.model.study import Study
from bspm.viewer.display_check import require_opengl, start_qt

if TYPE_CHECKING:
    from bspm.viewer.state.session import Session
    from bspm.viewer.window import MainWindow

Size = tuple[int, int]

SCREENSHOT_SIZE = (1366, 768)
_SETTLED_MS = 3000
_LARGEST_AT_START = (1680, 1000)


def show_window(
    paths: Sequence[Path] = (),
    *,
    studies: Sequence[Study] = (),
    layout: str = "",
    settings: Settings | None = None,
    workspace: str = "maps",
    size: Size | None = None,
    dark: bool | None = None,
) -> None:
    """Open these files and studies, and return when the user closes the window."""
    window = new_window(workspace=workspace, size=size, dark=dark)
    window.session.add_all(studies)
    window.opener.open(paths, layout=layout, settings=settings, preview=not layout)
    run(window)


def new_window(
    *, workspace: str = "maps", size: Size | None = None, dark: bool | None = None
) -> "MainWindow":
    """An empty window on the screen, with the user's preferences. `dark=None` follows those."""
    application = start_qt()
    require_opengl()
    from PySide6.QtCore import QSize, QStandardPaths, Qt

    from bspm.viewer.state.preferences import Preferences
    from bspm.viewer.state.session import Session

    folder = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericConfigLocation)
    session = Session(Preferences(Path(folder, "bspm", "window.json")))
    desktop_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    session.dark = next(
        each for each in (dark, session.preferences.dark, desktop_is_dark) if each is not None
    )
    room = application.primaryScreen().availableSize().boundedTo(QSize(*_LARGEST_AT_START))
    return _shown(session, workspace, size or (room.width(), room.height()))


def run(window: "MainWindow") -> None:
    """Until the window is closed. Ctrl-C in the terminal asks it to close."""
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    QTimer.singleShot(_SETTLED_MS, window, partial(_load_the_analysis, window.session))
    previous = signal.signal(signal.SIGINT, lambda *_: window.close())
    try:
        QApplication.exec()
    finally:
        signal.signal(signal.SIGINT, previous)
        window.shut_down()


def save_screenshot(
    path: Path,
    studies: Sequence[Study],
    *,
    cohorts: Sequence[Path] = (),
    workspace: str = "maps",
    size: Size | None = None,
    dark: bool = False,
) -> None:
    """The window as it stands once everything is drawn. The user's preferences play no part."""
    start_qt(unseen_is_enough=True)
    require_opengl()
    from bspm.viewer.state.session import Session
    from bspm.viewer.widgets.snapshot import save_widget

    session = Session()
    session.dark = dark
    session.add_all(studies)
    window = _shown(session, workspace, size or SCREENSHOT_SIZE)
    try:
        window.opener.open(cohorts)
        window.settle()
        for view in window.scene_views():
            view.come_to_rest()
        save_widget(window, path, magnification=window.devicePixelRatioF())
    finally:
        window.shut_down()


def _load_the_analysis(session: "Session") -> None:
    """A saved study opens without it, and the first correction should not wait for it."""
    session.jobs.start(
        "Loading", lambda _: import_module("bspm.analysis.pipeline"), lambda _: None, quiet=True
    )


def _shown(session: "Session", workspace: str, size: Size) -> "MainWindow":
    from bspm.viewer.state.maps import prepare_skin, shown_map
    from bspm.viewer.state.results import Pending
    from bspm.viewer.window import MainWindow
    from bspm.viewer.workspace import WORKSPACES

    check_choice("workspace", workspace, WORKSPACES)
    if session.current is not None and workspace == "maps":
        with suppress(BspmError, Pending):  # in the background, while the panels' libraries load
            prepare_skin(session, shown_map(session)[0])
    window = MainWindow(session, workspace)
    window.resize(*size)
    window.show()
    return window
