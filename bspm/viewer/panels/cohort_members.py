"""The cohort's subjects and their measures."""

from pathlib import Path

from PySide6.QtWidgets import QTableView

from bspm.cohort.map_set import map_set
from bspm.cohort.overview import Overview, overview
from bspm.devices.output import write_csv
from bspm.model.errors import BspmError, CancelledError
from bspm.storage.study_file import load
from bspm.viewer.panel import Table
from bspm.viewer.state.cohort import CohortState
from bspm.viewer.state.events import Change
from bspm.viewer.widgets.controls import button, label
from bspm.viewer.widgets.dialogs import ask
from bspm.viewer.widgets.table_panel import TablePanel

_SHOWN = {
    "subject": "Subject",
    "group": "Group",
    "area_percent": "Area %",
    "peak_sd": "Peak SD",
    "non_dipolar_percent": "NDC %",
    "sdat_ms": "SDAT ms",
}


class MembersPanel(TablePanel):
    title = "Subjects"
    hint = (
        "Click a subject to see its departure and its neighbours. Area is the share of the skin beyond 2 SD "
        "of the controls, Peak the largest departure, and NDC the non-dipolar content."
    )
    follows = Change.NOTHING
    needs_study = False

    def __init__(self, state: CohortState) -> None:
        super().__init__(state.session)
        self.state = state
        self.remarks = label(role="muted", wrap=True)
        self.view.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.open_button = button("Open study", self._open, tooltip="Show the chosen subject's study")
        self.remove_button = button(
            "Remove", self._remove, tooltip="From the cohort; the study stays on disk"
        )
        self.add_tool(self.open_button)
        self.add_tool(self.remove_button)
        self.add_controls(self.remarks, below=True)
        state.changed.subscribe(lambda _: self.redraw())

    def subject(self) -> str:
        return self.state.cohort.name

    def refresh(self, changed: Change) -> None:
        state = self.state
        chosen = state.is_open and state.subject in state.cohort.subjects
        self.open_button.setEnabled(chosen)
        self.remove_button.setEnabled(chosen)
        self.remarks.setText("")
        super().refresh(changed)
        self.set_detail(f"{state.cohort.name}, {len(state.cohort.members)}")
        if chosen:
            self.view.selectRow(state.cohort.subjects.index(str(state.subject)))

    def table(self) -> Table:
        """Subjects that cannot be measured are still listed, so that the one at fault can be removed."""
        cohort = self.state.cohort
        try:
            found = self._overview()
        except CancelledError:
            raise
        except BspmError as error:
            self.remarks.setText(str(error))
            return ["Subject", "Group"], [[member.subject, member.group] for member in cohort.members]
        notes = self.result(map_set, cohort, self.state.kind).notes
        self.remarks.setText(" ".join([*found.absent.values(), *notes]))
        return list(_SHOWN.values()), [[row[name] for name in _SHOWN] for row in found.subjects]

    def save_table(self, path: Path) -> None:
        found = self._overview()
        write_csv(path, found.header, found.rows)

    def row_clicked(self, row: int) -> None:
        self.state.choose_subject(self.state.cohort.subjects[row])

    def _overview(self) -> Overview:
        return self.result(overview, self.result(map_set, self.state.cohort, self.state.kind))

    def _remove(self) -> None:
        subject = str(self.state.subject)
        ask(
            self,
            "Remove a subject",
            f"Remove {subject} from the cohort?",
            {"Remove": lambda: self.state.remove([subject])},
        )

    def _open(self) -> None:
        session, cohort = self.session, self.state.cohort
        path = cohort.members[cohort.subjects.index(str(self.state.subject))].path
        if document := next((each for each in session.documents if each.path == path), None):
            session.select(document)
        else:
            session.add(load(path), path)
        session.workspace_wanted.emit("maps")
