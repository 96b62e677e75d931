"""A simulation on disk: the recording as BDF or text, and its right answer beside it."""

import csv
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np

from bspm.devices.bdf_stream import BdfWriter
from bspm.devices.output import csv_cell, replacing
from bspm.model.arrays import Floats
from bspm.model.errors import check_choice
from bspm.model.progress import Progress, silent
from bspm.model.recording import Recording
from bspm.simulate.recording import Simulation

TRUTH_VERSION = 1
_BLOCK_SAMPLES = 2048


def truth_path(path: Path | str) -> Path:
    return Path(path).with_suffix(".truth.npz")


def write_simulation(simulation: Simulation, path: Path | str, *, progress: Progress = silent) -> Path:
    """Write the recording in the format that the suffix names. Returns the path of the truth."""
    path = Path(path)
    check_choice("suffix for a simulated recording", path.suffix.lower(), WRITERS)
    # Nested, so that a failure leaves no new truth beside an older recording.
    with replacing(truth_path(path)) as truth, replacing(path) as scratch:
        _write_truth(simulation, truth)
        WRITERS[path.suffix.lower()](scratch, simulation.recording, _blocks(simulation.recording, progress))
    return truth_path(path)


def _blocks(recording: Recording, progress: Progress) -> Iterator[Floats]:
    for start in range(0, recording.n_samples, _BLOCK_SAMPLES):
        progress("Simulating", start / recording.n_samples)
        yield recording.read(start, start + _BLOCK_SAMPLES)
    progress("Simulating", 1.0)


def _write_bdf(path: Path, recording: Recording, blocks: Iterable[Floats]) -> None:
    with BdfWriter(path, recording.labels, recording.rate_hz, simulated=True) as writer:
        for uv in blocks:
            writer.write(uv)


def _write_text(path: Path, recording: Recording, blocks: Iterable[Floats]) -> None:
    delimiter = "," if path.suffix.lower() == ".csv" else "\t"
    formats = ["%.7f"] + ["%.2f"] * len(recording.labels)
    with path.open("w", newline="", encoding="utf-8") as file:
        file.write("# simulated\n")
        header = ["time (s)", *(csv_cell(f"{label} (uV)") for label in recording.labels)]
        csv.writer(file, delimiter=delimiter, lineterminator="\n").writerow(header)
        start = 0
        for uv in blocks:
            times_s = (start + np.arange(uv.shape[1])) / recording.rate_hz
            np.savetxt(file, np.vstack([times_s, uv]).T, formats, delimiter)
            start += uv.shape[1]


WRITERS: Mapping[str, Callable[[Path, Recording, Iterable[Floats]], None]] = {
    ".bdf": _write_bdf,
    ".csv": _write_text,
    ".tsv": _write_text,
    ".txt": _write_text,
}


def _write_truth(simulation: Simulation, path: Path) -> None:
    truth = simulation.truth
    arrays = {
        "version": TRUTH_VERSION,
        "labels": simulation.layout.labels,
        "times_s": truth.times_s,
        "kinds": truth.kinds,
        "ectopic": truth.ectopic,
        "pr_ms": truth.pr_ms,
        "qt_ms": truth.qt_ms,
        "beat_uv": truth.beat_uv,
        "around_s": truth.around_ms / 1000,
        "faulty": np.array(list(truth.faulty), dtype=str),
        "faults": np.array(list(truth.faulty.values()), dtype=str),
    } | {f"{point}_ms": ms for point, ms in truth.limits_ms.items()}
    np.savez(path, **arrays)  # type: ignore[arg-type]
