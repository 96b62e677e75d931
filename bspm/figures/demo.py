"""The simulated subjects of the demo. Each goes through the same analysis as a file from an amplifier."""

from dataclasses import dataclass, field
from typing import Any

from bspm.analysis.pipeline import analyze
from bspm.geometry.builtin import builtin_layout
from bspm.model.progress import Progress, silent
from bspm.model.settings import Settings
from bspm.model.study import Study
from bspm.simulate.recording import Simulation, simulate
from bspm.simulate.scenario import LatePotential


@dataclass(frozen=True)
class DemoSubject:
    name: str
    layout: str
    options: dict[str, Any] = field(default_factory=dict)  # of `simulate`

    def simulation(self) -> Simulation:
        return simulate(builtin_layout(self.layout), **self.options)

    @property
    def settings(self) -> Settings:
        return Settings().changed(study={"subject": self.name})

    def study(self, *, progress: Progress = silent) -> Study:
        simulation = self.simulation()
        return analyze(
            simulation.recording, layout=simulation.layout, settings=self.settings, progress=progress
        )


_QUIET = {"white_uv": 1.5, "muscle_uv": 2.0}  # as a verdict on late potentials needs

PATIENT = DemoSubject(
    "Anterior infarct",
    "activetwo128",
    {
        "heart": "anterior-infarct",
        "seed": 1,
        "seconds": 150,
        **_QUIET,
        "ectopics": 0.04,
        "faults": ("flat", "noisy"),
        "late_potential": LatePotential(size_uv=15, position_ms=65),
    },
)
CONTROL = DemoSubject("Normal heart", "cardiag80", {"seed": 2, "seconds": 60, **_QUIET})

_PATIENT_SHARE = 0.8  # of the work


def demo_studies(*, progress: Progress = silent) -> list[Study]:
    """A patient and a control, recorded with different layouts. Both keep their recordings."""
    return [
        PATIENT.study(progress=lambda step, done: progress(step, _PATIENT_SHARE * done)),
        CONTROL.study(progress=lambda step, done: progress(step, 1 - (1 - _PATIENT_SHARE) * (1 - done))),
    ]
