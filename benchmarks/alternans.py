"""Alternans of a known size, added to each real record of some WFDB folders and measured again.

python benchmarks/alternans.py FOLDER...

The first five minutes are analysed as they are, and then with a Hann-shaped wave over the ST-T that changes
its sign from beat to beat. The known size is that wave's RMS over the ST-T.
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import bspm
from bspm.analysis.alternans import Alternans, alternans
from bspm.model.errors import AnalysisError
from bspm.model.recording import Recording
from bspm.model.study import Study

PEAKS_UV = (10, 20, 50)
SECONDS = 300
TOLERANCE = 0.2


def with_alternans(recording: Recording, study: Study, peak_uv: float) -> Recording:
    """In the first lead alone."""
    uv, waves, per_ms = recording.read(), study.waves, recording.rate_hz / 1000
    start, stop = (
        round((ms - study.template.fiducial_ms) * per_ms) for ms in (waves.qrs_offset_ms, waves.t_offset_ms)
    )
    for number, sample in enumerate(study.beats.samples):
        part = uv[0, sample + start : sample + stop]
        part += (-1) ** number * peak_uv * np.hanning(stop - start)[: len(part)]
    return Recording.from_array(uv, rate_hz=recording.rate_hz, labels=recording.labels)


def measure(
    path: Path, *, peaks_uv: Sequence[float] = PEAKS_UV, seconds: float = SECONDS
) -> tuple[Alternans, list[float | None]]:
    """The record as it is, and for each size the measured over the known; None where none is reported."""
    whole = bspm.read(path)
    uv = whole.read(0, round(seconds * whole.rate_hz))
    recording = Recording.from_array(uv, rate_hz=whole.rate_hz, labels=whole.labels)
    study = bspm.analyze(recording)
    plain, ratios = alternans(study), []
    for peak_uv in peaks_uv:
        found = alternans(bspm.analyze(with_alternans(recording, study, peak_uv)))
        voltage_uv = found.of_lead(found.labels.index(recording.labels[0]))["voltage_uv"]
        ratios.append(voltage_uv and voltage_uv / (peak_uv * np.sqrt(3 / 8)))
    return plain, ratios


def main() -> None:
    measured, reported, refused = [], 0, 0
    for path in (path for folder in sys.argv[1:] for path in sorted(Path(folder).glob("*.hea"))):
        try:
            plain, ratios = measure(path)
        except AnalysisError as error:
            refused += 1
            print(f"{path.stem:10} {error}")
            continue
        reported += plain.present
        measured.append(np.array(ratios, float))
        own = (
            f"{plain.by_lead.voltage_uv[plain.row]:.1f} µV in {plain.labels[plain.row]}"
            if plain.present
            else "none"
        )
        print(
            f"{path.stem:10} noise {plain.by_lead.noise_uv[0]:4.1f} µV; {measured[-1].round(2)}; own: {own}"
        )
    print(f"{len(measured)} records measured, {refused} refused; alternans in {reported} as they are")
    for peak_uv, ratios in zip(PEAKS_UV, np.transpose(measured), strict=True):
        errors = np.abs(ratios[np.isfinite(ratios)] - 1)
        print(
            f"peak {peak_uv} µV: reported in {len(errors)}, "
            f"within {TOLERANCE:.0%} in {(errors <= TOLERANCE).sum()}, median error {np.median(errors):.1%}"
        )


if __name__ == "__main__":
    main()
