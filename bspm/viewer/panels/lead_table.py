"""Every lead, its size and its noise, and why it is bad."""

from functools import partial

import numpy as np

from bspm.viewer.panel import Table
from bspm.viewer.state import corrections
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import button, row
from bspm.viewer.widgets.table_panel import TablePanel


class LeadTablePanel(TablePanel):
    title = "Leads"
    hint = "Bad leads come first. Size is from peak to peak, and noise is what is left in the average."
    follows = Change.STUDY | Change.LEAD
    stretched_column = 3

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view.setSelectionMode(self.view.SelectionMode.SingleSelection)
        self.bad = button("Mark bad", partial(self._mark, True), tooltip="Rebuild it from its neighbours")
        self.good = button("Mark good", partial(self._mark, False), tooltip="Keep it as it was recorded")
        self.add_controls(row(self.bad, self.good, None), below=True)

    def table(self) -> Table:
        template, bad = self.study.template, self.study.bad_leads
        sizes = zip(np.ptp(template.uv, axis=1).round().tolist(), template.noise_uv.tolist(), strict=True)
        good = [
            (label, int(size), noise, "")
            for label, (size, noise) in zip(template.labels, sizes, strict=True)
            if label not in bad
        ]
        return ["Lead", "Size (µV)", "Noise (µV)", "Bad"], [
            (name, None, None, bad[name]) for name in bad
        ] + good

    def refresh(self, changed: Change) -> None:
        lead, bad = self.session.lead, self.study.bad_leads
        if changed != Change.LEAD:
            super().refresh(changed)
        self.select_rows([index for index, cells in enumerate(self.model.rows) if cells[0] == lead])
        self.set_detail(f"{len(bad)} of {len(self.model.rows)} bad")
        self.bad.setEnabled(lead not in bad)
        self.good.setEnabled(lead in bad)

    def rows_selected(self, rows: list[int]) -> None:
        if rows:
            self.session.pick_lead(str(self.model.rows[rows[0]][0]))

    def _mark(self, bad: bool) -> None:
        corrections.mark_lead(self.session, self.session.lead, bad=bad)
