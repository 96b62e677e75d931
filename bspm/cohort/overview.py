"""Each subject's figures in one table, and the methods behind them in words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bspm.cohort.basis import DIPOLAR_TERMS, TERMS, basis
from bspm.cohort.clusters import LEAST_EACH, PERMUTATIONS
from bspm.cohort.departure import LEAST_CONTROLS, LEVEL, LIMIT_SD, departure
from bspm.cohort.map_set import MapSet
from bspm.cohort.measures import sdat_ms
from bspm.cohort.similarity import similarity
from bspm.cohort.studies import measured
from bspm.model.errors import AnalysisError
from bspm.model.progress import Progress, silent
from bspm.model.version import VERSION

COLUMNS = {
    "subject": "Subject",
    "group": "Group",
    "area_percent": "Departure area (%)",
    "area_p": "Area's p",
    "peak_sd": "Peak departure (SD)",
    "peak_p": "Peak's p",
    "non_dipolar_percent": "Non-dipolar content (%)",
    "sdat_ms": "SDAT (ms)",
    "nearest": "Nearest",
    "nearest_correlation": "Correlation",
}
"""Each with its title."""

_Cells = dict[str, dict[str, Any]]  # subject -> column -> value


@dataclass(frozen=True, eq=False, kw_only=True)
class Overview:
    subjects: tuple[Mapping[str, Any], ...]  # `COLUMNS` for each member of the cohort; None is absent
    absent: Mapping[str, str]  # why a column has empty cells

    @property
    def header(self) -> list[str]:
        return list(COLUMNS)

    @property
    def rows(self) -> list[list[Any]]:
        return [list(subject.values()) for subject in self.subjects]


def overview(maps: MapSet, *, progress: Progress = silent) -> Overview:
    members = maps.cohort.members
    cells = {
        one.subject: dict.fromkeys(COLUMNS) | {"subject": one.subject, "group": one.group} for one in members
    }
    absent: dict[str, str] = {}
    for place, member in enumerate(members):
        progress("Measuring the subjects", place / len(members))
        if isinstance(sdat := measured(member, sdat_ms), str):
            absent["sdat_ms"] = sdat
        else:
            cells[member.subject]["sdat_ms"] = sdat
        if member.subject in maps.subjects:
            absent |= _add_departure(maps, member.subject, cells)
    for column, add in (("non_dipolar_percent", _add_content), ("nearest", _add_nearest)):
        try:
            add(maps, cells)
        except AnalysisError as error:
            absent[column] = str(error)
    return Overview(subjects=tuple(cells.values()), absent=absent)


def _add_departure(maps: MapSet, subject: str, cells: _Cells) -> dict[str, str]:
    """Returns the reasons for what it could not add."""
    try:
        found = departure(maps, subject)
    except AnalysisError as error:
        return {"area_percent": str(error)}
    cells[subject] |= {name: value for name, value in found.to_dict(maps).items() if name in COLUMNS}
    return {}


def _add_content(maps: MapSet, cells: _Cells) -> None:
    for subject, percent in zip(maps.subjects, basis(maps).non_dipolar_percent, strict=True):
        cells[subject]["non_dipolar_percent"] = float(percent) if np.isfinite(percent) else None


def _add_nearest(maps: MapSet, cells: _Cells) -> None:
    found = similarity(maps)
    for subject in maps.subjects:
        for nearest in found.neighbours(maps, subject, 1):
            cells[subject] |= {"nearest": nearest["subject"], "nearest_correlation": nearest["correlation"]}


def methods(maps: MapSet) -> str:
    """A paragraph for a paper. It describes the statistics that a cohort of this size and make-up has."""
    cohort = maps.cohort
    sizes = {group: len(maps.rows_of(group)) for group in cohort.groups}
    groups = f" ({', '.join(f'{group}: {size}' for group, size in sizes.items())})" if sizes else ""
    basis_of = "referred to their mean over that skin" if maps.referenced else "timed from QRS onset"
    sentences = [
        f"{maps.title} maps of {len(maps.members)} {'simulated ' * maps.simulated}subjects{groups} were "
        f"interpolated to a grid of about 22 mm on a standard torso (bspm {VERSION}).",
        f"Each statistic was weighted by area over the skin that all its maps covered, "
        f"with the maps {basis_of}.",
    ]
    if sizes.get(cohort.controls, 0) >= LEAST_CONTROLS:
        sentences.append(
            f"The departure index was the subject's map less the mean of the group {cohort.controls}, "
            f"over its SD. The share of the skin beyond {LIMIT_SD:g} SD, and the largest index in either "
            "direction, were ranked among those of the controls, each held against the others."
        )
    if sum(size >= LEAST_EACH for size in sizes.values()) > 1:
        sentences.append(
            "Groups were compared by a cluster permutation test (Welch's t, clusters formed at a two-sided "
            f"p of {LEVEL:g}, the largest cluster mass over up to {PERMUTATIONS + 1} groupings), with no "
            "correction for the number of pairs of groups."
        )
    if maps.referenced and len(maps.members) > TERMS:
        sentences.append(
            f"Non-dipolar content was the energy of terms {DIPOLAR_TERMS + 1} to {TERMS} over that of terms "
            f"1 to {TERMS} of the Karhunen-Loève basis of all the subjects' maps."
        )
    sentences.append(
        "SDAT was the SD of the times of the steepest fall in the QRS, over the measured electrodes."
    )
    return " ".join(sentences)
