"""The torso and the flat map, over the traces that drive them."""

from bspm.viewer.panels.all_leads import AllLeadsPanel
from bspm.viewer.panels.lead import LeadPanel
from bspm.viewer.panels.lead_scalogram import LeadScalogramPanel
from bspm.viewer.panels.magnitude import MagnitudePanel
from bspm.viewer.panels.map_controls import MapControls
from bspm.viewer.panels.maps import FlatPanel, TorsoPanel
from bspm.viewer.workspace import Column, Row, Workspace


def build(workspace: Workspace) -> None:
    session = workspace.session
    solid, flat = TorsoPanel(session), FlatPanel(session)
    flat.flat.columns_changed.connect(solid.torso.share_columns)
    maps = Row(solid, flat, shares=(40, 60))
    beside = Column(LeadPanel(session), LeadScalogramPanel(session), MagnitudePanel(session))
    workspace.add_toolbar(MapControls(session))
    workspace.arrange(Row(Column(maps, AllLeadsPanel(session), shares=(2, 1)), beside, shares=(76, 24)))
