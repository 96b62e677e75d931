"""The strips round the workspaces: the header, the banner for errors, and the status bar."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QHBoxLayout, QProgressBar, QStatusBar, QTabBar

from bspm.analysis.summary import summary
from bspm.figures.style import shortened
from bspm.model.study import Study
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Choice, ElidedLabel, button, icon_button, label, row, tip
from bspm.viewer.workspace import WORKSPACES

_PROGRESS_EVERY_MS = 120
_NEWS_MS = 8000
_STEPS = 1000


class Header(QFrame):
    """A tab for each workspace, the open studies, undo and redo."""

    def __init__(self, session: Session, chosen: Callable[[str], object]) -> None:
        super().__init__()
        self.setObjectName("header")
        self._session = session
        self.names = list(WORKSPACES)
        self.tabs = QTabBar(expanding=False)
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for index, name in enumerate(self.names):
            self.tabs.addTab(WORKSPACES[name].title)
            self.tabs.setTabToolTip(index, tip(WORKSPACES[name].description))
        self.tabs.currentChanged.connect(lambda index: chosen(self.names[index]))
        self.studies = Choice({}, session.select, tooltip="The open studies")
        self.studies.setMaximumWidth(320)
        self.undo = icon_button("undo", "Undo", session.undo)
        self.redo = icon_button("redo", "Redo", session.redo)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(6, 0, 8, 0)
        layout.addWidget(self.tabs)
        layout.addStretch()
        for widget in (self.undo, self.redo, self.studies):
            layout.addWidget(widget)
        session.changed.subscribe(self._follow)
        self._follow(Change.ALL)

    def _follow(self, changed: Change) -> None:
        if not changed & Change.STUDIES:
            return
        session = self._session
        self.studies.set_options(session.names(mark_unsaved=True))
        self.studies.set_value(session.current)
        for widget in (self.studies, self.undo, self.redo):
            widget.setVisible(session.current is not None)
        for widget, verb, step in (
            (self.undo, "Undo", session.to_undo),
            (self.redo, "Redo", session.to_redo),
        ):
            widget.setEnabled(bool(step))
            widget.setToolTip(tip(f"{verb}: {step}" if step else verb))


class Banner(QFrame):
    """Something that the user must read. It stays until it is dismissed, and blocks nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._label = label(wrap=True)
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.dismiss = icon_button("close", "Dismiss", self.hide)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(14, 6, 8, 6)
        layout.addWidget(self._label, 1)
        layout.addWidget(self.dismiss)
        self.hide()

    @property
    def text(self) -> str:
        return "" if self.isHidden() else self._label.text()

    def show_message(self, text: str) -> None:
        earlier = [line for line in self.text.splitlines() if line != text][-2:]
        self._label.setText("\n".join([*earlier, shortened(text, 600)]))
        self.show()


class Status(QStatusBar):
    """The study in one line, or the latest news; and the work under way."""

    def __init__(self, session: Session, show_notes: Callable[[], object]) -> None:
        super().__init__(sizeGripEnabled=False)
        self._session = session
        self.line = ElidedLabel()
        self.notes = button("", show_notes, role="link", tooltip="What was assumed or repaired")
        self.step = label()
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedWidth(160)
        self.cancel = button("Cancel", self._cancel, role="link")
        self.work = row(self.step, self.bar, self.cancel, margins=(0, 0, 8, 0))
        self.work.hide()
        self.addWidget(row(self.line, margins=(8, 3, 0, 3)), 1)
        self.addPermanentWidget(self.work)
        self.addPermanentWidget(row(self.notes, margins=(0, 0, 8, 0)))
        self._news = QTimer(self, singleShot=True, interval=_NEWS_MS)
        self._news.timeout.connect(self._describe)
        self._ticker = QTimer(self, interval=_PROGRESS_EVERY_MS)
        self._ticker.timeout.connect(self._show_work)
        session.said.subscribe(self._tell)
        session.changed.subscribe(lambda changed: self._describe() if changed & Change.STUDY else None)
        session.jobs.changed.subscribe(lambda _: self._jobs_changed())
        self._describe()

    def _tell(self, text: str) -> None:
        self.line.setText(text)
        self._news.start()

    def _describe(self) -> None:
        study = self._session.current.study if self._session.current else None
        self.line.setText(_one_line(study) if study else "")
        count = len(study.notes) if study else 0
        self.notes.setText(f"{count} note{'s' * (count != 1)}")
        self.notes.setVisible(count > 0)

    def _jobs_changed(self) -> None:
        if self._session.jobs.latest is None:
            self._ticker.stop()
            self.work.hide()
        elif not self._ticker.isActive():
            self._ticker.start()

    def _show_work(self) -> None:
        if (job := self._session.jobs.latest) is None:
            return
        step = "Cancelling" if job.cancelled else job.step
        self.step.setText(shortened(f"{job.label}: {step}" if step else job.label, 90))
        self.bar.setRange(0, _STEPS if job.share else 0)
        self.bar.setValue(round(_STEPS * (job.share or 0)))
        self.work.show()

    def _cancel(self) -> None:
        if job := self._session.jobs.latest:
            job.cancel()


def _one_line(study: Study) -> str:
    template, beats, bpm = study.template, study.beats, summary(study)["heart_rate_bpm"]
    parts = [
        f"{len(template.labels)} leads at {template.rate_hz:g} Hz",
        f"{len(study.bad_leads)} bad" if study.bad_leads else "",
        f"{beats.averaged.sum()} of {len(beats)} beats averaged" if len(beats) > 1 else "one beat",
        f"{bpm:.0f} bpm" if bpm else "",
        f"layout {study.layout.name}" if study.layout else "no layout",
        f"reference {study.applied.reference.replace('wilson', 'Wilson')}",
    ]
    return "  ·  ".join(filter(None, parts))
