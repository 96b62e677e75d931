"""What the operator watches while the electrodes are on."""

from bspm.viewer.panels.live_average import LiveAveragePanel, LiveLatePanel, LiveNoisePanel
from bspm.viewer.panels.live_beat import LiveLoopPanel, LiveMapPanel
from bspm.viewer.panels.live_controls import LiveControls
from bspm.viewer.panels.live_electrodes import LiveElectrodesPanel
from bspm.viewer.panels.live_traces import LiveTracesPanel
from bspm.viewer.state.live import LiveState
from bspm.viewer.workspace import Column, Row, Workspace


def build(workspace: Workspace) -> None:
    state = LiveState(workspace.session)
    workspace.add_toolbar(LiveControls(state))
    now = Row(LiveTracesPanel(state), LiveElectrodesPanel(state), LiveLoopPanel(state), shares=(50, 31, 19))
    beats = LiveMapPanel(state), LiveAveragePanel(state), LiveNoisePanel(state), LiveLatePanel(state)
    workspace.arrange(Column(now, Row(*beats, shares=(31, 26, 24, 19))))
