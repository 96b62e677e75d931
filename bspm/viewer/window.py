"""The main window: a header, one workspace at a time, and a status bar."""

import time
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QEventLoop, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QStackedWidget, QVBoxLayout, QWidget

from bspm.viewer.background import Background
from bspm.viewer.bars import Banner, Header, Status
from bspm.viewer.menus import Menus
from bspm.viewer.opening import Opener
from bspm.viewer.panel import Panel
from bspm.viewer.playback import Playback, handle_time_key
from bspm.viewer.saving import Saver
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.theme import apply_theme, icon, theme_for
from bspm.viewer.welcome import Welcome
from bspm.viewer.widgets.dialogs import tell
from bspm.viewer.workspace import WORKSPACES, Workspace

if TYPE_CHECKING:
    from bspm.viewer.widgets.scene_view import SceneView

_QUIET_ROUNDS = 3  # of the event loop: a layout, then a redraw, then a paint


class MainWindow(QMainWindow):
    def __init__(self, session: Session, workspace: str = "maps") -> None:
        super().__init__()
        self.session = session
        self.workspaces: dict[str, Workspace] = {}  # those that have been shown
        self._name = workspace
        self._closing_agreed = self._shut = False
        self._apply_theme()
        self._background = Background(session, self)
        self._playback = Playback(session, self)
        self.opener, self.saver = Opener(session, self), Saver(session, self)
        self.header = Header(session, self.show_workspace)
        self.banner = Banner()
        self.welcome = Welcome(session, self.opener)
        self.status = Status(session, self.show_notes)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self.setCentralWidget(_stacked(self.header, self.banner, self._pages))
        self.setStatusBar(self.status)
        self.menus = Menus(self)
        self.setWindowIcon(icon("bspm"))
        self.setAcceptDrops(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        session.warned.subscribe(self.banner.show_message)
        session.workspace_wanted.subscribe(self.show_workspace)
        session.layout_wanted.subscribe(lambda _: self.opener.open_again())
        session.open_wanted.subscribe(lambda _: self.opener.ask())
        session.changed.subscribe(self._follow)
        self.show_workspace(workspace)
        self._follow(Change.STUDIES)

    @property
    def workspace(self) -> Workspace | None:
        """The one on screen; None while the welcome page is."""
        page = self._pages.currentWidget()
        return page if isinstance(page, Workspace) else None

    def show_workspace(self, name: str) -> None:
        self._name = name
        self.header.tabs.setCurrentIndex(self.header.names.index(name))
        if WORKSPACES[name].needs_study and self.session.current is None:
            self._pages.setCurrentWidget(self.welcome)
            return
        if name not in self.workspaces:
            self.workspaces[name] = Workspace(self.session, name)
            self._pages.addWidget(self.workspaces[name])
        if self._pages.currentWidget() is not self.workspaces[name]:
            self._pages.setCurrentWidget(self.workspaces[name])
            self.setFocus()  # so that the arrow keys move the cursor

    def show_notes(self) -> None:
        notes = self.session.study.notes or ("Nothing was assumed or repaired.",)
        tell(self, f"Notes on {self.session.study.subject}", "\n\n".join(notes))

    def settle(self) -> None:
        """Handle events until no work is under way and everything on screen is drawn."""
        quiet = 0
        while quiet < _QUIET_ROUNDS:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.AllEvents)
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            working = bool(self.session.jobs.running)
            quiet = 0 if working or any(panel.busy for panel in self._panels()) else quiet + 1
            if working:
                time.sleep(0.002)

    def scene_views(self) -> list["SceneView"]:
        if not self.workspaces:  # spares an empty window the loading of VTK
            return []
        from bspm.viewer.widgets.scene_view import SceneView

        return list(self.findChildren(SceneView))

    def shut_down(self) -> None:
        """Stop all work and release the 3D views, asking nothing."""
        if self._shut:
            return
        self._shut = self._closing_agreed = True
        self.session.set_playing(False)
        self.hide()
        self.opener.shut_down()
        for panel in self._panels():
            panel.shut_down()
        self._background.stop()
        for view in self.scene_views():
            view.release()
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._closing_agreed or not any(map(self.session.unsaved, self.session.documents)):
            event.accept()
        else:
            event.ignore()
            self.saver.confirm(self.session.documents, self._close_agreed)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.setAccepted(handle_time_key(self.session, event))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(_dropped_paths(event)))

    def dropEvent(self, event: QDropEvent) -> None:
        self.opener.open(_dropped_paths(event))
        event.acceptProposedAction()

    def _panels(self) -> list[Panel]:
        return [panel for workspace in self.workspaces.values() for panel in workspace.docks]

    def _close_agreed(self) -> None:
        self._closing_agreed = True
        self.close()

    def _follow(self, changed: Change) -> None:
        if changed & Change.THEME:
            self._apply_theme()
        if changed & Change.STUDIES:
            self.show_workspace(self._name)
            current = self.session.current
            name = self.session.names(mark_unsaved=True)[current] if current else ""
            self.setWindowTitle(f"{name} – bspm" if name else "bspm")

    def _apply_theme(self) -> None:
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        apply_theme(application, theme_for(self.session.dark))


def _stacked(*widgets: QWidget) -> QWidget:
    holder = QWidget()
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(0)
    for widget in widgets:
        layout.addWidget(widget, stretch=widget is widgets[-1])
    return holder


def _dropped_paths(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
