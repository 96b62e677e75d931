"""How well electrodes are rebuilt, judged and registered, on measured beats and simulated hearts.

python -m benchmarks.geometry DATA_FOLDER
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from scipy.interpolate import RBFInterpolator

import bspm
from bspm.geometry.builtin import builtin_layout
from bspm.geometry.doubts import layout_doubts
from bspm.geometry.interpolation import rebuild_operator
from bspm.geometry.kernels import choose_kernel
from bspm.geometry.misfits import find_misfits
from bspm.maps import compare, integral
from bspm.model.arrays import Floats
from bspm.model.layout import Layout
from bspm.model.study import Study
from bspm.simulate.hearts import HEARTS
from bspm.simulate.recording import simulate
from tests import measured

GRIDS = ("cardiag80", "activetwo64", "activetwo128", "grid192", "activetwo256")
SPLITS, TRIALS, SEEDS = 5, 10, 4


def repair_percent(person: measured.Measured, method: str, seed: int) -> float:
    """The error within 60 ms of the QRS peak, with a tenth of the electrodes hidden at a time."""
    layout = person.layout()
    peak = person.uv[layout.mapped].std(axis=0).argmax()
    qrs, wrong = person.uv[:, peak - 60 : peak + 60], 0.0
    for hidden in np.array_split(np.random.default_rng(seed).permutation(np.flatnonzero(layout.mapped)), 10):
        good = ~np.isin(np.arange(len(qrs)), hidden)
        if method == "thin-plate":
            found = RBFInterpolator(person.xyz[good & layout.mapped], qrs[good & layout.mapped])(
                person.xyz[~good]
            )
        else:
            kernel = choose_kernel(layout, person.uv, good)
            found = rebuild_operator(layout, good, kernel=kernel, method=method) @ qrs[good]
        wrong += (found - qrs[~good]).var(axis=1).sum()
    return 100 * np.sqrt(wrong / qrs[layout.mapped].var(axis=1).sum())


def faulty_beats(layout: Layout, uv: Floats, fault: str, count: int) -> Iterator[tuple[Floats, set[int]]]:
    rng, on = np.random.default_rng(0), np.flatnonzero(layout.mapped)
    sizes = np.ptp(uv[on], axis=1)
    for _ in range(count):
        wrong, (row, other) = uv.copy(), rng.choice(on, 2, replace=False).tolist()
        if fault == "misplaced":
            row = int(rng.choice(on[sizes > np.median(sizes)]))
            wrong[row] = uv[np.corrcoef(uv)[row].argmin()]
        elif fault == "inverted":
            wrong[row] = -uv[row]
        else:
            wrong[[row, other]] = uv[[other, row]]
        yield wrong, {row, other} if fault == "swapped" else {row}


def judge(name: str, beats: list[tuple[Layout, Floats]], count: int) -> None:
    clean = sum(len(find_misfits(layout, uv, layout.mapped)) for layout, uv in beats)
    doubted = sum(len(layout_doubts(layout, uv, layout.mapped)) for layout, uv in beats)
    print(f"{name}: {len(beats)} sound beats, {clean} electrodes rejected, {doubted} doubts")
    for fault in ("misplaced", "inverted", "swapped"):
        found = total = false = 0
        for layout, uv in beats:
            for wrong, rows in faulty_beats(layout, uv, fault, count):
                misfits = set(find_misfits(layout, wrong, layout.mapped).tolist())
                found, total, false = (
                    found + len(misfits & rows),
                    total + len(rows),
                    false + len(misfits - rows),
                )
        print(f"  {fault}: {found} of {total} found, {false} good ones rejected")


def reversed_strips(beats: list[tuple[Layout, Floats]]) -> None:
    found = 0
    for index, (layout, uv) in enumerate(beats):
        columns = layout.cells[:, 0]
        strip, wrong = np.flatnonzero(columns == index % (columns.max() + 1)), uv.copy()
        wrong[strip] = uv[strip[::-1]]
        named = f" {layout.labels[strip[0]]} to {layout.labels[strip[-1]]} "
        found += any(named in doubt for doubt in layout_doubts(layout, wrong, layout.mapped))
    print(f"  reversed strip: {found} of {len(beats)} named")


def simulated(name: str, **scenario: object) -> Study:
    layout = builtin_layout(name)
    return bspm.analyze(simulate(layout, rate_hz=500, **scenario).recording, layout=layout)


def likeness(name: str, a: Study, b: Study) -> None:
    found = compare(integral(a, "qrs"), integral(b, "qrs"))
    print(f"{name}: r {found.correlation:.4f}, relative difference {100 * found.relative_difference:.2f} %")


def main(data: Path) -> None:
    people = {load.__name__: load(data) for load in (measured.dalhousie, measured.nijmegen, measured.utah)}
    for method, (name, person) in product(("auto", "laplacian", "thin-plate"), people.items()):
        errors = [repair_percent(person, method, seed) for seed in range(SPLITS)]
        print(
            f"Repair, {method}, {name}: mean {np.mean(errors):.1f} % ({min(errors):.1f} to {max(errors):.1f})"
        )

    judge("Measured", [(person.layout(), person.uv[:, ::2]) for person in people.values()], 10 * TRIALS)
    beats = []
    for layout, heart, seed in product(map(builtin_layout, GRIDS), HEARTS, range(SEEDS)):
        uv = simulate(layout, heart=heart, seed=seed, seconds=3, rate_hz=250).truth.beat_uv
        beats.append((layout, uv + np.random.default_rng(seed).normal(0, 2, uv.shape)))
    judge("Simulated", beats, TRIALS)
    reversed_strips(beats)

    for heart in HEARTS:
        likeness(
            f"80 and 256 electrodes, {heart}",
            simulated("cardiag80", heart=heart),
            simulated("activetwo256", heart=heart, take=1),
        )
    patient = people["dalhousie"]
    likeness(
        "Odd and even electrodes", *(patient.pick(list(range(first, 120, 2))).study() for first in (0, 1))
    )
    for scale in (0.85, 1.15):
        likeness(
            f"Moved, and scaled by {scale}",
            patient.study(),
            replace(patient, xyz=scale * patient.xyz + 500).study(),
        )
    takes = [integral(simulated("cardiag80", take=take), "qrs") for take in range(20)]
    shares = [compare(a, b).share_beyond_noise for a, b in zip(takes[::2], takes[1::2], strict=True)]
    print(f"Repeat recordings: {100 * np.mean(shares):.1f} % of the skin beyond the noise")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
