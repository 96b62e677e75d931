"""One averaged beat at the 352 nodes of the Dalhousie torso, as text (PhysioNet/CinC Challenge 2007)."""

import math

import numpy as np

from bspm.devices.channels import printable, settle_rate, settle_unit
from bspm.devices.source import SourceFile
from bspm.devices.text import head_text, read_text, to_number
from bspm.model.errors import InputError
from bspm.model.recording import Header, Recording, array_reader
from bspm.model.settings.reading import ReadingSettings

_MARKS = ("p_onset", "p_offset", "qrs_onset", "qrs_offset", "t_offset")
_LABELS = ("RA", "LA", "LL", *map(str, range(1, 353)))
_HEADER_LINES = 4
_LEADING_COLUMNS = 3  # sample number, time and flags


def is_dalhousie(source: SourceFile) -> bool:
    lines = (head_text(source) or "").splitlines()
    if len(lines) <= _HEADER_LINES:
        return False
    first = [to_number(cell) for cell in lines[0].split()]
    width = len(lines[_HEADER_LINES].split())
    return len(first) == len(_MARKS) + 2 and all(map(math.isfinite, first)) and width == 3 + len(_LABELS)


def read_dalhousie(source: SourceFile, reading: ReadingSettings) -> Recording:
    notes: list[str] = []
    lines = read_text(source, "a Dalhousie beat").split("\n")
    interval_ms, *marks_ms, claimed = map(to_number, lines[0].split())
    rows = [line for line in lines[_HEADER_LINES:] if line.strip()]
    if lines[-1].strip() and len(rows) > 1 and len(rows[-1]) != len(rows[0]):
        rows.pop()  # cut off within the line
    try:
        table = np.loadtxt(rows, comments=None, ndmin=2)
    except ValueError as error:
        cause = str(error).split(";")[0].rstrip(".")
        raise InputError(f"{source.name} has a damaged row of samples ({cause}): copy it again.") from error
    if (np.diff(table[:, 0]) != 1).any():
        raise InputError(f"The samples of {source.name} are not numbered in order: copy it again.")
    if len(table) != claimed:
        notes.append(f"The header counts {claimed:g} samples, but the file holds {len(table)}.")
    rate_hz = settle_rate(source.name, 1000 / interval_ms if interval_ms > 0 else None, reading, notes)
    uv = table[:, _LEADING_COLUMNS:].T * settle_unit(source.name, "uV", reading, notes)
    stretch = 1000 / rate_hz / interval_ms if interval_ms > 0 else 1
    marks = {point: (ms - float(table[0, 1])) * stretch for point, ms in zip(_MARKS, marks_ms, strict=True)}
    return Recording(
        labels=_LABELS,
        rate_hz=rate_hz,
        n_samples=len(table),
        reader=array_reader(np.ascontiguousarray(uv)),
        notes=tuple(notes),
        header=Header("Dalhousie text", subject=printable(lines[1])),
        reference="wilson",
        one_beat=True,
        marks_ms={
            point: round(ms, 6) for point, ms in marks.items() if 0 <= ms < len(table) * 1000 / rate_hz
        },
    )
