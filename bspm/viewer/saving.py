"""Saving studies and what is made of them, and asking before work is lost."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from bspm.devices.output import refuse_input, safe_name
from bspm.model.progress import Progress
from bspm.viewer.state.document import Document
from bspm.viewer.state.maps import movie_writer
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.dialogs import MOVIE_FORMATS, ask, ask_export, ask_save
from bspm.viewer.widgets.snapshot import save_widget

_STUDY_FORMAT = {".bspm": "bspm study"}
_REPORT_FORMATS = {".html": "Web page", ".pdf": "PDF document"}


class Saver:
    def __init__(self, session: Session, window: QWidget) -> None:
        self._session, self._window = session, window

    def save_current(self, *, rename: bool = False) -> None:
        self._save(self._session.document, rename=rename)

    def close_current(self) -> None:
        document = self._session.document
        self.confirm([document], partial(self._session.close, document))

    def confirm(self, documents: Sequence[Document], then: Callable[[], object]) -> None:
        """Call `then` once each of these is saved or given up."""
        unsaved = [document for document in documents if self._session.unsaved(document)]
        if not unsaved:
            then()
            return
        first, go_on = unsaved[0], partial(self.confirm, unsaved[1:], then)
        ask(
            self._window,
            "Unsaved work",
            f"{self._session.names()[first]} has changes that are not saved.",
            {"Save": partial(self._save, first, then=go_on), "Discard": go_on},
        )

    def save_settings(self) -> None:
        from bspm.devices.settings_file import write_settings

        settings = self._session.study.settings
        self._export("Save settings", "settings", {".toml": "Settings"}, partial(write_settings, settings))

    def save_report(self) -> None:
        session, study = self._session, self._session.study

        def work(path: Path, progress: Progress) -> None:
            from bspm.figures.report.files import save_report
            from bspm.figures.report.study import study_report

            save_report(study_report(study), path, progress=progress)

        self._export("Save report", "report", _REPORT_FORMATS, lambda path: session.write(path, work))

    def save_picture(self) -> None:
        write = partial(save_widget, self._window, magnification=2)
        self._export("Save a picture of the window", "window", {".png": "PNG image"}, write)

    def save_movie(self) -> None:
        write = movie_writer(self._session, view="3d")
        self._export("Save movie", "movie", MOVIE_FORMATS, write)

    def _export(
        self, title: str, name: str, formats: dict[str, str], write: Callable[[Path], object]
    ) -> None:
        subject = self._session.study.subject if self._session.current else "bspm"
        ask_export(self._window, self._session, title, f"{subject} {name}", formats, write)

    def _save(
        self, document: Document, *, rename: bool = False, then: Callable[[], object] = lambda: None
    ) -> None:
        def write(path: Path) -> None:
            others = [other.path for other in self._session.documents if other is not document]
            refuse_input(path, [*others, *(each.study.source.path for each in self._session.documents)])
            self._session.save(document, path, then)

        if document.path is not None and not rename:
            write(document.path)
            return
        beside = document.path or document.study.source.path
        name = document.path.stem if document.path else safe_name(document.study.subject)
        ask_save(self._window, "Save study", beside.with_name(name) if beside else name, _STUDY_FORMAT, write)
