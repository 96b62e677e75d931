"""A cohort's subjects beside their statistics."""

from bspm.viewer.panels import cohort
from bspm.viewer.panels.cohort_controls import CohortControls
from bspm.viewer.panels.cohort_members import MembersPanel
from bspm.viewer.state.cohort import CohortState
from bspm.viewer.workspace import Row, Tabs, Workspace

_STATISTICS = (
    cohort.DeparturePanel,
    cohort.MeansPanel,
    cohort.GroupTestPanel,
    cohort.SimilarityPanel,
    cohort.BasisPanel,
    cohort.MeasuresPanel,
    cohort.SpectraPanel,
)


def build(workspace: Workspace) -> None:
    state = CohortState(workspace.session)
    workspace.session.cohort_wanted.subscribe(state.open)
    workspace.add_toolbar(CohortControls(state))
    workspace.arrange(
        Row(MembersPanel(state), Tabs(*(panel(state) for panel in _STATISTICS)), shares=(42, 58))
    )
