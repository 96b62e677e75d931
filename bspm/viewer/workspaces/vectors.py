"""The loops in the torso and in the planes, over the leads that drive them."""

from contextlib import suppress

from bspm.analysis.vectors import vectors
from bspm.model.errors import AnalysisError
from bspm.viewer.panels.ecg_paper import EcgPaperPanel
from bspm.viewer.panels.loops import LOOP_CHOICES, LoopsPanel, PlanesPanel
from bspm.viewer.panels.setting_controls import setting_choice, xyz_choice
from bspm.viewer.panels.vector_measures import FrankLeadsPanel, VectorMeasuresPanel
from bspm.viewer.widgets.controls import Segments, row
from bspm.viewer.workspace import Column, Row, Tabs, Workspace

_ORIGINS = {"baseline": "The baseline", "qrs_onset": "The QRS onset"}


def build(workspace: Workspace) -> None:
    def show(waves: tuple[str, ...]) -> None:
        """One loop alone is enlarged, so the cursor goes into it, and the heart vector stays in view."""
        loops.redraw()
        planes.redraw()
        if len(waves) == 1:
            with suppress(AnalysisError, KeyError):  # the panels say why there is no such loop
                session.set_time(vectors(session.study).loops[waves[0]].peak_ms)

    session, shown = workspace.session, Segments(LOOP_CHOICES, show)
    loops, planes = LoopsPanel(session, shown), PlanesPanel(session, shown)
    origin = setting_choice(session, "vectors", "origin", _ORIGINS)
    workspace.add_toolbar(row(shown, None, "X, Y, Z from", xyz_choice(session), "Zero at", origin))
    workspace.arrange(
        Row(
            Column(Tabs(loops, EcgPaperPanel(session)), FrankLeadsPanel(session), shares=(72, 28)),
            Column(planes, VectorMeasuresPanel(session), shares=(45, 55)),
            shares=(46, 54),
        )
    )
