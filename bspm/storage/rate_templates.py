"""Templates by heart rate as CSV and .mat, for a torso emulator and for `bspm simulate`."""

import csv
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from bspm.devices.output import replacing, write_csv
from bspm.model.errors import InputError, check_choice
from bspm.model.rate_template import RateTemplate

VERSION = 1
SUFFIXES = (".csv", ".mat")

_LARGEST_BYTES = 200_000_000
_FEWEST_SAMPLES = 8
_TIME_SLACK = 0.02  # of a sample, for times that were rounded
_OF_LEVEL = ("bpm", "n_beats", "qrs_onset_ms", "t_offset_ms")
_OF_SAMPLE = ("time_ms", "x_uv", "y_uv", "z_uv")

_Level = Mapping[str, Any]
"""The names above, and "version"."""


def save_templates(templates: Sequence[RateTemplate], path: Path | str, *, simulated: bool) -> None:
    """CSV has a row for each sample of each level; .mat has the struct array `templates`."""
    path = Path(path)
    check_choice("suffix for templates", path.suffix.lower(), SUFFIXES)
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
    path = Path(path)
    check_choice("suffix for templates", path.suffix.lower(), SUFFIXES)
    if not path.is_file():
        raise InputError(f"There is no file {path}: make one with `bspm templates STUDY -o {path.name}`.")
    if path.stat().st_size > _LARGEST_BYTES:
        raise InputError(f"{path.name} is too large to be templates: give a file from `bspm templates`.")
    read: Callable[[Path], list[_Level]] = _csv_levels if path.suffix.lower() == ".csv" else _mat_levels
    try:
        return tuple(_template(path.name, level) for level in read(path))
    except InputError:
        raise
    except Exception as error:  # SciPy meets a damaged .mat with many kinds of error
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(
            f"{path.name} cannot be read as templates ({cause}): give a file from `bspm templates`."
        ) from error


def _csv_levels(path: Path) -> list[_Level]:
    levels: list[_Level] = []
    with path.open(newline="", encoding="utf-8-sig") as file:
        for _, group in groupby(csv.DictReader(file), key=lambda row: row["level"]):
            rows = list(group)
            levels.append(
                {name: rows[0][name] or "nan" for name in (*_OF_LEVEL, "version")}
                | {name: [row[name] or "nan" for row in rows] for name in _OF_SAMPLE}
            )
    return levels


def _mat_levels(path: Path) -> list[_Level]:
    from scipy.io import loadmat

    variables = loadmat(path, simplify_cells=True)
    structs = variables["templates"]
    return [level | {"version": variables["version"]} for level in np.atleast_1d(structs)]


def _template(name: str, level: _Level) -> RateTemplate:
    if float(level["version"]) > VERSION:
        raise InputError(f"{name} holds templates of version {level['version']}: update bspm to read them.")
    samples = np.array([level[column] for column in _OF_SAMPLE], dtype=float)
    times_ms, bpm = samples[0], float(level["bpm"])
    if samples[0].size < _FEWEST_SAMPLES or not np.isfinite(samples).all() or not 0 < bpm < np.inf:
        raise ValueError(f"a level needs a rate and at least {_FEWEST_SAMPLES} samples, none of them missing")
    step_ms = (times_ms[-1] - times_ms[0]) / (len(times_ms) - 1)
    if step_ms <= 0 or np.abs(np.diff(times_ms) - step_ms).max() > _TIME_SLACK * step_ms:
        raise ValueError(f"the times of the level at {bpm:.0f} a minute do not rise evenly")
    return RateTemplate(
        bpm=bpm,
        n_beats=int(float(level["n_beats"])),
        xyz_uv=samples[1:],
        rate_hz=float(1000 / step_ms),
        start_ms=float(times_ms[0]),
        qrs_onset_ms=float(level["qrs_onset_ms"]),
        t_offset_ms=float(level["t_offset_ms"]),
    )
