"""Every electrode's averaged beat at its place."""

from bspm.maps.intervals import beat_span_ms, span_ms
from bspm.viewer.panel import Panel, Table
from bspm.viewer.panels.all_leads import template_table
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Segments
from bspm.viewer.widgets.correction_menus import show_lead_menu
from bspm.viewer.widgets.trace_grid import TraceGrid

_PARTS = {"beat": "Beat", "p": "P", "qrs": "QRS", "stt": "ST-T"}


class TorsoTracesPanel(Panel):
    title = "Every electrode"
    hint = "Each electrode at its place on the flat torso. Click one to pick it; right-click to mark it."
    follows = Change.STUDY | Change.LEAD

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.grid = TraceGrid()
        self.grid.picked.connect(session.pick_lead)
        self.grid.menu_wanted.connect(lambda label, place: show_lead_menu(self, session, label, place))
        self.part = Segments(_PARTS, lambda _: self.redraw())
        self.add_tool(self.part)
        self.set_view(self.grid)

    def refresh(self, changed: Change) -> None:
        study, part = self.study, self.part.value
        self.grid.selected = self.session.lead
        self.grid.set_theme(self.theme)
        if changed != Change.LEAD:
            self.grid.show_study(study, beat_span_ms(study) if part == "beat" else span_ms(study, part))
        self.set_detail(f"The averaged beat; {self.session.lead} is picked")

    def caption(self) -> str:
        return "The averaged beat at every electrode"

    def table(self) -> Table:
        return template_table(self.study)
