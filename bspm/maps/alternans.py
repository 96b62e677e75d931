"""T-wave alternans on the torso."""

from bspm.analysis.alternans import Alternans
from bspm.maps.electrodes import electrode_map
from bspm.model.errors import AnalysisError
from bspm.model.map import Map
from bspm.model.study import Study


def alternans_map(study: Study, found: Alternans) -> Map:
    """Each electrode's voltage above its noise. Without alternans there is no map: it would be noise."""
    study.require_layout()
    if not found.present:
        raise AnalysisError(
            f"No alternans stands above the noise in {study.subject}, so there is none to map."
        )
    return electrode_map(
        study,
        found.by_lead.voltage_uv,
        unit="µV",
        kind="alternans",
        title="T-wave alternans",
        detail=found.stretch,
        signed=False,
    )
