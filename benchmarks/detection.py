"""Our detectors and delineator beside SleepECG and NeuroKit2, on cardiologists' marks.

    python benchmarks/detection.py FOLDER [--only beats|waves|templates]

FOLDER holds PhysioNet's mitdb, nstdb, ludb and qtdb; the peers come with the `peers` extra. Times are CPU
times from one run, each record's better of two. The default detector and the delineator were trained on
mitdb, ludb and qtdb: `training/cross_validate.py` gives their figures on records that they have not seen.
"""

import argparse
import time
import warnings
from functools import partial, reduce
from operator import add
from pathlib import Path

import numpy as np

import bspm
from bspm.analysis.scoring import MarkedRecord, marked_headers, read_marked, score_beats, score_waves
from bspm.dsp import delineate, detect_beats
from bspm.dsp.detection.detect import DETECTORS
from bspm.model.points import POINTS
from bspm.model.settings import Settings
from bspm.model.settings.detection import DetectionSettings
from bspm.simulate.hearts import HEARTS
from bspm.simulate.recording import simulate

LIMITS = {
    "p_onset": "ECG_P_Onsets",
    "p_offset": "ECG_P_Offsets",
    "qrs_onset": "ECG_R_Onsets",
    "qrs_offset": "ECG_R_Offsets",
    "t_offset": "ECG_T_Offsets",
}
"""With NeuroKit2's names."""

RATES_BPM = (45, 70, 100, 140)


def records(folder: Path, mark: str, *, all_leads: bool = False) -> list[MarkedRecord]:
    headers, _ = marked_headers([folder], mark)
    return [read_marked(header, mark, Settings(), all_leads=all_leads) for header in headers]


def sleepecg_beats(uv: np.ndarray, rate_hz: float) -> np.ndarray:
    from sleepecg import detect_heartbeats

    return detect_heartbeats(uv[0], rate_hz)


def neurokit_beats(uv: np.ndarray, rate_hz: float) -> np.ndarray:
    import neurokit2 as nk

    clean = nk.ecg_clean(uv[0] / 1000, sampling_rate=int(rate_hz))
    return np.asarray(nk.ecg_peaks(clean, sampling_rate=int(rate_hz))[1]["ECG_R_Peaks"], int)


def neurokit_points(uv: np.ndarray, rate_hz: float) -> dict[str, np.ndarray]:
    import neurokit2 as nk

    uv = np.nan_to_num(uv)
    clean, beats = nk.ecg_clean(uv[0] / 1000, sampling_rate=int(rate_hz)), neurokit_beats(uv, rate_hz)
    try:
        found = nk.ecg_delineate(clean, beats, sampling_rate=int(rate_hz), method="prominence")[1]
    except (IndexError, ValueError):
        found = {}
    return {name: np.array(found.get(LIMITS.get(name), []), float) for name in POINTS}


def our_points(uv: np.ndarray, rate_hz: float) -> dict[str, np.ndarray]:
    return delineate(uv, rate_hz, detect_beats(uv, rate_hz))


def cpu_s(function, *arguments) -> float:
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


def print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print("|---" * len(titles) + "|")


def beats(folder: Path) -> None:
    ours = {
        f"bspm {name}": partial(detect_beats, settings=DetectionSettings(detector=name)) for name in DETECTORS
    }
    detectors = ours | {"SleepECG": sleepecg_beats, "NeuroKit2": neurokit_beats}
    both = [records(folder / name, "atr", all_leads=True) for name in ("mitdb", "nstdb")]
    # Taking turns on each record exposes all to the same load.
    times = [
        [[cpu_s(detect, record.uv[:1], record.rate_hz) for detect in detectors.values()] for _ in range(2)]
        for record in both[0]
    ]
    seconds = dict(zip(detectors, np.min(times, axis=1).sum(axis=0), strict=True))
    print_header("Errors, %", "mitdb", "both leads", "nstdb", "both leads", "time over SleepECG's")
    for name, detect in detectors.items():
        errors = []
        for database in both:
            for count in (1, 2):
                scores = (score_beats(one, detect(one.uv[:count], one.rate_hz)) for one in database)
                possible = name in ours or count == 1
                errors.append(f"{reduce(add, scores).to_dict()['error_percent']:.2f}" if possible else "")
        print_row(name, *errors, f"{seconds[name] / seconds['SleepECG']:.2f}")


def waves(folder: Path) -> None:
    print_header("Mean ± SD, ms", *LIMITS, "least found %", "P invented %")
    for database, mark in [("ludb", "ii"), ("qtdb", "q1c")]:
        marked = records(folder / database, mark)
        for name, find in [("bspm", our_points), ("NeuroKit2", neurokit_points)]:
            total = reduce(add, (score_waves(one, find(one.uv, one.rate_hz)) for one in marked)).to_dict()
            points = [total["points"][limit] for limit in LIMITS]
            errors = (f"{point['mean_ms']:+.1f} ± {point['sd_ms']:.1f}" for point in points)
            found = min(point["found_percent"] for point in points)
            print_row(
                f"{database} {mark}, {name}", *errors, f"{found:.1f}", f"{total['p_invented_percent']:.1f}"
            )


def templates(_: Path) -> None:
    """Whole analyses of simulated hearts, against the times at which their sources start and stop."""
    layout, errors = bspm.read_layout("cardiag80"), []
    for heart in HEARTS:
        for seed, bpm in enumerate(RATES_BPM):
            made = simulate(layout, heart=heart, seed=seed, bpm=bpm, seconds=30, rate_hz=500)
            study, truth = bspm.analyze(made.recording, layout=layout), made.truth
            beats_s = study.beats.times_s[study.beats.averaged]
            lag_s = np.median(
                truth.times_s[np.abs(truth.times_s - beats_s[:, None]).argmin(axis=1)] - beats_s
            )
            found = np.array([study.waves.common(limit) for limit in LIMITS], float)
            true = np.array([truth.limits_ms[limit] for limit in LIMITS])
            errors.append(found - study.template.fiducial_ms - 1000 * lag_s - true)
    print_header(f"{len(errors)} simulated templates, ms", *LIMITS)
    print_row("mean ± SD", *(f"{np.nanmean(e):+.1f} ± {np.nanstd(e):.1f}" for e in np.transpose(errors)))
    print_row("largest", *(f"{np.nanmax(np.abs(e)):.1f}" for e in np.transpose(errors)))
    print_row("missing", *np.isnan(errors).sum(axis=0))


PARTS = {"beats": beats, "waves": waves, "templates": templates}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=PARTS)
    options = parser.parse_args()
    warnings.filterwarnings("ignore", module="neurokit2")
    for name in [options.only] if options.only else PARTS:
        PARTS[name](options.folder)


if __name__ == "__main__":
    main()
