"""Templates by heart rate as CSV and .mat, for a torso emulator and for `bspm simulate`."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from bspm.devices.mat_files import is_mat, read_variables
from bspm.devices.output import replacing, write_csv
from bspm.devices.source import SourceFile, library_errors
from bspm.devices.tables import read_table
from bspm.devices.text import MAX_SMALL_TEXT_BYTES, read_text, to_number
from bspm.model.errors import InputError, check_choice, listing
from bspm.model.rate_template import RateTemplate

VERSION = 1
SUFFIXES = (".csv", ".mat")

_FEWEST_SAMPLES = 8
_TIME_SLACK = 0.02  # of a sample, for times that were rounded
_OF_LEVEL = ("bpm", "n_beats", "qrs_onset_ms", "t_offset_ms")
_MAY_BE_ABSENT = ("qrs_onset_ms", "t_offset_ms")
_OF_SAMPLE = ("time_ms", "x_uv", "y_uv", "z_uv")

_Level = Mapping[str, Any]
"""The names above, and "version"."""


def save_templates(templates: Sequence[RateTemplate], path: Path | str, *, simulated: bool) -> None:
    """CSV has a row for each sample of each level; .mat has the struct array `templates`."""
    path = Path(path)
    check_choice("suffix for templates", path.suffix.lower(), SUFFIXES)
    if not templates:
        raise InputError(
            "There are no templates, since every beat was left out: drop fewer or raise the threshold."
        )
    levels = [[getattr(template, name) for name in _OF_LEVEL] for template in templates]
    samples = [np.vstack([template.times_ms, template.xyz_uv]) for template in templates]
    if path.suffix.lower() == ".csv":
        rows = (
            [number, *level, *row, int(simulated), VERSION]
            for number, (level, table) in enumerate(zip(levels, samples, strict=True), start=1)
            for row in table.T.round(4).tolist()
        )
        write_csv(path, ["level", *_OF_LEVEL, *_OF_SAMPLE, "simulated", "version"], rows)
        return
    from scipy.io import savemat

    structs = np.array(
        [(*map(float, level), *table) for level, table in zip(levels, samples, strict=True)],
        dtype=[(name, object) for name in _OF_LEVEL + _OF_SAMPLE],
    )
    with replacing(path) as scratch, scratch.open("wb") as file:
        savemat(file, {"templates": structs, "simulated": simulated, "version": VERSION}, oned_as="column")


def load_templates(path: Path | str) -> tuple[RateTemplate, ...]:
    """From either format, told by its content."""
    source = SourceFile.at(path)
    if source.size > MAX_SMALL_TEXT_BYTES:
        raise _refusal(source, "it is too large")
    with library_errors(source.name, "templates"):
        levels = _mat_levels(source) if is_mat(source.head) else _csv_levels(source)
        if not levels:
            raise _refusal(source, "it has no level")
        return tuple(_template(source, level) for level in levels)


def _csv_levels(source: SourceFile) -> list[_Level]:
    names = ("level", "version", *_OF_LEVEL, *_OF_SAMPLE)
    text = read_text(source, "a table of templates")
    table = read_table(source.name, text, {name: (name,) for name in names}, lambda found: "bpm" in found)
    if missing := [name for name in names if table is None or name not in table.units]:
        raise _refusal(source, f"it lacks the column {listing(missing)}")
    levels: dict[float, list[list[float]]] = {}
    for line, cells in table.rows if table else ():
        numbers = [to_number(cells[name]) for name in names]
        for name, number in zip(names, numbers, strict=True):
            if math.isnan(number) and (cells[name] or name not in _MAY_BE_ABSENT):
                raise _refusal(source, f"line {line} has {cells[name]!r} for {name}")
        levels.setdefault(numbers[0], []).append(numbers)
    return [
        {
            name: column if name in _OF_SAMPLE else column[0]
            for name, column in zip(names, np.transpose(rows), strict=True)
        }
        for rows in levels.values()
    ]


def _mat_levels(source: SourceFile) -> list[_Level]:
    variables = read_variables(source)
    stems = [
        name.removesuffix("bpm") for name in variables if re.fullmatch(r"templates(\(\d+\))?\.bpm", name)
    ]
    wanted = ["version", *(stem + name for stem in stems for name in _OF_LEVEL + _OF_SAMPLE)]
    if missing := [name for name in wanted if name not in variables]:
        raise _refusal(source, f"it lacks {listing(missing)}")
    return [
        {name: np.squeeze(variables[stem + name]) for name in _OF_LEVEL + _OF_SAMPLE}
        | {"version": variables["version"].item()}
        for stem in stems
    ]


def _template(source: SourceFile, level: _Level) -> RateTemplate:
    if level["version"] > VERSION:
        raise InputError(
            f"{source.name} holds templates of version {level['version']:g}: update bspm to read them."
        )
    samples = np.array([np.ravel(level[column]) for column in _OF_SAMPLE], dtype=float)
    samples, bpm = samples[:, np.argsort(samples[0])], float(level["bpm"])
    times_ms = samples[0]
    if len(times_ms) < _FEWEST_SAMPLES or not np.isfinite(samples).all() or not 0 < bpm < np.inf:
        raise _refusal(
            source, f"a level needs a rate and at least {_FEWEST_SAMPLES} samples, none of them missing"
        )
    step_ms = (times_ms[-1] - times_ms[0]) / (len(times_ms) - 1)
    if step_ms <= 0 or np.abs(np.diff(times_ms) - step_ms).max() > _TIME_SLACK * step_ms:
        raise _refusal(source, f"the times of the level at {bpm:.0f} a minute are not evenly spaced")
    return RateTemplate(
        bpm=bpm,
        n_beats=int(level["n_beats"]),
        xyz_uv=samples[1:],
        rate_hz=float(1000 / step_ms),
        start_ms=float(times_ms[0]),
        qrs_onset_ms=float(level["qrs_onset_ms"]),
        t_offset_ms=float(level["t_offset_ms"]),
    )


def _refusal(source: SourceFile, cause: str) -> InputError:
    return InputError(
        f"{source.name} cannot be read as templates ({cause}): give a file from `bspm templates`."
    )
