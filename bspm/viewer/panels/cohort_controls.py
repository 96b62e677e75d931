"""The Cohort workspace's toolbar."""

from pathlib import Path

from PySide6.QtWidgets import QHBoxLayout, QWidget

from bspm.cohort.file import SUFFIX
from bspm.cohort.map_set import KINDS
from bspm.cohort.studies import STUDY_SUFFIX
from bspm.figures.saving import check_suffix
from bspm.figures.style import shortened
from bspm.viewer.state.cohort import CohortState
from bspm.viewer.state.document import Document
from bspm.viewer.widgets.controls import Choice, button, row
from bspm.viewer.widgets.dialogs import ask_folder, ask_open, ask_open_many, ask_save

_LONGEST_NAME = 32


class CohortControls(QWidget):
    def __init__(self, state: CohortState) -> None:
        super().__init__()
        self._state = state
        self.kind = Choice({name: kind.title for name, kind in KINDS.items()}, state.choose_kind)
        self.controls = Choice({}, state.set_controls, tooltip="The group that departures are taken against")
        self.subject = Choice({}, state.choose_subject, tooltip="A member, or any study that is open")
        self._of_open_cohort = row(
            button("Add studies…", self._ask_studies),
            button("Groups…", self._ask_groups, tooltip="A table with the columns subject and group"),
            *("Map", self.kind, "Controls", self.controls, "Subject", self.subject),
        )
        new = button(
            "New…", self._ask_new, tooltip="From a folder of studies. Every change is saved at once."
        )
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(row(new, button("Open…", self._ask_cohort), self._of_open_cohort, None))
        state.changed.subscribe(lambda _: self._refresh())
        self._refresh()

    def _refresh(self) -> None:
        state = self._state
        self._of_open_cohort.setEnabled(state.is_open)
        self.kind.set_value(state.kind)
        if not state.is_open:
            return
        self.controls.set_options({group: shortened(group, _LONGEST_NAME) for group in state.cohort.groups})
        self.controls.set_value(state.cohort.controls)
        names: dict[str | Document, str] = {subject: subject for subject in state.cohort.subjects}
        names |= {document: f"Open: {name}" for document, name in state.session.names().items()}
        self.subject.set_options({key: shortened(name, _LONGEST_NAME) for key, name in names.items()})
        self.subject.set_value(state.subject)

    def _ask_new(self) -> None:
        def ask_name(folder: Path) -> None:
            def create(path: Path) -> None:
                check_suffix(path, SUFFIX)
                self._state.create([folder], path)

            ask_save(self, "Save the cohort", folder / folder.name, {SUFFIX: "Cohort"}, create)

        ask_folder(self, "Choose a folder of studies", ask_name)

    def _ask_cohort(self) -> None:
        ask_open(self, "Open a cohort", self._state.open, kinds=f"Cohorts (*{SUFFIX})")

    def _ask_studies(self) -> None:
        ask_open_many(self, "Add studies", self._state.add, kinds=f"Studies (*{STUDY_SUFFIX})")

    def _ask_groups(self) -> None:
        ask_open(self, "Read the groups", self._state.read_groups, kinds="Tables (*.csv *.tsv *.txt)")
