"""Mean and SD maps, and how far one subject departs from the controls."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bspm.cohort.map_set import MapSet, require, shares
from bspm.model.arrays import Floats, Result
from bspm.model.errors import AnalysisError

LIMIT_SD = 2.0
LEVEL = 0.05
LEAST_FOR_SD = 3
LEAST_CONTROLS = 10  # with fewer, the SD is off by a quarter or more
_LEAST_FOR_VERDICT = math.ceil(1 / LEVEL) - 1  # the smallest p is 1 / (controls + 1)


@dataclass(frozen=True, eq=False, kw_only=True)
class GroupMaps(Result):
    """On the standard points; NaN on skin that a member's layout leaves out."""

    group: str  # "" for the whole cohort
    n_subjects: int
    mean: Floats = field(repr=False)
    sd: Floats = field(repr=False)

    def to_dict(self, maps: MapSet) -> dict[str, Any]:
        high, low = np.nanargmax(self.mean), np.nanargmin(self.mean)
        return {
            "group": self.group or None,
            "n_subjects": self.n_subjects,
            "highest_mean": float(self.mean[high]),
            "highest_at": maps.region(high),
            "lowest_mean": float(self.mean[low]),
            "lowest_at": maps.region(low),
            "largest_sd": float(np.nanmax(self.sd)),
        }


def group_maps(maps: MapSet, group: str = "") -> GroupMaps:
    rows = maps.rows_of(group)
    require(len(rows), LEAST_FOR_SD, "A mean and SD map", group)
    values = maps.on_common_skin(rows)
    return GroupMaps(
        group=group, n_subjects=len(rows), mean=values.mean(axis=0), sd=values.std(axis=0, ddof=1)
    )


def means_table(maps: MapSet, groups: list[GroupMaps]) -> tuple[list[str], list[list[object]]]:
    columns: dict[str, Floats] = {}
    for one in groups:
        columns |= {f"{one.group or 'all'} mean": one.mean, f"{one.group or 'all'} SD": one.sd}
    return maps.table(columns)


def every_group(maps: MapSet) -> list[GroupMaps]:
    """The groups that are large enough; without groups, the whole cohort."""
    groups = list(maps.cohort.groups) or [""]
    large = [group for group in groups if len(maps.rows_of(group)) >= LEAST_FOR_SD]
    return [group_maps(maps, group) for group in large or groups]


@dataclass(frozen=True, eq=False, kw_only=True)
class Ranked(Result):
    """A measure of the subject's departure, beside that of each control from the other controls."""

    value: float
    controls: Floats = field(repr=False)

    @property
    def p(self) -> float:
        """The chance that one more control has so large a value."""
        return float((1 + np.sum(self.controls >= self.value)) / (1 + len(self.controls)))

    @property
    def limit(self) -> float | None:
        """What a new control passes with a chance of at most `LEVEL`; None with too few controls."""
        rank = math.floor(LEVEL * (len(self.controls) + 1) + 1e-9)
        return float(np.sort(self.controls)[-rank]) if rank else None

    @property
    def abnormal(self) -> bool | None:
        return None if self.limit is None else self.value > self.limit

    def to_dict(self, name: str, unit: str) -> dict[str, Any]:
        return {
            f"{name}_{unit}": self.value,
            f"{name}_limit_{unit}": self.limit,
            f"{name}_p": self.p,
            f"{name}_abnormal": self.abnormal,
        }


@dataclass(frozen=True, eq=False, kw_only=True)
class Departure(Result):
    """Maps are on the standard points."""

    subject: str
    controls: str
    values: Floats = field(repr=False)
    mean: Floats = field(repr=False)  # of the controls
    index: Floats = field(repr=False)  # (subject - mean) / SD
    area: Ranked  # the percentage of the common skin beyond `LIMIT_SD`
    peak: Ranked  # the largest |index|, which shows a small, deep departure that the area does not

    @property
    def n_controls(self) -> int:
        return len(self.area.controls)

    @property
    def why_no_verdict(self) -> str:
        return f"A limit needs {_LEAST_FOR_VERDICT} controls, but there are {self.n_controls}."

    def table(self, maps: MapSet) -> tuple[list[str], list[list[object]]]:
        return maps.table({"subject": self.values, "controls_mean": self.mean, "departure_sd": self.index})

    def to_dict(self, maps: MapSet) -> dict[str, Any]:
        high, low = np.nanargmax(self.index), np.nanargmin(self.index)
        ranks = self.area.to_dict("area", "percent") | self.peak.to_dict("peak", "sd")
        return {
            "subject": self.subject,
            "controls": self.controls,
            "n_controls": self.n_controls,
            **ranks,
            "highest_sd": float(self.index[high]),
            "highest_at": maps.region(high),
            "lowest_sd": float(self.index[low]),
            "lowest_at": maps.region(low),
            "absent": {name: self.why_no_verdict for name, value in ranks.items() if value is None},
        }


def departure(maps: MapSet, subject: str) -> Departure:
    """A subject who is a control, or whose recording is a control's, is held against the other controls."""
    cohort, row = maps.cohort, maps.row(subject)
    if not cohort.controls:
        raise AnalysisError("A departure map needs controls: say which group they are (--controls).")
    others = [other for other in maps.rows_of(cohort.controls) if not maps.same_recording(row, other)]
    require(len(others), LEAST_CONTROLS, "A departure map", cohort.controls)
    values = maps.on_common_skin([row, *others])
    own, controls, count = values[0], values[1:], len(others)
    mean = controls.mean(axis=0)
    squares = np.sum((controls - mean) ** 2, axis=0)
    # Each control against the others, from the sums over all.
    apart = (controls - mean) * count / (count - 1)
    variances = (squares - apart * (controls - mean)) / (count - 2)
    if np.nanmax(variances.min(axis=0)) <= 1e-12 * np.nanmax(controls**2):
        raise AnalysisError(f"The maps of the group {cohort.controls} do not vary: give it other subjects.")
    tiny = 1e-12 * np.nanmax(variances)
    index = (own - mean) / np.sqrt(squares / (count - 1) + tiny)
    sizes = np.nan_to_num(np.abs([index, *apart / np.sqrt(variances + tiny)]))
    areas, peaks = (sizes > LIMIT_SD) @ (100 * shares(np.isfinite(own))), sizes.max(axis=1)
    return Departure(
        subject=subject,
        controls=cohort.controls,
        values=own,
        mean=mean,
        index=index,
        area=Ranked(value=float(areas[0]), controls=areas[1:]),
        peak=Ranked(value=float(peaks[0]), controls=peaks[1:]),
    )
