"""The error of QT at each level of heart rate, on simulated ten-minute exercise tests to 150 a minute."""

import numpy as np

import bspm
from bspm.analysis.rate_templates import rate_templates
from bspm.simulate.hearts import HEARTS
from bspm.simulate.recording import simulate

CASES = [
    *(("frank7", "normal", seed) for seed in (0, 6, 7)),
    ("standard10", "normal", 8),
    ("cardiag80", "normal", 9),
    *(("frank7", heart, seed) for heart in HEARTS for seed in (2, 3)),
]


def errors_ms(layout_name, heart, seed):
    """Against the mean true QT of each template's beats; and whether the level is marked as P on T."""
    layout = bspm.read_layout(layout_name)
    options = {"rhythm": "exercise", "seconds": 600, "rate_hz": 512, "ectopics": 0.02}
    simulation = simulate(layout, heart=heart, seed=seed, **options)
    study, truth = bspm.analyze(simulation.recording, layout=layout), simulation.truth
    true_ms = truth.qt_ms[np.abs(study.beats.times_s[:, None] - truth.times_s).argmin(axis=1)]
    found = rate_templates(study)
    for level in found.levels:
        used = level.beats[found.used[level.beats]]
        yield level.template.qt_ms - true_ms[used].mean(), level.template.touches_p


if __name__ == "__main__":
    print("Errors in ms, slowest level first. * is marked as P on T, and nan has no QT.")
    for case in CASES:
        cells = (f"{error:5.1f}{'*' if marked else ' '}" for error, marked in errors_ms(*case))
        print("{:10} {:16} {}".format(*case), *cells, flush=True)
