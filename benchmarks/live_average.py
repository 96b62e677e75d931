"""The running average against the offline one on the PTB records, just before it would be made afresh.

python -m benchmarks.live_average DATA
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

import bspm
from bspm.analysis.live.average import RunningAverage
from bspm.analysis.steps.channels import choose_channels
from tests.amplifier import difference_uv

FIRST_S, LAST_S, STEP_S = 6.0, 95.0, 2.6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    for path in sorted((parser.parse_args().data / "ecg" / "ptbdb").rglob("*.hea")):
        whole = bspm.read(path)
        running = RunningAverage(choose_channels(whole.labels, None), bspm.Settings())
        for seconds in np.arange(FIRST_S, min(LAST_S, whole.duration_s), STEP_S):
            so_far = replace(whole, n_samples=round(seconds * whole.rate_hz), segments=())
            running.update(so_far)
        live, offline = running.study.template, bspm.analyze(so_far).template
        apart_uv = difference_uv(live, offline)
        print(f"{path.stem}: {live.n_beats} and {offline.n_beats} beats, {apart_uv:.2f} µV RMS")


if __name__ == "__main__":
    main()
