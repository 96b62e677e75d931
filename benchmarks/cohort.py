"""The cohort statistics and the maps' standard errors, against simulations with a known answer.

python benchmarks/cohort.py
"""

import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import bspm
from bspm.cohort.clusters import group_test
from bspm.cohort.departure import LEVEL, departure
from bspm.cohort.map_set import map_set
from bspm.cohort.members import Cohort
from bspm.cohort.studies import member_of
from bspm.maps.intervals import INTERVALS
from bspm.model.study import Study
from bspm.simulate.recording import simulate

LAYOUT = bspm.read_layout("cardiag80")
CONTROLS, PATIENTS, STRANGERS, SPLITS, TAKES = 30, 20, 100, 200, 30


def person(**options: Any) -> Study:
    return bspm.analyze(
        simulate(LAYOUT, **{"seconds": 10, "rate_hz": 500} | options).recording, layout=LAYOUT
    )


def write_controls(folder: Path) -> Cohort:
    members = []
    for seed in range(1, CONTROLS + 1):
        study, path = person(seed=seed), folder / f"{seed}.bspm"
        bspm.save(study, path)
        members.append(replace(member_of(study, path), subject=str(seed), group="control"))
    return Cohort(name="Controls", members=tuple(members), controls="control")


def departures(cohort: Cohort) -> None:
    print(f"People outside the cohort, against {CONTROLS} controls")
    for heart, count in (
        ("normal", STRANGERS),
        ("anterior-infarct", PATIENTS),
        ("inferior-infarct", PATIENTS),
    ):
        studies = [person(heart=heart, seed=1000 + seed) for seed in range(count)]
        for kind in ("q", "qrs", "qrst"):
            maps = map_set(cohort, kind)
            guests = [maps.with_guest(study) for study in studies]
            found = [departure(each, each.subjects[-1]).to_dict(each) for each in guests]
            regions = dict(Counter(one["lowest_at"] for one in found).most_common())
            where = "" if heart == "normal" else f"; lowest at {regions}"
            area, peak = (sum(one[f"{name}_abnormal"] for one in found) for name in ("area", "peak"))
            print(f"  {count} {heart}, {kind}: abnormal by area {area}, by peak {peak}{where}")


def false_alarms(cohort: Cohort) -> None:
    print(f"The group test on {SPLITS} splits of the controls")
    random = np.random.default_rng(0)
    for size in (CONTROLS // 2, CONTROLS // 5):
        fired = 0
        for _ in range(SPLITS):
            groups = ["a" if rank < size else "b" for rank in random.permutation(CONTROLS)]
            split = cohort.grouped(dict(zip(cohort.subjects, groups, strict=True)))
            fired += group_test(map_set(split), "a", "b").p <= LEVEL
        print(f"  {size} against {CONTROLS - size}: fires in {100 * fired / SPLITS:.1f} %")


def standard_errors() -> None:
    print(f"The stated standard error over the SD between {TAKES} takes, both as an RMS over the electrodes")
    for options in ({}, {"seconds": 30}, {"seconds": 30, "seed": 2, "noise": 4}, {"seconds": 120, "seed": 1}):
        studies = [person(take=take, **options) for take in range(TAKES)]
        ratios = []
        for interval in INTERVALS:
            maps = [bspm.maps.integral(study, interval) for study in studies]
            stated = np.mean(np.square([map.standard_error for map in maps]))
            scatter = np.var([map.values for map in maps], axis=0, ddof=1).mean()
            ratios.append(f"{interval} {np.sqrt(stated / scatter):.2f}")
        print(f"  {options}: {', '.join(ratios)}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        cohort = write_controls(Path(folder))
        departures(cohort)
        false_alarms(cohort)
    standard_errors()


if __name__ == "__main__":
    main()
