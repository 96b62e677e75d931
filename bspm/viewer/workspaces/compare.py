"""Two studies' maps and their difference, over the numbers and the loops."""

from bspm.viewer.panels.compare_controls import CompareControls
from bspm.viewer.panels.compare_maps import FlatComparison, TorsoComparison
from bspm.viewer.panels.compare_measures import CoursePanel, IntervalsPanel, OverlaidLoopsPanel
from bspm.viewer.state.compare import Comparing
from bspm.viewer.workspace import Column, Row, Tabs, Workspace


def build(workspace: Workspace) -> None:
    comparing = Comparing(workspace.session)
    maps = Tabs(FlatComparison(comparing), TorsoComparison(comparing))
    below = Row(
        IntervalsPanel(comparing), CoursePanel(comparing), OverlaidLoopsPanel(comparing), shares=(28, 30, 42)
    )
    workspace.add_toolbar(CompareControls(comparing))
    workspace.arrange(Column(maps, below, shares=(63, 37)))
