"""The open studies and what is picked in them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from bspm.model.errors import AnalysisError
from bspm.model.progress import Progress
from bspm.model.settings import Settings
from bspm.model.study import Study
from bspm.viewer.state.beats import same_beat
from bspm.viewer.state.display import MapDisplay, as_shown
from bspm.viewer.state.document import Document
from bspm.viewer.state.edits import Edit, EditQueue
from bspm.viewer.state.events import Change, Event
from bspm.viewer.state.jobs import Job, Jobs
from bspm.viewer.state.preferences import Preferences
from bspm.viewer.state.results import Results


class Session:
    """Read its attributes freely, and change them through its methods, which announce it on `changed`."""

    def __init__(self, preferences: Preferences | None = None) -> None:
        self.preferences = preferences or Preferences()
        self.changed = Event[Change]()
        self.said = Event[str]()  # news for the status bar
        self.warned = Event[str]()  # something that the user must read
        self.workspace_wanted = Event[str]()  # emit a name in `WORKSPACES` to go there
        self.layout_wanted = Event[None]()  # the current study is to be analysed again, with another layout
        self.cohort_wanted = Event[Path]()  # for the Cohort workspace to open
        self.open_wanted = Event[None]()  # the user is to be asked for files
        self.jobs = Jobs()
        self.results = Results(self.jobs)
        self.documents: list[Document] = []
        self.current: Document | None = None
        self.time_ms = 0.0  # from the template's first sample
        self.lead = ""  # one of the current template's labels, while a study is open
        self.beats: tuple[int, ...] = ()  # those that are chosen: indices into the current study's beats
        self.display = MapDisplay()
        self.playing = False
        self.speed = 0.05  # of playback, as a share of real time
        self.dark = False
        self._edits = EditQueue(self.jobs)

    @property
    def document(self) -> Document:
        if self.current is None:
            raise AnalysisError("No study is open: open a recording or a study first.")
        return self.current

    @property
    def study(self) -> Study:
        return self.document.study

    @property
    def beat(self) -> int | None:
        """The beat that was chosen last."""
        return self.beats[-1] if self.beats else None

    @property
    def shown(self) -> Study:
        """The current study as the maps show it: one beat or the average, against the chosen reference.

        Raises `Pending` while that is being worked out.
        """
        beat, reference = self.beat if self.display.single_beat else None, self.display.reference
        if beat is None and reference is None:
            return self.study
        return self.results.get("Preparing the beat", as_shown, self.study, beat=beat, reference=reference)

    @property
    def to_undo(self) -> str:
        """The name of the step that `undo` takes back; empty if there is none."""
        if self.current is None:
            return ""
        return self._edits.last_pending(self.current) or (
            self.current.past[-1].label if self.current.past else ""
        )

    @property
    def to_redo(self) -> str:
        return self.current.future[-1].label if self.current and self.current.future else ""

    def names(self, *, mark_unsaved: bool = False) -> dict[Document, str]:
        """A name for each open study, no two alike."""
        subjects = [document.study.subject for document in self.documents]
        names = {}
        for index, (document, subject) in enumerate(zip(self.documents, subjects, strict=True)):
            earlier = subjects[:index].count(subject)
            mark = " •" * (mark_unsaved and self.unsaved(document))
            names[document] = f"{subject} ({earlier + 1}){mark}" if earlier else subject + mark
        return names

    def add(self, study: Study, path: Path | None = None, *, unsaved: bool = False) -> Document:
        """Open a study and make it current. `unsaved` is for one that cannot be had again from a file."""
        document = Document(study, path, unsaved=unsaved)
        self.documents.append(document)
        self.select(document)
        return document

    def add_all(self, studies: Sequence[Study]) -> None:
        """The first becomes current."""
        added = [Document(study) for study in studies]
        self.documents += added
        if added:
            self.select(added[0])

    def select(self, document: Document | None) -> None:
        before = self.current.study if self.current else None
        self.current, self.beats, self.playing = document, (), False
        minus = None if self.display.minus is document else self.display.minus
        self.display = replace(self.display, single_beat=False, minus=minus)
        if not isinstance(self.display.interval, str):
            self.display = replace(self.display, interval=MapDisplay.interval)
        self._carry_over(before)
        self.changed.emit(Change.ALL & ~Change.THEME)

    def close(self, document: Document) -> None:
        while self._edits.last_pending(document):
            self._edits.withdraw_last(document)
        self.documents.remove(document)
        self.results.abandon(document.study)
        if self.display.minus is document:
            self.display = replace(self.display, minus=None)
        if document is self.current:
            self.select(self.documents[-1] if self.documents else None)
        else:
            self.changed.emit(Change.STUDIES | Change.DISPLAY)

    def unsaved(self, document: Document) -> bool:
        return document.unsaved or self._edits.pending(document)

    def set_time(self, time_ms: float) -> None:
        """Move the cursor to the nearest sample of the template."""
        time_ms = self._on_sample(time_ms)
        if time_ms != self.time_ms:
            self.time_ms = time_ms
            self.changed.emit(Change.TIME)

    def step_time(self, samples: int) -> None:
        self.set_time(self.time_ms + samples * 1000 / self.study.template.rate_hz)

    def set_playing(self, playing: bool) -> None:
        """Only the map of potentials moves with the cursor, so playing shows that one."""
        if playing and self.display.kind != "immediate":
            self.set_display(kind="immediate")
        self.playing = playing
        self.changed.emit(Change.PLAYING)

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self.changed.emit(Change.PLAYING)

    def pick_lead(self, label: str) -> None:
        """A bad lead that could not be rebuilt can be picked too, so that it can be marked good."""
        if label not in self.study.bad_leads:
            self.study.template.row(label)
        self.lead = label
        self.changed.emit(Change.LEAD)

    def choose_beat(self, index: int | None) -> None:
        self.choose_beats([] if index is None else [index])

    def choose_beats(self, indices: Sequence[int]) -> None:
        mapped, self.beats = self.display.single_beat, tuple(map(int, indices))
        self.display = replace(self.display, single_beat=mapped and bool(self.beats))
        self.changed.emit(Change.BEAT | (Change.DISPLAY if mapped else Change.NOTHING))

    def set_display(self, **options: Any) -> None:
        before, after = self.display, replace(self.display, **options)
        if (after.kind, after.isochrone) != (before.kind, before.isochrone):
            # Typed numbers were meant for another map.
            colour_range = "frame" if after.colour_range == "typed" else after.colour_range
            after = replace(after, colour_range=colour_range, step=None)
        self.display = after
        self.changed.emit(Change.DISPLAY)

    def set_dark(self, dark: bool) -> None:
        self.dark = dark
        self.changed.emit(Change.THEME)

    def correct(self, label: str, correction: Callable[[Study], Settings]) -> None:
        """Rerun what the corrected settings affect, as one step that can be undone."""

        def rerun(study: Study, progress: Progress) -> Study:
            from bspm.analysis.pipeline import update  # slow to import, and a saved study opens without it

            settings = correction(study)
            return study if settings == study.settings else update(study, settings, progress=progress)

        self.revise(label, rerun)

    def change_settings(self, section: str, **values: Any) -> None:
        label = "Change " + ", ".join(name.replace("_", " ") for name in values)
        self.correct(label, lambda study: study.settings.changed(**{section: values}))

    def revise(self, label: str, work: Callable[[Study, Progress], Study]) -> None:
        """Replace the current study by what `work` makes of it in the background."""
        document = self.document

        def done(study: Study) -> None:
            before = document.study
            if study is not before:
                document.revise(label, study)
            self._revised(document, before)

        def failed(error: Exception) -> None:
            self._revised(document, document.study)  # controls go back to what holds
            raise error

        self._edits.add(Edit(document, label, work, done, failed))
        self.changed.emit(Change.STUDIES)

    def undo(self) -> None:
        document, before = self.document, self.study
        if self._edits.last_pending(document):
            self._edits.withdraw_last(document)
        else:
            document.undo()
        self._revised(document, before)

    def redo(self) -> None:
        document, before = self.document, self.study
        if not self._edits.pending(document):
            document.redo()
            self._revised(document, before)

    def save(self, document: Document, path: Path, then: Callable[[], object] = lambda: None) -> None:
        """Write the study once the corrections under way are made."""

        def write(study: Study, progress: Progress) -> Study:
            from bspm.storage.study_file import save

            save(study, path)
            return study

        def done(study: Study) -> None:
            document.path, document.saved = path, study
            self.preferences.remember(path)
            self.changed.emit(Change.STUDIES)
            self.said.emit(f"Saved {path}")
            then()

        def failed(error: Exception) -> None:
            self.changed.emit(Change.STUDIES)
            raise error

        self._edits.add(Edit(document, f"Saving {path.name}", write, done, failed, undoable=False))

    def write(self, path: Path, work: Callable[[Path, Progress], object]) -> Job:
        """An export that takes long."""
        saved = f"Saved {path}"
        return self.jobs.start(f"Saving {path.name}", partial(work, path), lambda _: self.said.emit(saved))

    def inputs(self) -> list[Path]:
        """The files that an export must not replace."""
        paths = (path for document in self.documents for path in (document.path, document.study.source.path))
        return [path for path in paths if path is not None]

    def _revised(self, document: Document, before: Study) -> None:
        if document.study is not before:
            self.results.abandon(before)
        if document is self.current:
            self._carry_over(before)
        self.changed.emit(Change.STUDIES | (Change.STUDY if document is self.current else Change.NOTHING))

    def _carry_over(self, before: Study | None) -> None:
        """Keep the cursor at the same phase of the beat, and the same lead and beat picked."""
        if self.current is None:
            return
        study = self.study
        template = study.template
        if before is None:
            self.time_ms = self._on_sample(study.waves.r_peak_ms or template.fiducial_ms)
        else:
            self.time_ms = self._on_sample(self.time_ms + template.fiducial_ms - before.template.fiducial_ms)
        if self.lead not in template.labels and self.lead not in study.bad_leads:
            self.lead = study.largest_lead
        if before is not None:
            found = [same_beat(before, index, study) for index in self.beats]
            self.beats = tuple(index for index in found if index is not None)
            self.display = replace(self.display, single_beat=self.display.single_beat and bool(self.beats))

    def _on_sample(self, time_ms: float) -> float:
        template = self.study.template
        sample = min(max(round(time_ms * template.rate_hz / 1000), 0), template.uv.shape[1] - 1)
        return sample * 1000 / template.rate_hz
