"""From files to open studies. All reading and analysing happens in the background."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from bspm.model.errors import BspmError, CancelledError, InputError
from bspm.model.progress import Progress
from bspm.model.recording import Recording
from bspm.model.settings import Settings
from bspm.model.study import Study
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.dialogs import ask_open, ask_open_many

if TYPE_CHECKING:
    from bspm.viewer.preview import Preview
    from bspm.viewer.state.inspection import Inspection, Request


def named_as_cohort(path: Path) -> bool:
    """By its name alone, so that a damaged one is not tried as a recording."""
    return path.suffix.lower() == ".cohort"


class Opener:
    def __init__(self, session: Session, window: QWidget) -> None:
        self._session, self._window = session, window
        self.preview: Preview | None = None
        self._waiting: deque[Inspection] = deque()  # recordings are previewed one at a time

    def ask(self) -> None:
        ask_open_many(self._window, "Open recordings or studies", self.open)

    def open(
        self,
        paths: Sequence[Path],
        *,
        layout: str = "",
        settings: Settings | None = None,
        preview: bool = True,
    ) -> None:
        """Without `preview`, a recording is shown first only if it cannot be analysed as it is."""
        from bspm.storage.study_file import is_study

        for path in paths:
            if not path.exists():
                self._session.warned.emit(f"{path} does not exist: it may have been moved or renamed.")
            elif named_as_cohort(path):
                self._session.workspace_wanted.emit("cohort")
                self._session.cohort_wanted.emit(path)
            elif is_study(path):
                self._load(path)
            else:
                from bspm.viewer.state.inspection import Request

                self._inspect(Request(path, layout, settings or Settings()), preview=preview)

    def open_demo(self) -> None:
        def simulate(progress: Progress) -> Sequence[Study]:
            from bspm.figures.demo import demo_studies

            return demo_studies(progress=progress)

        self._session.jobs.start("Making the demo", simulate, self._session.add_all)

    def open_again(self) -> None:
        """The current study's recording, as a new study that starts from the same settings."""
        from bspm.analysis.sources import recording_of
        from bspm.viewer.state.inspection import Request

        study = self._session.study

        def preview(recording: Recording) -> None:
            if recording.path is None:
                raise InputError(f"{study.subject} was not read from a file, so it cannot be read again.")
            self._inspect(
                Request(recording.path, "", study.settings, study.whole_layout or study.layout), preview=True
            )

        self._session.jobs.start("Opening the recording", lambda _: recording_of(study), preview)

    def locate_recording(self) -> None:
        locate_recording(self._window, self._session)

    def apply_settings(self) -> None:
        from bspm.devices.settings_file import read_settings

        def apply(path: Path) -> None:
            self._session.correct(
                f"Apply {path.name}", lambda study: read_settings(path, base=study.settings)
            )

        ask_open(self._window, "Apply a settings file", apply, kinds="Settings (*.toml)")

    def shut_down(self) -> None:
        self._waiting.clear()
        if self.preview is not None:
            self.preview.reject()

    def _load(self, path: Path) -> None:
        from bspm.storage.study_file import load

        session = self._session
        for document in session.documents:
            if document.path is not None and document.path.exists() and document.path.samefile(path):
                session.select(document)
                return

        def done(study: Study) -> None:
            session.add(study, path.resolve())
            session.preferences.remember(path)

        session.jobs.start(f"Opening {path.name}", lambda _: load(path), done)

    def _inspect(self, request: "Request", *, preview: bool) -> None:
        from bspm.viewer.state.inspection import inspect, layouts_beside

        def done(found: "Inspection") -> None:
            if preview or found.problem:
                self._show(found)
            else:
                self._analyse(found)

        # A layout is proposed only where the user will see it before it is used.
        suggestions = [*layouts_beside(request.path), *filter(None, [self._session.preferences.layout])]
        suggestions = suggestions if preview and request.known_layout is None else []
        self._session.jobs.start(
            f"Reading {request.path.name}", lambda _: inspect(request, suggestions=suggestions), done
        )

    def _show(self, found: "Inspection") -> None:
        from bspm.viewer.preview import Preview

        if self.preview is not None:
            self._waiting.append(found)
            return
        self.preview = Preview(self._session, self._window, found, self._analyse)
        self.preview.finished.connect(self._show_next)
        self.preview.open()

    def _show_next(self) -> None:
        self.preview = None
        if self._waiting:
            self._show(self._waiting.popleft())

    def _analyse(self, found: "Inspection") -> None:
        session, request = self._session, found.request

        def work(progress: Progress) -> Study:
            from bspm.analysis.pipeline import analyze

            assert found.recording is not None
            return analyze(found.recording, layout=found.layout, settings=request.settings, progress=progress)

        def done(study: Study) -> None:
            session.add(study)
            session.preferences.remember(request.path)
            if request.layout:
                session.preferences.set_layout(_lasting_name(request.layout))

        def failed(error: Exception) -> None:
            if not isinstance(error, BspmError) or isinstance(error, CancelledError):
                raise error
            self._show(replace(found, problem=str(error)))  # with the user's choices, to be put right

        session.jobs.start(f"Analysing {request.path.name}", work, done, failed)


def _lasting_name(layout: str) -> str:
    """One that holds in another working folder."""
    return str(Path(layout).resolve()) if Path(layout).is_file() else layout


def locate_recording(parent: QWidget, session: Session) -> None:
    """Point the current study at its recording, which has moved."""
    from bspm.analysis.sources import relink

    def point_at(path: Path) -> None:
        session.revise(f"Use {path.name}", lambda study, _: relink(study, path))

    ask_open(parent, f"Where is {session.study.source.name or 'the recording'}?", point_at)
