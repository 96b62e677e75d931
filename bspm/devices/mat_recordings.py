"""Recordings in MATLAB files: EDGAR, PFEIFER and map3d structs, and g.tec's three arrangements."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from bspm.devices import biosemi_status
from bspm.devices.channels import printable
from bspm.devices.mat_files import Variables, beside, is_matrix, is_v73, read_variables
from bspm.devices.matrix import FEWEST_SAMPLES, by_lead, from_matrix
from bspm.devices.meshes import POINT_FIELDS
from bspm.devices.own_marks import with_own_marks
from bspm.devices.source import GeometryFileError, SourceFile
from bspm.devices.stored import Matrix, Transposed
from bspm.devices.text import to_number
from bspm.model.errors import InputError, MissingOptionError, check_choice, listing
from bspm.model.recording import Event, Recording
from bspm.model.settings.reading import ReadingSettings

_SIGNAL_NAMES = ("potvals", "bsp", "data", "y", "ecg", "signal")  # how a signal's name starts, surest first
_NO_SIGNAL = re.compile(
    r"nodes?|faces?|pts|points|fac|vertices|tri(angles)?|leadinfo|bad_?leads|trig\w*|channels"
)
_RATE_FIELDS = (
    "samplefrequency",
    "samplingfrequency",
    "fs",
    "srate",
    "samplerate",
    "samplingrate",
    "rate_hz",
)
_LABEL_FIELDS = ("labels", "channelname", "channelnames", "leadnames")


def read_mat(source: SourceFile, reading: ReadingSettings) -> Recording:
    notes: list[str] = []
    variables = read_variables(source)
    name = _signal_name(source.name, variables, reading, notes)
    labels = beside(variables, name, *_LABEL_FIELDS)
    labels = labels if isinstance(labels, list) else None
    matrix = _oriented(variables, name, labels, reading, notes)
    if labels is not None and len(labels) != matrix.shape[0]:
        notes.append(
            f"The file has {len(labels)} names for {matrix.shape[0]} leads, which were numbered instead."
        )
        labels = None
    unit = beside(variables, name, "unit", "units")
    unit = unit[0] if isinstance(unit, list) and len(set(unit)) == 1 else unit
    if not isinstance(unit, str):
        gtec = name in ("y", "P_C_S.data")
        unit = "uV" if gtec and reading.unit == "auto" else ""
        notes += ["The file states no unit, and g.tec's µV was assumed; --unit gives another."] * bool(unit)
    recording = from_matrix(
        source.name,
        matrix,
        reading,
        notes,
        format="MATLAB v7.3" if is_v73(source.head) else "MATLAB",
        labels=labels,
        units=unit,
        rate_hz=_number(beside(variables, name, *_RATE_FIELDS)),
        may_hold_time=not name.lower().endswith("potvals"),
    )
    bad_leads = _bad_leads(variables, name, recording.labels, notes)
    events = _triggers(beside(variables, name, "trig", "trigger"), recording.n_samples, notes)
    recording = replace(
        recording,
        bad_leads=bad_leads,
        events=events + _annotations(variables, name, recording.n_samples),
        notes=tuple(notes),
        simulated=bool(_number(beside(variables, name, "simulated"))),
    )
    return with_own_marks(recording)


def _signal_name(file_name: str, variables: Variables, reading: ReadingSettings, notes: list[str]) -> str:
    matrices = [name for name, value in variables.items() if is_matrix(value) and max(value.shape) > 1]
    if reading.variable:
        inside = [name for name in matrices if f"{name}.".startswith(f"{reading.variable}.")]
        if not inside:
            check_choice(f"matrix in {file_name}", reading.variable, matrices)
        if len(inside) == 1:
            return inside[0]
        matrices = inside
    fields = {name: name.rpartition(".")[2].lower() for name in matrices}
    signals = [
        name
        for name, field in fields.items()
        if not _NO_SIGNAL.fullmatch(field) and max(variables[name].shape) >= FEWEST_SAMPLES
    ]
    if not signals:
        if any(field in POINT_FIELDS for field in fields.values()):
            raise GeometryFileError(f"{file_name} holds a mesh, but no samples: give it with --layout.")
        raise InputError(f"{file_name} holds no matrix of samples: save them as a plain matrix.")
    many_leads = [name for name in signals if min(variables[name].shape) > 1] or signals
    named = ([name for name in many_leads if fields[name].startswith(start)] for start in _SIGNAL_NAMES)
    chosen = next(filter(None, named), many_leads)
    if len(chosen) > 1:
        raise MissingOptionError(
            f"{file_name} holds several signals ({listing(chosen, 8)}): name one as `variable` in [reading].",
            "variable",
        )
    if len(many_leads) > 1:
        notes.append(f"The variable {chosen[0]} was read; `variable` chooses another.")
    return chosen[0]


def _oriented(
    variables: Variables, name: str, labels: list[str] | None, reading: ReadingSettings, notes: list[str]
) -> Matrix:
    """Leads x samples, by the number of leads where the file states it."""
    matrix: Matrix = variables[name]
    flags = beside(variables, name, "leadinfo")
    n_leads = len(labels) if labels else max(flags.shape) if is_matrix(flags) else None
    n_leads = n_leads or _number(beside(variables, name, "numleads", "numberchannels"))
    if reading.leads_in == "auto" and n_leads in matrix.shape:
        return matrix if matrix.shape[0] == n_leads else Transposed(matrix)
    return by_lead(matrix, reading, notes)


def _number(value: Any) -> float | None:
    """A number, or text such as '2048 Hz'."""
    if isinstance(value, str):
        match = re.fullmatch(r"([\d.,e+]+)\s*(k?)(hz)?", value.lower())
        return to_number(match[1]) * (1000 if match[2] else 1) if match else None
    return float(value[0, 0]) if is_matrix(value) and value.shape == (1, 1) else None


def _bad_leads(variables: Variables, name: str, labels: tuple[str, ...], notes: list[str]) -> dict[str, str]:
    """From a list of lead numbers or a mask, and from the lowest bit of `leadinfo`."""
    rows: set[int] = set()
    listed, flags = beside(variables, name, "badleads", "bad_leads"), beside(variables, name, "leadinfo")
    if is_matrix(flags) and flags.shape[0] * flags.shape[1] == len(labels):
        rows |= {row for row, flag in enumerate(flags[:, :].ravel().tolist()) if flag % 2 == 1}
    if is_matrix(listed):
        numbers = listed[:, :].ravel().tolist()
        if len(numbers) == len(labels) and set(numbers) <= {0, 1}:
            numbers = [row + 1 for row, flag in enumerate(numbers) if flag]
        rows |= {int(number) - 1 for number in numbers if number in range(1, len(labels) + 1)}
        if strays := [f"{number:g}" for number in numbers if number not in range(len(labels) + 1)]:
            notes.append(f"The file's bad leads {listing(strays)} are not among its {len(labels)} leads.")
    return {labels[row]: "marked bad in the file" for row in sorted(rows)}


def _annotations(variables: Variables, name: str, n_samples: int) -> tuple[Event, ...]:
    """Those of bspm's own export."""
    starts, lengths, texts = (
        beside(variables, name, f"annotations.{f}") for f in ("frame", "frames", "text")
    )
    if not (is_matrix(starts) and is_matrix(lengths) and isinstance(texts, list)):
        return ()
    rows = zip(starts[:, :].ravel().tolist(), lengths[:, :].ravel().tolist(), texts, strict=False)
    return tuple(
        Event(int(start) - 1, printable(text), int(length))
        for start, length, text in rows
        if 1 <= start <= n_samples and 0 <= length <= n_samples
    )


def _triggers(values: Any, n_samples: int, notes: list[str]) -> tuple[Event, ...]:
    """g.tec's vector of one code for each sample."""
    if not is_matrix(values) or sorted(values.shape) != [1, n_samples]:
        return ()
    codes = np.nan_to_num(values[:, :].ravel().astype(float)).clip(-(2**31), 2**31).astype(np.int64)
    starts = np.flatnonzero(np.diff(codes, prepend=codes[0] - 1))
    if len(starts) > biosemi_status.MAX_EVENTS:
        notes.append(f"The trigger changes more than {biosemi_status.MAX_EVENTS} times, and was left out.")
        return ()
    spans = zip(
        starts.tolist(), np.diff(starts, append=n_samples).tolist(), codes[starts].tolist(), strict=True
    )
    return tuple(Event(start, f"Trigger {code}", length, code) for start, length, code in spans if code)
