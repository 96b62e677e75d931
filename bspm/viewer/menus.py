"""The menu bar and its shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from bspm.model.version import VERSION
from bspm.viewer.state.events import Change
from bspm.viewer.widgets.controls import literal
from bspm.viewer.widgets.dialogs import tell
from bspm.viewer.workspace import WORKSPACES

if TYPE_CHECKING:
    from bspm.viewer.window import MainWindow

_Key = QKeySequence.StandardKey
_GUIDE = """\
Time
Click or drag on any trace. Left and Right step one sample, and with Shift 10 ms. Home and End go to the \
ends of the beat. Space plays.

Traces
Drag with Shift to mark an interval. Drag a dashed line to move a wave limit. The wheel zooms, and a \
double click shows all.

Maps
Click an electrode to see its trace; right-click to mark it bad or good. Drag to turn the torso, with Shift \
to move it; the wheel zooms.

Recording
Click a beat to choose it, and with Ctrl several; right-click to add, remove, include or exclude \
one. Drag or use the wheel to scroll, and with Shift to go through the leads.

Panels
Drag a title to rearrange them. The arrow in a title saves the panel as a figure or its values as CSV."""
_ABOUT = f"bspm {VERSION}: body surface potential mapping.\n\nResearch software, not a medical device."


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._session = window, window.session
        self._need_study: list[QAction] = []
        bar = window.menuBar()
        self._fill_file(bar.addMenu("&File"))
        self._fill_edit(bar.addMenu("&Edit"))
        self._fill_view(bar.addMenu("&View"))
        help_menu = bar.addMenu("&Help")
        self._add(help_menu, "Mouse and keys", partial(tell, window, "Mouse and keys", _GUIDE), "F1")
        self._add(help_menu, "About bspm", partial(tell, window, "About bspm", _ABOUT))
        self._session.changed.subscribe(self._follow)
        self._follow(Change.ALL)

    def _add(
        self,
        menu: QMenu,
        text: str,
        act: Callable[[], object],
        keys: QKeySequence.StandardKey | str = "",
        *,
        needs_study: bool = False,
    ) -> QAction:
        action = menu.addAction(text)
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(lambda: act())
        if needs_study:
            self._need_study.append(action)
        return action

    def _fill_file(self, menu: QMenu) -> None:
        opener, saver = self._window.opener, self._window.saver
        add_for_study = partial(self._add, menu, needs_study=True)
        self._add(menu, "Open…", opener.ask, _Key.Open)
        self._recent = menu.addMenu("Open recent")
        menu.aboutToShow.connect(self._list_recent)
        self._add(menu, "Open the demo", opener.open_demo)
        menu.addSeparator()
        add_for_study("Save study", saver.save_current, _Key.Save)
        add_for_study("Save study as…", partial(saver.save_current, rename=True), "Ctrl+Shift+S")
        add_for_study("Save settings as TOML…", saver.save_settings)
        add_for_study("Save report…", saver.save_report)
        add_for_study("Save playback as a movie…", saver.save_movie)
        self._add(menu, "Save a picture of the window…", saver.save_picture)
        menu.addSeparator()
        add_for_study("Analyse again with another layout or span…", opener.open_again)
        add_for_study("Locate the recording…", opener.locate_recording)
        menu.addSeparator()
        add_for_study("Close study", saver.close_current, "Ctrl+W")
        self._add(menu, "Quit", self._window.close, "Ctrl+Q")

    def _fill_edit(self, menu: QMenu) -> None:
        self._undo = self._add(menu, "Undo", self._session.undo, _Key.Undo)
        self._redo = self._add(menu, "Redo", self._session.redo)
        self._redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        menu.addSeparator()
        self._add(menu, "Settings…", self._show_settings, "Ctrl+,", needs_study=True)
        self._add(menu, "Apply a settings file…", self._window.opener.apply_settings, needs_study=True)

    def _fill_view(self, menu: QMenu) -> None:
        window = self._window
        for number, name in enumerate(window.header.names, 1):
            self._add(
                menu, WORKSPACES[name].title, partial(window.show_workspace, name), f"Ctrl+{number % 10}"
            )
        menu.addSeparator()
        self._add(menu, "Notes on this study", window.show_notes, needs_study=True)
        self._add(menu, "Put the panels back", self._reset_layout)
        self._dark = self._add(menu, "Dark theme", self._switch_theme, "Ctrl+D")
        self._dark.setCheckable(True)

    def _list_recent(self) -> None:
        preferences = self._session.preferences
        self._recent.clear()
        self._recent.setEnabled(bool(preferences.recent))
        for path in preferences.recent:
            self._add(self._recent, literal(str(path)), partial(self._window.opener.open, [path]))
        self._recent.addSeparator()
        self._add(self._recent, "Forget these", preferences.clear_recent)

    def _show_settings(self) -> None:
        self._window.show_workspace("signals")
        self._window.workspaces["signals"].bring_forward("Settings")

    def _reset_layout(self) -> None:
        if self._window.workspace is not None:
            self._window.workspace.reset_layout()

    def _switch_theme(self) -> None:
        self._session.set_dark(not self._session.dark)
        self._session.preferences.set_dark(self._session.dark)

    def _follow(self, changed: Change) -> None:
        session = self._session
        if changed & (Change.STUDIES | Change.THEME):
            self._dark.setChecked(session.dark)
            for action in self._need_study:
                action.setEnabled(session.current is not None)
            for action, verb, step in (
                (self._undo, "Undo", session.to_undo),
                (self._redo, "Redo", session.to_redo),
            ):
                action.setEnabled(bool(step))
                action.setText(literal(f"{verb}: {step}" if step else verb))
