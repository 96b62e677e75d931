"""The error of QT at each level of heart rate, on simulated ten-minute exercise tests."""

import numpy as np

import bspm
from bspm.analysis.rate_templates import rate_templates
from bspm.simulate.hearts import HEARTS
from bspm.simulate.recording import simulate

CASES = [("frank7", heart, seed) for heart in HEARTS for seed in range(4)] + [
    ("standard10", "normal", 4),
    ("cardiag80", "normal", 5),
]


def errors_ms(layout_name: str, heart: str, seed: int) -> np.ndarray:
    """Against the mean true QT of the beats in each template."""
    layout = bspm.read_layout(layout_name)
    simulation = simulate(
        layout, heart=heart, seed=seed, rhythm="exercise", seconds=600, rate_hz=512, ectopics=0.02
    )
    study, truth = bspm.analyze(simulation.recording, layout=layout), simulation.truth
    true_ms = truth.qt_ms[np.abs(study.beats.times_s[:, None] - truth.times_s).argmin(axis=1)]
    found = rate_templates(study)
    return np.array(
        [
            level.template.qt_ms - true_ms[level.beats[found.used[level.beats]]].mean()
            if level.template
            else np.nan
            for level in found.levels
        ]
    )


if __name__ == "__main__":
    for case in CASES:
        errors = errors_ms(*case)
        print(
            "{:10} {:16} {}".format(*case),
            *(f"{error:3.0f}" for error in errors),
            f"| {np.abs(errors).max():4.1f} ms",
        )
