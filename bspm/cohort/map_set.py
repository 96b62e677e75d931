"""One kind of map from every subject of a cohort, on the standard points."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from bspm.cohort.members import Cohort, Member
from bspm.cohort.studies import measured
from bspm.geometry.standard import standard_areas_mm2, standard_layout
from bspm.maps.comparison import FEWEST_POINTS
from bspm.maps.intervals import INTERVALS
from bspm.maps.isochrones import ISOCHRONES, isochronic
from bspm.maps.potentials import integral
from bspm.maps.standard import on_standard, skin_mean
from bspm.model.arrays import Floats, Ints, Mask, read_only
from bspm.model.errors import AnalysisError, check_choice, listing
from bspm.model.map import Map
from bspm.model.progress import Progress, silent
from bspm.model.study import Study


class Kind(NamedTuple):
    title: str
    make: Callable[[Study], Map]


KINDS = {
    name: Kind(f"{one.title} integral", partial(integral, interval=name)) for name, one in INTERVALS.items()
}
KINDS |= {
    name: Kind(one.title, partial(isochronic, what=name, from_qrs=True))
    for name, one in ISOCHRONES.items()
    if one.from_slopes
}
"""The maps that mean the same in every subject."""

_SIDES = ("right side", "right front", "front", "left front", "left side", "left back", "back", "right back")
_LEVELS_MM = {"upper": 45, "middle": -75, "lower": -np.inf}  # the middle holds V1 to V6
_LITTLE_SKIN = 0.7  # of the median subject's


class _Placed(NamedTuple):
    map: Map
    unoriented: str  # the name of a layout that does not say which way its torso faces
    simulated: bool
    filters: object


@dataclass(frozen=True, eq=False, kw_only=True)
class MapSet:
    cohort: Cohort
    kind: str  # a name in `KINDS`
    placed: Mapping[Member, _Placed] = field(repr=False)  # those who have the map
    notes: tuple[str, ...]

    def __post_init__(self) -> None:
        if len({one.unoriented for one in self.placed.values()}) > 1:
            lost = [member.subject for member, one in self.placed.items() if one.unoriented]
            raise AnalysisError(
                f"The layouts differ, and that of {listing(lost)} does not say which way its torso faces: "
                "give some of its electrodes roles such as V1 and V6."
            )

    @cached_property
    def members(self) -> tuple[Member, ...]:
        return tuple(self.placed)

    @cached_property
    def subjects(self) -> tuple[str, ...]:
        return tuple(member.subject for member in self.members)

    @cached_property
    def values(self) -> Floats:
        """Members x standard points; NaN on skin that was not measured."""
        return read_only(np.array([one.map.values for one in self.placed.values()]))

    @property
    def title(self) -> str:
        return KINDS[self.kind].title

    @property
    def unit(self) -> str:
        return self._first.map.unit

    @property
    def referenced(self) -> bool:
        """Potentials, each still on its own reference; else times from QRS onset."""
        return self._first.map.reference is not None

    @property
    def oriented(self) -> bool:
        return not self._first.unoriented

    @property
    def simulated(self) -> bool:
        """Any of them."""
        return any(one.simulated for one in self.placed.values())

    @property
    def name(self) -> str:
        return self.cohort.shown_name(simulated=self.simulated)

    @property
    def _first(self) -> _Placed:
        return self.placed[self.members[0]]

    def with_guest(self, study: Study) -> Self:
        """With a study from outside the cohort as the last subject, in no group."""
        guest = Member(subject=study.subject, path=Path(), source="", fingerprint=study.source.fingerprint)
        cohort = self.cohort.joined([guest])
        placed = {**self.placed, cohort.members[-1]: _placed(study, self.kind)}
        return replace(
            self, cohort=cohort, placed=placed, notes=tuple(dict.fromkeys((*self.notes, *_unlike(placed))))
        )

    def row(self, subject: str) -> int:
        check_choice("subject", subject, self.cohort.subjects)
        if subject not in self.subjects:
            raise AnalysisError(f"{subject} has no {self.title} map: choose another map or subject.")
        return self.subjects.index(subject)

    def rows_of(self, group: str) -> Ints:
        """Those of a group, or with "" of the whole cohort."""
        if group:
            self.cohort.check_group(group)
        return np.flatnonzero([group in ("", member.group) for member in self.members])

    def same_recording(self, row: int, other: int) -> bool:
        return self.members[row].fingerprint == self.members[other].fingerprint

    def on_common_skin(self, rows: Sequence[int] | Ints) -> Floats:
        """These maps where all of them have values, else NaN. Potentials are referred to their mean there."""
        values = self.values[rows]
        common = np.asarray(np.isfinite(values).all(axis=0))
        if common.sum() < FEWEST_POINTS:
            least = self.members[rows[np.isfinite(values).sum(axis=1).argmin()]]
            raise AnalysisError(
                f"The subjects' maps share too little skin: remove those that cover least, "
                f"such as {least.subject}."
            )
        zero = skin_mean(values, common) if self.referenced else 0.0
        return np.where(common, np.subtract(values, zero), np.nan)

    def region(self, point: int | np.integer) -> str:
        """Where a standard point is, in words."""
        turn, height_mm = standard_layout().unrolled[point]
        level = next(name for name, lowest in _LEVELS_MM.items() if height_mm > lowest)
        side = _SIDES[round(turn * len(_SIDES)) % len(_SIDES)] if self.oriented else f"{360 * turn:.0f}°"
        return f"{level} {side}"

    def table(self, columns: Mapping[str, Floats]) -> tuple[list[str], list[list[object]]]:
        """Statistics by name, with a row for each standard point that has one."""
        values = np.column_stack([standard_layout().unrolled, standard_areas_mm2(), *columns.values()])
        points = np.flatnonzero(np.isfinite(values[:, 3:]).any(axis=1))
        header = ["point", "region", "turn", "height_mm", "area_mm2", *columns]
        return header, [[int(point), self.region(point), *values[point].tolist()] for point in points]

    def as_map(
        self, values: Floats, title: str, *, unit: str | None = None, signed: bool | None = None
    ) -> Map:
        """A statistic on the standard points, to be drawn or exported like any map."""
        layout = standard_layout()
        return Map(
            values=values,
            unit=self.unit if unit is None else unit,
            layout=layout if self.oriented else replace(layout, oriented=False),
            kind="cohort",
            title=title,
            subject=self.name,
            signed=self.referenced if signed is None else signed,
            rebuilt=np.zeros(len(values), bool),
        )


def map_set(cohort: Cohort, kind: str = "qrs", *, progress: Progress = silent) -> MapSet:
    """A subject without this map, as one without a P wave has no P integral, is left out with a note."""
    check_choice("map", kind, KINDS)
    require(len(cohort.members), 1, "A map")
    found: dict[Member, _Placed] = {}
    reasons = {}
    for place, member in enumerate(cohort.members):
        progress("Mapping the subjects", place / len(cohort.members))
        if isinstance(placed := measured(member, _placed, kind), str):
            reasons[member.subject] = placed
        else:
            found[member] = placed
    title = KINDS[kind].title
    if not found:
        raise AnalysisError(f"No subject has a {title} map. {next(iter(reasons.values()))}")
    notes = [f"Left out for want of a {title} map: {listing(reasons, 12)}."] if reasons else []
    return MapSet(cohort=cohort, kind=kind, placed=found, notes=(*notes, *_repeated(found), *_unlike(found)))


def require(count: int, least: int, what: str, group: str = "") -> None:
    if count < least:
        whose = f"the group {group}" if group else "the cohort"
        raise AnalysisError(
            f"{what} needs at least {least} subject{'s' * (least > 1)}, but {whose} has {count}."
        )


def shares(skin: Mask) -> Floats:
    """Each standard point's share of this skin."""
    areas = standard_areas_mm2() * skin
    return areas / areas.sum()


def _placed(study: Study, kind: str) -> _Placed:
    map = replace(KINDS[kind].make(study), scatter=None)
    unoriented = "" if map.layout.oriented else map.layout.name
    return _Placed(on_standard(map), unoriented, study.source.simulated, study.settings.filters)


def _repeated(members: Iterable[Member]) -> list[str]:
    by_recording = defaultdict(list)
    for member in members:
        by_recording[member.fingerprint].append(member.subject)
    repeated = (subjects for subjects in by_recording.values() if len(subjects) > 1)
    return [
        f"{listing(subjects)} are one recording, but count as separate subjects." for subjects in repeated
    ]


def _unlike(found: Mapping[Member, _Placed]) -> list[str]:
    """What would bias the statistics without showing in them."""
    notes = []
    areas = {
        member.subject: np.isfinite(one.map.values) @ standard_areas_mm2() for member, one in found.items()
    }
    least = _LITTLE_SKIN * np.median(list(areas.values()))
    if small := [subject for subject, area in areas.items() if area < least]:
        notes.append(f"The maps of {listing(small)} cover little skin, which narrows what includes them.")
    if len({one.filters for one in found.values()}) > 1:
        notes.append("The studies were filtered differently, which can itself make their maps differ.")
    if len({one.simulated for one in found.values()}) > 1:
        notes.append("Some of the subjects are simulated, and some are not.")
    return notes
