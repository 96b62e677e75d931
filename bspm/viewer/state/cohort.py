"""The open cohort and what is picked in it. Every change to the cohort is saved at once."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from bspm.cohort.file import load_cohort, save_cohort
from bspm.cohort.members import Cohort
from bspm.cohort.studies import read_members, stamp, study_files
from bspm.devices.groups import read_groups
from bspm.model.errors import AnalysisError
from bspm.viewer.state.document import Document
from bspm.viewer.state.events import Change, Event
from bspm.viewer.state.session import Session


class CohortState:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.changed = Event[None]()
        self.path: Path | None = None
        self.kind = "qrs"  # a name in `map_set.KINDS`
        self.subject: str | Document = ""  # a member, or an open study that is held against the members
        self._cohort: Cohort | None = None
        self._stamps: list[object] = []  # of the members' studies, when their results were last dropped
        session.changed.subscribe(self._follow_studies)

    @property
    def is_open(self) -> bool:
        return self._cohort is not None

    @property
    def cohort(self) -> Cohort:
        if self._cohort is None:
            raise AnalysisError("No cohort is open: open one, or make a new one from a folder of studies.")
        return self._cohort

    def open(self, path: Path) -> None:
        self._show(load_cohort(path), path)
        self.session.preferences.remember(path)

    def create(self, studies: Sequence[Path], path: Path) -> None:
        self._read(studies, lambda members: self._keep(Cohort(name=path.stem).joined(members), path))

    def add(self, studies: Sequence[Path]) -> None:
        self._read(studies, lambda members: self._keep(self.cohort.joined(members)))

    def remove(self, subjects: Sequence[str]) -> None:
        self._keep(self.cohort.without(subjects))

    def read_groups(self, table: Path) -> None:
        self._keep(self.cohort.grouped(read_groups(table)))

    def set_controls(self, group: str) -> None:
        self._keep(replace(self.cohort, controls=group))

    def choose_kind(self, kind: str) -> None:
        self.kind = kind
        self.changed.emit(None)

    def choose_subject(self, subject: str | Document) -> None:
        self.subject = subject
        self.changed.emit(None)

    def _read(self, studies: Sequence[Path], then: Callable[[Any], object]) -> None:
        files = study_files(studies)
        self.session.jobs.start(
            "Reading the studies", lambda progress: read_members(files, progress=progress), then
        )

    def _keep(self, cohort: Cohort, path: Path | None = None) -> None:
        path = path or self.path
        assert path is not None
        save_cohort(cohort, path)
        self._show(replace(cohort, notes=()), path)
        self.session.said.emit(f"Saved {path}")
        for note in cohort.notes:
            self.session.warned.emit(note)

    def _show(self, cohort: Cohort, path: Path) -> None:
        stamps: list[object] = [stamp(member.path) for member in cohort.members]
        if (cohort, stamps) != (self._cohort, self._stamps):
            self.session.results.abandon(self._cohort)
            self._cohort, self._stamps = cohort, stamps
        self.path = path
        if self.subject not in (*cohort.subjects, *self.session.documents):
            self.subject = self._first_patient()
        self.changed.emit(None)

    def _first_patient(self) -> str:
        cohort = self.cohort
        patients = [member.subject for member in cohort.members if member.group != cohort.controls]
        return next(iter([*patients, *cohort.subjects]), "")

    def _follow_studies(self, changed: Change) -> None:
        """A guest may have been closed or corrected, or a member's study saved."""
        if changed & Change.STUDIES and self.path is not None:
            self._show(self.cohort, self.path)
