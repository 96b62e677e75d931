"""The points and attributes of the picked electrode, or of several, averaged over beats."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QLineEdit

from bspm.analysis.attributes import AttributeTable, attribute_table
from bspm.devices.output import write_csv
from bspm.model.errors import InputError
from bspm.viewer.panel import Table
from bspm.viewer.panels.beat_box import BeatBox
from bspm.viewer.panels.lead import picked_row
from bspm.viewer.state.events import Change
from bspm.viewer.state.jobs import Job
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Choice, row
from bspm.viewer.widgets.dialogs import CSV_FORMAT
from bspm.viewer.widgets.table_panel import TablePanel


class AttributesPanel(TablePanel):
    title = "Waves"
    hint = "Each beat is delineated by itself in each lead. Points count from the template's first sample."
    follows = Change.STUDY | Change.LEAD | Change.BEAT

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.leads = Choice({"picked": "picked", "all": "all", "typed": "these"}, lambda _: self.redraw())
        self.typed = QLineEdit(placeholderText="A1, A2")
        self.typed.editingFinished.connect(self.redraw)
        self.beats = BeatBox(session, self.redraw, single=True)
        self.add_controls(row("Beats", self.beats, "Leads", self.leads, self.typed, None))
        self.add_export("Save every beat as CSV…", CSV_FORMAT, partial(self._save, AttributeTable.by_beat))
        self.add_export(
            "Save each lead's means as CSV…", CSV_FORMAT, partial(self._save, AttributeTable.by_lead)
        )

    def refresh(self, changed: Change) -> None:
        self.typed.setVisible(self.leads.value == "typed")
        super().refresh(changed)

    def table(self) -> Table:
        found = self._found()
        rebuilt = all(label in self.study.bad_leads for label in found.labels)
        self.set_detail(found.title + ", rebuilt" * rebuilt)
        return found.measures()

    def _found(self) -> AttributeTable:
        return self.result(attribute_table, self.study, leads=self._labels(), beats=self.beats.choice)

    def _labels(self) -> tuple[str, ...] | None:
        if self.leads.value == "all":
            return None
        if self.leads.value == "picked":
            picked_row(self.study, self.session.lead)
            return (self.session.lead,)
        if not (labels := tuple(filter(None, map(str.strip, self.typed.text().split(","))))):
            raise InputError("Type the leads' labels, with commas between them.")
        return labels

    def _save(self, rows: Callable[[AttributeTable], Table], path: Path) -> Job | None:
        found = self._found()
        return self.session.write(path, lambda _, progress: write_csv(path, *rows(found)))
