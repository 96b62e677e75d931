"""The recording and its averages, beside the means to correct them."""

from bspm.viewer.panels.analysis_settings import AnalysisSettingsPanel
from bspm.viewer.panels.averages import AveragesPanel
from bspm.viewer.panels.beat_table import BeatTablePanel
from bspm.viewer.panels.lead_table import LeadTablePanel
from bspm.viewer.panels.recording import RecordingPanel
from bspm.viewer.panels.torso_traces import TorsoTracesPanel
from bspm.viewer.workspace import Column, Row, Tabs, Workspace


def build(workspace: Workspace) -> None:
    session = workspace.session
    below = Tabs(TorsoTracesPanel(session), AveragesPanel(session))
    beside = Tabs(BeatTablePanel(session), LeadTablePanel(session), AnalysisSettingsPanel(session))
    workspace.arrange(Row(Column(RecordingPanel(session), below), beside, shares=(71, 29)))
