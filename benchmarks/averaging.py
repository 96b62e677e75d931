"""The whole analysis against the simulator's right answer, with ectopics, noise and faulty electrodes.

python benchmarks/averaging.py
"""

from itertools import product

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize_scalar

import bspm
from bspm.simulate.hearts import HEARTS
from bspm.simulate.recording import simulate

FAULTS = ("unconnected", "noisy", "moving", "misplaced")
SAME_BEAT_S = 0.15


def beat_errors(study, truth):
    """The shape's error in µV, and those of the QRS and QRST integrals in percent."""
    template, limits = study.template, truth.limits_ms
    sound = study.good & ~np.isin(template.labels, list(truth.faulty))
    found = CubicSpline(template.times_ms, template.uv[sound], axis=1)
    inside = (truth.around_ms >= limits["p_onset"]) & (truth.around_ms <= limits["t_offset"])
    times_ms, right = truth.around_ms[inside], truth.beat_uv[sound][:, inside]

    def misfit(peak_ms):
        return np.sqrt((found(peak_ms + times_ms) - right).var(axis=1).mean())

    coarse = min(template.fiducial_ms + np.arange(-60, 60, 3), key=misfit)
    peak_ms = minimize_scalar(misfit, bounds=(coarse - 3, coarse + 3)).x
    errors = [misfit(peak_ms)]
    for end in ("qrs_offset", "t_offset"):
        span = (times_ms >= limits["qrs_onset"]) & (times_ms <= limits[end])
        area = right[:, span].sum(axis=1)
        errors.append(
            100 * np.linalg.norm(found(peak_ms + times_ms[span]).sum(axis=1) - area) / np.linalg.norm(area)
        )
    return errors


def measure(layout, heart, seed):
    options = {"ectopics": 0.05, "faults": FAULTS, "mains_hz": (50, 60)[seed % 2]}
    made = simulate(layout, heart=heart, seed=seed, seconds=60, **options)
    study, truth = bspm.analyze(made.recording, layout=layout), made.truth
    near = np.abs(study.beats.times_s[:, None] - truth.times_s) < SAME_BEAT_S
    averaged = near[study.beats.averaged].any(axis=0)
    shape_uv, qrs, qrst = beat_errors(study, truth)
    return {
        "beats missed": (~near.any(axis=0)).sum(),
        "false beats": (~near.any(axis=1)).sum(),
        "ectopics averaged": (averaged & truth.ectopic).sum(),
        "normal beats averaged, %": 100 * averaged[~truth.ectopic].mean(),
        "faults missed": len(set(truth.faulty) - set(study.bad_leads)),
        "good electrodes rejected": len(set(study.bad_leads) - set(truth.faulty)),
        "shape error, µV": shape_uv,
        "QRS integral error, %": qrs,
        "QRST integral error, %": qrst,
    }


if __name__ == "__main__":
    layouts = [bspm.read_layout(name) for name in ("cardiag80", "activetwo128")]
    rows = [measure(*case) for case in product(layouts, HEARTS, (1, 2))]
    print(f"{len(rows)} recordings{'least':>22}{'median':>8}{'most':>8}")
    for name in rows[0]:
        print(
            f"{name:<27}"
            + "".join(f"{value:8.1f}" for value in np.quantile([row[name] for row in rows], [0, 0.5, 1]))
        )
