"""A WFDB record: the header, 32-bit samples in a .dat, and the annotations in a .qrs."""

import re
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from bspm.devices.channels import ascii_labels, ascii_text
from bspm.devices.output import replacing
from bspm.devices.own_marks import pieces
from bspm.devices.wfdb_files import OWN_ANNOTATIONS, note_of
from bspm.model.arrays import Ints
from bspm.model.errors import InputError, listing
from bspm.model.progress import Progress
from bspm.storage.exports.content import Export

_STEPS_A_UV = 32
_MISSING = -(2**31)
_NOTE_BYTES = 250
_LABEL_CHARACTERS = 80


def companions(path: Path) -> list[Path]:
    return [path.with_suffix(".dat"), path.with_suffix(".qrs")]


def write_wfdb(export: Export, path: Path, progress: Progress) -> list[str]:
    if not re.fullmatch(r"[-\w]+\.hea", path.name, re.ASCII):
        raise InputError(f"WFDB cannot name a record {path.name}: use letters, digits, - and _ before .hea.")
    notes: list[str] = []
    samples_path, annotations_path = companions(path)
    annotations = _annotations(export)
    # All three are complete before the first takes its place, and the header goes last.
    with replacing(path) as header, replacing(samples_path) as samples, ExitStack() as stack:
        first, sums = _write_samples(export, samples, progress)
        header.write_text(_header(export, samples_path, first, sums, notes), encoding="ascii", newline="\n")
        if annotations or annotations_path.exists():
            stack.enter_context(replacing(annotations_path)).write_bytes(annotations or b"\0\0")
    return notes


def _write_samples(export: Export, path: Path, progress: Progress) -> tuple[Ints, Ints]:
    """Each lead's first value and sum, for the header."""
    labels = export.recording.labels
    first, sums = None, np.zeros(len(labels), np.int64)
    with path.open("wb") as file:
        for uv in export.blocks(progress):
            steps = np.rint(uv * _STEPS_A_UV)
            if (wide := (np.abs(steps) >= -_MISSING).any(axis=1)).any():
                raise InputError(
                    f"Lead {listing(np.array(labels)[wide])} passes 67 V: check the unit (--unit)."
                )
            values = np.nan_to_num(steps, nan=_MISSING).astype("<i4")
            first = values[:, 0] if first is None else first
            sums += values.sum(axis=1, dtype=np.int64)
            file.write(values.T.tobytes())
    assert first is not None  # a recording has samples
    return first, sums


def _header(export: Export, samples_path: Path, first: Ints, sums: Ints, notes: list[str]) -> str:
    recording = export.recording
    names = ascii_labels(recording.labels, _LABEL_CHARACTERS, notes)
    lines = [f"{samples_path.stem} {len(names)} {recording.rate_hz:.12g} {recording.n_samples}"]
    for label, name, value, checksum in zip(
        recording.labels, names, first, sums.astype(np.int16), strict=True
    ):
        gain = f"{_STEPS_A_UV}(0)/NU" if label in recording.auxiliary else f"{_STEPS_A_UV * 1000}(0)/mV"
        lines.append(f"{samples_path.name} 32 {gain} 32 0 {value} {checksum} 0 {name}")
    lines += [f"# {OWN_ANNOTATIONS}"] + ["# simulated"] * recording.simulated
    lines += [f"# subject: {ascii_text(export.subject)}"] * bool(export.subject)
    return "\n".join(lines) + "\n"


def _comment(sample: int) -> str:
    """At sample 0, readers take a comment for a definition and drop it, so there it is a measurement."""
    return '"' if sample else "="


def _annotations(export: Export) -> bytes:
    """A beat of the dominant shape is N and any other Q: neither is a diagnosis. The rest are comments."""
    import wfdb

    marks = [(beat.sample, "N" if beat.dominant else "Q", beat.reason) for beat in export.beats]
    marks += [(event.sample, "", note_of(event)) for event in export.remarks()]
    rows = [
        # wfdb stores a byte a letter.
        (sample, symbol if symbol and not index else _comment(sample), piece.encode().decode("latin-1"))
        for sample, symbol, text in sorted(marks, key=lambda mark: mark[0])
        for index, piece in enumerate(pieces(text, _NOTE_BYTES))
    ]
    if not rows:
        return b""
    samples, symbols, texts = map(list, zip(*rows, strict=True))
    with tempfile.TemporaryDirectory() as folder:
        wfdb.wrann("marks", "qrs", np.array(samples), symbols, aux_note=texts, write_dir=folder)
        return Path(folder, "marks.qrs").read_bytes()
