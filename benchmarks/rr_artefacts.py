"""RR artefacts and variability from the signal alone, against those from cardiologists' beat marks.

python benchmarks/rr_artefacts.py FOLDER    (WFDB records with .atr marks)

Records with paced beats, atrial fibrillation or flutter have no normal intervals, and are passed over.
"""

import sys
from pathlib import Path

import numpy as np
import wfdb

import bspm
from bspm.analysis.rhythm import rhythm
from bspm.dsp.rr_artefacts import NORMAL

SINUS = list("NLR")
ECTOPIC = {"ventricular": list("VE"), "fusion": list("F"), "supraventricular": list("AaJSje")}
PAIRED_WITHIN_S = 0.15


def main() -> None:
    flags: dict[str, list[bool]] = {name: [] for name in (*ECTOPIC, "normal, between normal ones")}
    errors: dict[str, list[float]] = {"sdnn_ms": [], "rmssd_ms": []}
    count = 0
    for path in sorted(Path(sys.argv[1]).glob("*.atr")):
        marks = wfdb.rdann(str(path.with_suffix("")), "atr")
        if "/" in marks.symbol or any(note.startswith("(AF") for note in marks.aux_note):
            continue
        is_beat = np.isin(marks.symbol, np.concatenate([SINUS, *ECTOPIC.values(), ["Q"]]))
        symbols, times_s = np.array(marks.symbol)[is_beat], marks.sample[is_beat] / marks.fs
        found = rhythm(bspm.analyze(bspm.read(path.with_suffix(".hea"))))
        nearest = np.rint(np.interp(times_s, found.times_s, np.arange(len(found.times_s)))).astype(int)
        paired = np.abs(found.times_s[nearest] - times_s) < PAIRED_WITHIN_S
        flagged, sinus = found.classes[nearest] != NORMAL, np.isin(symbols, SINUS)
        kinds = [np.isin(symbols, kind) for kind in ECTOPIC.values()]
        kinds.append(np.convolve(~sinus, [1, 1, 1], "same") == 0)
        for gathered, kind in zip(flags.values(), kinds, strict=True):
            gathered += flagged[kind & paired].tolist()

        nn_ms = np.where(sinus[1:] & sinus[:-1], 1000 * np.diff(times_s), np.nan)
        marked = {"sdnn_ms": np.nanstd(nn_ms, ddof=1), "rmssd_ms": np.sqrt(np.nanmean(np.diff(nn_ms) ** 2))}
        ours = {name: found.variability.values.get(name, np.nan) for name in marked}
        for name in marked:
            errors[name].append(abs(ours[name] / marked[name] - 1))
        count += 1
        measures = "; ".join(f"{name} {ours[name]:.1f} for {marked[name]:.1f}" for name in marked)
        print(
            f"{path.stem}: {flagged[kinds[-1] & paired].mean():.1%} of the normal beats flagged; {measures}"
        )
    print(f"{count} records")
    for name, gathered in flags.items():
        print(f"{name}: {np.mean(gathered):.1%} of {len(gathered)} flagged")
    for name, each in errors.items():
        median, worst = np.nanmedian(each), np.nanmax(each)
        print(f"{name}: given for {np.isfinite(each).sum()}, median error {median:.1%}, worst {worst:.1%}")


if __name__ == "__main__":
    main()
