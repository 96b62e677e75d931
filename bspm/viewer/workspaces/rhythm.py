"""The tachogram over the beats themselves, beside their measures."""

from bspm.viewer.panels.alternans import AlternansPanel
from bspm.viewer.panels.attributes import AttributesPanel
from bspm.viewer.panels.filters import FilterPanel
from bspm.viewer.panels.rhythm import SpectrumPanel, TachogramPanel, VariabilityPanel
from bspm.viewer.panels.stack import StackPanel
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Choice, row
from bspm.viewer.widgets.settings_form import SettingsPanel
from bspm.viewer.workspace import Column, Row, Tabs, Workspace


def build(workspace: Workspace) -> None:
    session = workspace.session
    beats = Tabs(StackPanel(session), SpectrumPanel(session), AlternansPanel(session), FilterPanel(session))
    measures = Tabs(VariabilityPanel(session), AttributesPanel(session), SettingsPanel(session, "rhythm"))
    workspace.add_toolbar(row("Electrode", _lead_choice(session), None))
    workspace.arrange(Row(Column(TachogramPanel(session), beats, shares=(36, 64)), measures, shares=(70, 30)))


def _lead_choice(session: Session) -> Choice:
    choice = Choice(
        {}, session.pick_lead, tooltip="For the stack, alternans and waves; a click on a map picks it too"
    )

    def follow(changed: Change) -> None:
        if changed & (Change.STUDY | Change.LEAD) and session.current is not None:
            choice.set_options(session.study.template.labels)
            choice.set_value(session.lead)

    session.changed.subscribe(follow)
    follow(Change.ALL)
    return choice
