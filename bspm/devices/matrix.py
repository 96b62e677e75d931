"""A recording from a matrix of numbers: its orientation, time column, rate, unit and labels."""

import re
from collections.abc import Sequence

import numpy as np

from bspm.devices.channels import (
    check_channel_count,
    distinct_labels,
    is_auxiliary,
    settle_rate,
    settle_unit,
    voltage_unit,
)
from bspm.devices.stored import Matrix, Transposed
from bspm.devices.time_axis import COUNT_HEADING, SECONDS_PER_UNIT, TIME_HEADING, TimeAxis, fit_time_axis
from bspm.model.arrays import Floats
from bspm.model.errors import InputError, MissingOptionError
from bspm.model.recording import MAX_CHANNELS, Header, Recording, SampleReader
from bspm.model.settings.reading import ReadingSettings

FEWEST_SAMPLES = 8  # a shorter table or variable is something else

_BLOCK_VALUES = 1 << 20
_GLIMPSE_SAMPLES = 2048
_SHORTEST_BEAT = 100  # samples; a matrix with a shorter side has its leads along that side
_FEWEST_TIMES = 32  # fewer evenly rising values can be the flank of a wave
_HEADING = re.compile(r"(.*?)(?:\s*[(\[]\s*([^()\[\]]*?)\s*[)\]]|(?:\s+in\s+|\s*[ _/,]\s*)([^\W\d_]+))")


def leads_are_rows(matrix: Matrix, reading: ReadingSettings, notes: list[str]) -> bool:
    """By the user's word, else the shorter side, unless the values run clearly smoother along that side."""
    if reading.leads_in != "auto":
        return reading.leads_in == "rows"
    n_rows, n_columns = matrix.shape
    rows = n_rows <= n_columns
    if min(matrix.shape) >= _SHORTEST_BEAT and max(matrix.shape) <= MAX_CHANNELS:
        values = np.nan_to_num(matrix[:1024, :1024].astype(float)).clip(-1e30, 1e30)
        down, across = (np.abs(np.diff(values, axis=axis)).mean() for axis in (0, 1))
        if max(down, across) > 2 * min(down, across):
            rows = bool(across < down)
    if max(matrix.shape) <= MAX_CHANNELS:
        way = "rows" if rows else "columns"
        notes.append(
            f"The {n_rows} × {n_columns} values were read with leads in {way}; `leads_in` changes that."
        )
    return rows


def by_lead(matrix: Matrix, reading: ReadingSettings, notes: list[str]) -> Matrix:
    """The matrix as leads x samples."""
    return matrix if leads_are_rows(matrix, reading, notes) else Transposed(matrix)


def split_heading(heading: str) -> tuple[str, str]:
    """'V1 [mV]' as its name and its unit. Only a known unit is split off, so that 'Lead V' stays whole."""
    match = _HEADING.fullmatch(heading.strip())
    unit = "" if not match or match[3] in ("V", "v", "S") else match[2] or match[3] or ""
    unit = unit.replace("μ", "µ")
    if match and (voltage_unit(unit) or unit.lower() in SECONDS_PER_UNIT):
        return match[1], unit
    return heading.strip(), ""


def from_matrix(
    name: str,
    matrix: Matrix,
    reading: ReadingSettings,
    notes: list[str],
    *,
    format: str,
    labels: Sequence[str] | None = None,
    units: Sequence[str] | str = "",
    rate_hz: float | None = None,
    may_hold_time: bool = False,
) -> Recording:
    """`matrix` is leads x samples, perhaps with rows of times or sample numbers first.

    `labels`, `units` and `rate_hz` are what the file states.
    """
    n_rows, n_samples = matrix.shape
    check_channel_count(name, n_rows)
    if not n_samples:
        raise InputError(f"{name} holds no samples: check that it is the whole recording.")
    units = [units] * n_rows if isinstance(units, str) else units
    first, axis, timed_hz = 0, None, None
    if reading.time_column != "none" and (may_hold_time or reading.time_column != "auto"):
        first, axis, timed_hz = _leading_rows(name, matrix, labels, units, reading, notes)
    if rate_hz and timed_hz and abs(timed_hz / rate_hz - 1) > 0.01 and reading.rate_hz is None:
        raise InputError(
            f"{name} states {rate_hz:g} Hz, but its times give {timed_hz:g} Hz: "
            "give the right rate with --rate-hz."
        )
    rate_hz = timed_hz if rate_hz is None else rate_hz
    if reading.unit == "auto" and not any(map(voltage_unit, units)):
        raise _no_unit(name, matrix[first:, :_GLIMPSE_SAMPLES], has_rate=bool(rate_hz or reading.rate_hz))
    rate_hz = settle_rate(name, rate_hz, reading, notes)
    names = distinct_labels([""] * (n_rows - first) if labels is None else labels[first:], notes)
    # Beside channels in volts, one in another unit is a sensor.
    in_volts = any(map(voltage_unit, units))
    auxiliary = frozenset(
        label
        for label, unit in zip(names, units[first:], strict=True)
        if is_auxiliary(label) or (in_volts and unit and not voltage_unit(unit))
    )
    scales = [
        1.0 if label in auxiliary else settle_unit(name, voltage_unit(unit), reading, notes)
        for label, unit in zip(names, units[first:], strict=True)
    ]
    segments = axis.segments(n_samples, rate_hz) if axis else ()
    if len(segments) > 1:
        notes.append(
            f"The times jump, first after sample {segments[0].stop}: there are {len(segments)} segments."
        )
    return Recording(
        labels=names,
        rate_hz=rate_hz,
        n_samples=n_samples,
        reader=_reader(matrix, first, np.array(scales)),
        segments=segments,
        notes=tuple(notes),
        header=Header(format),
        auxiliary=auxiliary,
    )


def _no_unit(name: str, glimpse: Floats, *, has_rate: bool) -> MissingOptionError:
    """Asks for all that is missing at once. The size of the values helps the user to answer."""
    values = np.nan_to_num(glimpse.astype(float)).clip(-1e30, 1e30)
    span = f"a lead spans about {float(f'{np.median(np.ptp(values, axis=1)):.2g}'):g}"
    if has_rate:
        return MissingOptionError(
            f"{name} does not state its unit ({span}): give it with --unit (uV, mV or V).", "unit"
        )
    return MissingOptionError(
        f"{name} states neither its sampling rate nor its unit ({span}): "
        "give them with --rate-hz and --unit (uV, mV or V).",
        "rate_hz",
    )


def whole_row(matrix: Matrix, row: int) -> Floats:
    step = max(1, _BLOCK_VALUES // matrix.shape[0])
    starts = range(0, matrix.shape[1], step)
    with np.errstate(invalid="ignore"):
        return np.concatenate([matrix[row : row + 1, at : at + step][0].astype(float) for at in starts])


def _reader(matrix: Matrix, first_row: int, scales: Floats) -> SampleReader:
    step = max(1, _BLOCK_VALUES // matrix.shape[0])

    def read_into(start: int, out: Floats) -> None:
        for at in range(0, out.shape[1], step):
            part = out[:, at : at + step]
            with np.errstate(over="ignore", invalid="ignore"):
                part[:] = matrix[first_row:, start + at : start + at + part.shape[1]] * scales[:, None]
            part[np.isinf(part)] = np.nan

    return read_into


def _first_fault(times: Floats) -> str:
    with np.errstate(invalid="ignore", over="ignore"):
        faults = np.flatnonzero(~np.isfinite(times) | (np.diff(times, prepend=times[0]) < 0))
    return f" (that of sample {faults[0] + 1} is missing or goes back)" if len(faults) else ""


def _leading_rows(
    name: str,
    matrix: Matrix,
    labels: Sequence[str] | None,
    units: Sequence[str],
    reading: ReadingSettings,
    notes: list[str],
) -> tuple[int, TimeAxis | None, float | None]:
    """How many rows hold times or sample numbers; the axis, and the rate, that they give."""
    count, found, rate_hz = 0, None, None
    for row in range(min(2, matrix.shape[0] - 1)):
        heading = "" if labels is None else labels[row].lower()
        unit = reading.time_column if reading.time_column != "auto" else units[row].lower()
        unit = unit if unit in SECONDS_PER_UNIT else heading if heading in SECONDS_PER_UNIT else ""
        named = bool(TIME_HEADING.fullmatch(heading))
        stated = named or (bool(unit) and rate_hz is None)
        if not stated and (
            not COUNT_HEADING.fullmatch(heading) or (matrix.shape[1] < _FEWEST_TIMES and not heading)
        ):
            break
        start = matrix[row : row + 1, :_FEWEST_TIMES][0]
        axis = fit_time_axis(whole_row(matrix, row)) if stated or (start[1:] >= start[:-1]).all() else None
        if axis is None and stated:
            raise InputError(
                f"The times in {name} do not rise evenly{_first_fault(whole_row(matrix, row))}: "
                "put them right, or set `time_column` to none in [reading] if that column is a lead."
            )
        if axis is None or (not stated and len(axis.starts) > 1 + matrix.shape[1] // 100):
            break
        count, found = row + 1, axis
        if not stated and axis.step == 1:
            notes.append("A column of sample numbers was left out.")
            continue
        if not unit and (unit := axis.likely_unit() or ""):
            notes.append(f"The first values were taken as times in {unit}; `time_column` changes that.")
        rate_hz = axis.rate_hz(unit) if unit else None
        break
    return count, found, rate_hz
