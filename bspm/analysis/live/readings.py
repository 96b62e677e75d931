"""The running average in a few numbers, and whether they say that it is finished."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from bspm.analysis.late_potentials import LatePotentials, late_potentials
from bspm.model.errors import BspmError
from bspm.model.settings.live import LiveSettings
from bspm.model.study import Study

SETTLING = ("fqrs_ms", "rms40_uv", "las40_ms", "fractal_dimension")

_QUIET_READINGS = 3  # in a row, since the noise of 40 ms dips by chance
_FORECAST_READINGS = 8


@dataclass(frozen=True)
class Reading:
    beats: int
    noise_uv: float
    is_simson: bool  # the noise of the filtered X, Y, Z; where there are none, that of the median lead
    measures: Mapping[str, float | None]  # by the names in `SETTLING`


def measured(study: Study) -> tuple[Reading, LatePotentials | None]:
    beats = study.template.n_beats
    with suppress(BspmError):
        found = late_potentials(study)
        return Reading(beats, found.qrs.noise_uv, True, {n: found.measures[n] for n in SETTLING}), found
    noise_uv = float(np.median(study.template.noise_uv[study.good]))
    return Reading(beats, noise_uv, False, dict.fromkeys(SETTLING)), None


def goal_reached(readings: Sequence[Reading], live: LiveSettings) -> str:
    """Why to stop, or nothing."""
    if live.stop_beats and readings and readings[-1].beats >= live.stop_beats:
        return f"{live.stop_beats} beats were averaged"
    quiet = [each for each in readings[-_QUIET_READINGS:] if each.noise_uv <= (live.stop_noise_uv or -1)]
    return f"the noise fell to {live.stop_noise_uv:g} µV" if len(quiet) == _QUIET_READINGS else ""


def beats_needed(readings: Sequence[Reading], noise_uv: float) -> int:
    """In all, if the noise goes on falling with the root of their number."""
    recent = readings[-_FORECAST_READINGS:]
    return math.ceil(np.mean([each.beats * each.noise_uv**2 for each in recent]) / noise_uv**2)
