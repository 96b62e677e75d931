"""Score every record with weights that were trained without it.

    python training/cross_validate.py FOLDER WORK

FOLDER holds PhysioNet's mitdb, ludb, qtdb and nstdb. WORK keeps the folds' weights, trained if missing.
"""

import argparse
import subprocess
import sys
from functools import reduce
from operator import add
from pathlib import Path

from folds import FOLDS, in_folds

from bspm.analysis.scoring import read_marked, score
from bspm.dsp.delineation import network
from bspm.dsp.detection import wavelet
from bspm.model.settings import Settings

MODELS = {"detector": wavelet, "delineator": network}
LIMITS = ("p_onset", "p_offset", "qrs_onset", "qrs_offset", "t_offset")
LUDB_LEADS = ("ii", "i", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6")
MARTINEZ = {
    "p_onset_share": 0.5,
    "p_offset_share": 0.9,
    "qrs_onset_share": 0.06,
    "qrs_offset_share": 0.1,
    "t_onset_share": 0.25,
    "t_offset_share": 0.4,
}


def use_fold(fold: int, folder: Path, work: Path) -> None:
    for name, model in MODELS.items():
        model.WEIGHTS_FILE = work / f"{name}{fold}.npz"
        model.stored_weights.cache_clear()
        if not model.WEIGHTS_FILE.is_file():
            script = Path(__file__).with_name(f"{name}.py")
            options = [folder, "--hold-out", str(fold), "-o", model.WEIGHTS_FILE]
            subprocess.run([sys.executable, script, *options], check=True, stdout=sys.stderr)


def held_out(database: Path, mark: str, work: Path, settings: Settings, *, all_leads: bool = False) -> dict:
    scores = []
    for fold in range(FOLDS):
        use_fold(fold, database.parent, work)
        for stem in (stem for stem, own in in_folds(database) if own == fold):
            record = read_marked(stem.with_suffix(".hea"), mark, settings, all_leads=all_leads)
            scores.append(score(record, settings, waves=mark != "atr"))
    return reduce(add, scores).to_dict()


def print_waves(title: str, total: dict) -> None:
    points = [total["points"][name] for name in LIMITS]
    errors = " | ".join(f"{point['mean_ms']:+.1f} ± {point['sd_ms']:.1f}" for point in points)
    found = min(point["found_percent"] for point in points)
    print(f"| {title} | {errors} | {found:.1f} | {total['p_invented_percent']:.1f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Score every record with weights trained without it.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("work", type=Path)
    options = parser.parse_args()
    folder, work = options.folder, options.work
    work.mkdir(parents=True, exist_ok=True)
    for all_leads in (False, True):
        total = held_out(folder / "mitdb", "atr", work, Settings(), all_leads=all_leads)
        print(f"mitdb, {'both leads' if all_leads else 'first lead'}: {total['error_percent']:.3f} % errors")
    print(f"\n| | {' | '.join(LIMITS)} | least found % | P invented % |\n{'|---' * 8}|")
    for database, mark in [("ludb", "ii"), ("qtdb", "q1c")]:
        by_shares = held_out(folder / database, mark, work, Settings().changed(waves=MARTINEZ))
        print_waves(f"{database} {mark}, Martínez's shares", by_shares)
    for database, mark in [("qtdb", "q1c"), *(("ludb", lead) for lead in LUDB_LEADS)]:
        print_waves(f"{database} {mark}", held_out(folder / database, mark, work, Settings()))


if __name__ == "__main__":
    main()
