"""Templates by heart rate: the levels, one level's beats, and the templates overlaid."""

from bspm.viewer.panels.level_beats import LevelBeatsPanel
from bspm.viewer.panels.level_outliers import OutliersPanel
from bspm.viewer.panels.level_table import LevelTablePanel
from bspm.viewer.panels.rate_curve import RateCurvePanel
from bspm.viewer.panels.rate_templates import TemplatesPanel
from bspm.viewer.widgets.settings_form import SettingsPanel
from bspm.viewer.workspace import Column, Row, Tabs, Workspace


def build(workspace: Workspace) -> None:
    session = workspace.session
    above = Row(RateCurvePanel(session), OutliersPanel(session), shares=(3, 2))
    left = Column(above, LevelBeatsPanel(session), shares=(2, 3))
    tabs = Tabs(TemplatesPanel(session), LevelTablePanel(session), SettingsPanel(session, "templates"))
    workspace.arrange(Row(left, tabs, shares=(64, 36)))
