"""The base of every panel."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QHideEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QMenu, QVBoxLayout, QWidget

from bspm.devices.output import write_csv
from bspm.figures.saving import save_figure
from bspm.model.errors import BspmError, CancelledError
from bspm.model.progress import Progress
from bspm.model.study import Study
from bspm.viewer.opening import locate_recording
from bspm.viewer.playback import handle_time_key
from bspm.viewer.state.events import Change
from bspm.viewer.state.jobs import Job
from bspm.viewer.state.results import Pending
from bspm.viewer.state.session import Session
from bspm.viewer.theme import Theme, theme_for
from bspm.viewer.widgets.controls import ElidedLabel, icon_button, label, tip
from bspm.viewer.widgets.dialogs import CSV_FORMAT, FIGURE_FORMATS, ask_export
from bspm.viewer.widgets.notice import Notice, without_cure
from bspm.viewer.widgets.snapshot import save_widget

if TYPE_CHECKING:
    from matplotlib.figure import Figure

T = TypeVar("T")

_TOOL_PX = 28  # as high as any tool, so that the titles of panels side by side are level

Table = tuple[Sequence[str], Iterable[Sequence[object]]]
"""A header and its rows."""


class Panel(QFrame):
    """A subclass builds its widgets, gives the main one to `set_view`, and draws the session in `refresh`."""

    title = ""
    hint = ""  # how it is used; the title's tooltip
    follows = Change.STUDY  # `refresh` is called for these, and for a change of theme
    needs_study = True  # False lets `refresh` be called while no study is open

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.session = session
        self.notice = Notice()
        self.stale = Change.ALL
        self._behind_tab = False
        self._picture: QWidget = self
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._catch_up)
        self._stack = QGridLayout()
        self._stack.addWidget(self.notice, 0, 0)
        self._body = QVBoxLayout(self)
        self._body.setContentsMargins(6, 0, 6, 6)
        self._body.setSpacing(4)
        self._body.addLayout(self._stack, 1)
        self._build_title_bar()
        self.add_export("Save figure…", FIGURE_FORMATS, self.save_figure)
        if type(self).table is not Panel.table:
            self.add_export("Save values as CSV…", CSV_FORMAT, self.save_table)
        session.changed.subscribe(self._note)
        session.results.arrived.subscribe(lambda _: self._schedule())

    def refresh(self, changed: Change) -> None:
        """Show the session. A `BspmError` raised here is shown in place of the view."""
        raise NotImplementedError

    def figure(self) -> "Figure | None":
        """The panel for print. With None, it is exported as it is on screen."""
        return None

    def caption(self) -> str:
        """The heading of the exported picture."""
        return ": ".join(filter(None, (self.title, self.detail.text())))

    def whose(self) -> str:
        """The subject whose data the panel shows."""
        return self.study.subject if self.needs_study else ""

    def table(self) -> Table:
        """The values behind the panel. Overriding this adds CSV to its exports."""
        raise NotImplementedError

    def shut_down(self) -> None:
        """The window is closing: stop whatever the panel has running."""

    @property
    def study(self) -> Study:
        return self.session.study

    @property
    def theme(self) -> Theme:
        return theme_for(self.session.dark)

    @property
    def on_screen(self) -> bool:
        return self.isVisible() and not self._behind_tab

    @property
    def busy(self) -> bool:
        """A redraw is due."""
        return self._timer.isActive()

    def result(self, function: Callable[..., T], *args: Hashable, **options: Hashable) -> T:
        """For `refresh`: `function(*args, **options)`, computed in the background and kept.

        Until it is ready this leaves `refresh`, which is called again later.
        """
        return self.session.results.get(self.title, function, *args, **options)

    def redraw(self) -> None:
        """For a change in the panel's own controls: refresh everything."""
        self._note(Change.ALL)

    def set_view(self, view: QWidget, *, picture: QWidget | None = None) -> None:
        """`picture` is the part of the view that is exported, where that is not all of it."""
        self._picture = picture or view
        self._stack.addWidget(view, 0, 0)
        self.notice.raise_()

    def add_controls(self, controls: QWidget, *, below: bool = False) -> None:
        """Above or below the view. They stay usable while a message covers it."""
        self._body.insertWidget(-1 if below else self._body.indexOf(self._stack), controls)

    def add_tool(self, tool: QWidget) -> None:
        """A small control in the title bar."""
        self._tools.insertWidget(self._tools.indexOf(self.export_button), tool)

    def set_detail(self, text: str) -> None:
        """Quiet text after the title."""
        if text != self.detail.text():
            self.detail.setText(text)
            self.detail.setToolTip(tip(f"{text}\n\n{self.hint}".strip()))

    def add_export(self, text: str, formats: Mapping[str, str], write: Callable[[Path], object]) -> None:
        """An entry of the export menu, which asks for a file name and calls `write`."""

        def ask() -> None:
            ask_export(self, self.session, text.rstrip("…"), f"{self.whose()} {self.title}", formats, write)

        self.export_menu.addAction(text, ask)

    def save_figure(self, path: Path) -> None:
        if (figure := self.figure()) is None:
            self.save_picture(path)
        else:
            save_figure(figure, path)

    def save_picture(self, path: Path) -> None:
        save_widget(self._picture, path, heading=(self.caption(), self.whose()))

    def save_table(self, path: Path) -> Job | None:
        header, rows = self.table()
        return self.session.write(path, lambda _, progress: write_csv(path, header, _watched(rows, progress)))

    def set_in_front(self, in_front: bool) -> None:
        """Qt counts a dock behind another's tab as visible."""
        self._behind_tab = not in_front
        self._schedule()

    def showEvent(self, event: QShowEvent) -> None:
        self._schedule()

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.setAccepted(handle_time_key(self.session, event))

    def _build_title_bar(self) -> None:
        self.title_bar = QFrame(self)
        self.title_bar.setObjectName("panelTitle")
        self.heading = label(self.title, role="title")
        self.title_bar.setToolTip(tip(self.hint))
        self.detail = ElidedLabel(role="muted")
        self.export_menu = QMenu(self)
        self.export_button = icon_button("export", "Export", self._show_exports)
        self.export_button.setFixedHeight(_TOOL_PX)
        self._tools = QHBoxLayout(self.title_bar)
        self._tools.setContentsMargins(10, 4, 4, 0)
        self._tools.setSpacing(6)
        self._tools.addWidget(self.heading)
        self._tools.addWidget(self.detail, 1)
        self._tools.addWidget(self.export_button)

    def _show_exports(self) -> None:
        corner = self.export_button.mapToGlobal(self.export_button.rect().bottomRight())
        self.export_menu.popup(corner - QPoint(self.export_menu.sizeHint().width(), 0))

    def _note(self, changed: Change) -> None:
        if changed & Change.THEME:
            changed = Change.ALL
        if changed & (self.follows | Change.THEME):
            self.stale |= changed & (self.follows | Change.THEME)
            self._schedule()

    def _schedule(self) -> None:
        if self.stale and self.on_screen:
            self._timer.start()

    def _catch_up(self) -> None:
        if not self.on_screen or (self.needs_study and self.session.current is None):
            return
        changed, self.stale = self.stale, Change.NOTHING
        try:
            self.refresh(Change.ALL if self.notice.active else changed)
        except Pending:
            self.stale |= changed
            self.notice.show_working()
        except BspmError as error:
            self._explain(error)
        except Exception:
            self.notice.show_message("This panel could not be drawn.")
            raise
        else:
            self.notice.clear()
        self.export_button.setEnabled(not self.notice.active)

    def _explain(self, error: BspmError) -> None:
        """With the window's own cure, where the message names the command line's."""
        from bspm.analysis.sources import MissingRecordingError

        self.set_detail("")
        if isinstance(error, CancelledError):
            self.stale = Change.ALL
            self.notice.show_message(str(error), ("Try again", self.session.results.retry))
        elif isinstance(error, MissingRecordingError):
            cure = ("Locate the recording…", partial(locate_recording, self, self.session))
            self.notice.show_message(without_cure(str(error)), cure)
        elif "--layout" in str(error):
            cure = ("Choose a layout…", partial(self.session.layout_wanted.emit, None))
            self.notice.show_message(without_cure(str(error)), cure)
        else:
            self.notice.show_message(str(error))


def _watched(rows: Iterable[T], progress: Progress) -> Iterator[T]:
    """So that a long table can be cancelled. Its length is not known."""
    for row in rows:
        progress("Writing", 0.0)
        yield row


def columns(named: Mapping[str, Iterable[Any]]) -> Table:
    """A table from its columns."""
    return list(named), zip(*named.values(), strict=True)
