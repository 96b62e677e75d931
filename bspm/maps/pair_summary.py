"""A pair's comparisons as numbers and sentences, the same for the command line, the window and figures."""

from typing import Any

import numpy as np

from bspm.geometry.landmarks import LOOSE_SITES
from bspm.geometry.standard import standard_areas_mm2
from bspm.maps.comparison import Comparison
from bspm.maps.pair import Pair
from bspm.maps.standard import on_standard

MEASURES = (
    "correlation",
    "rms_difference",
    "relative_difference",
    "rms_standard_error",
    "share_beyond_noise",
)
"""Attributes of `Comparison`."""

_SHAPING_SECTIONS = ("filters", "conditioning")
_SMALL_SKIN_CM2 = 1000.0  # the built-in grids cover over 2,000


def measures(comparison: Comparison | None) -> dict[str, float | None]:
    return {name: None if comparison is None else getattr(comparison, name) for name in MEASURES}


def interval_table(pair: Pair) -> tuple[list[str], list[list[Any]]]:
    """A header, and a row for each interval's integral maps, for a CSV. An absent value is None."""
    subjects = pair.a.subject, pair.b.subject
    rows = [[*subjects, name, *measures(found).values(), "mV·ms"] for name, found in pair.intervals.items()]
    return ["a", "b", "interval", *MEASURES, "unit"], rows


def point_table(comparison: Comparison) -> tuple[list[str], list[list[Any]]]:
    """A header, and a row for each standard point of the common skin."""
    difference = comparison.difference
    unknown = np.full(len(difference.values), np.nan)
    named = {
        "turn": difference.layout.unrolled[:, 0],
        "height_mm": difference.layout.unrolled[:, 1],
        "area_mm2": standard_areas_mm2(),
        "a": on_standard(comparison.a).values,
        "b": on_standard(comparison.b).values,
        "difference": difference.values,
        "standard_error": unknown if difference.standard_error is None else difference.standard_error,
        "noise_limit": unknown if comparison.noise_limit is None else comparison.noise_limit,
    }
    rows = np.column_stack(list(named.values()))[np.isfinite(difference.values)].tolist()
    return [*named, "unit"], [[*row, difference.unit] for row in rows]


def pair_notes(pair: Pair, comparison: Comparison) -> list[str]:
    """What a reader must know before taking the difference for one between hearts."""
    studies, notes = (pair.a, pair.b), []
    layouts = [study.require_layout() for study in studies]
    if single := [study.subject for study in studies if not len(study.template.scatter_uv)]:
        notes.append(f"The noise is unknown: too few beats in {' and '.join(dict.fromkeys(single))}.")
    elif comparison.noise_limit is not None:
        notes.append("The noise is the scatter between beats; it leaves out where the electrodes were put.")
    if not layouts[0].same_as(layouts[1]):
        notes.append(
            "The layouts differ, so some of the difference comes from registration and interpolation."
        )
    for section in _SHAPING_SECTIONS:
        if getattr(pair.a.settings, section) != getattr(pair.b.settings, section):
            notes.append(f"The [{section}] settings differ, which itself can make the maps differ.")
    if comparison.area_cm2 < _SMALL_SKIN_CM2:
        notes.append(f"The layouts share only {comparison.area_cm2:.0f} cm² of skin.")
    for study, layout in zip(studies, layouts, strict=True):
        if not layout.nominal and set(layout.roles) <= set(LOOSE_SITES):
            notes.append(
                f"{study.subject} has no chest roles, so its place on the standard torso is a guess."
            )
    return list(dict.fromkeys(notes))


def pair_summary(pair: Pair, comparison: Comparison) -> dict[str, Any]:
    """`comparison` is the pair's map of interest, whose measures come first."""
    return {
        "a": pair.a.subject,
        "b": pair.b.subject,
        "map": comparison.a.title,
        "detail_a": comparison.a.detail,
        "detail_b": comparison.b.detail,
        "unit": comparison.a.unit,
        **measures(comparison),
        "area_cm2": comparison.area_cm2,
        "lock": pair.lock,
        "intervals": {name: measures(found) for name, found in pair.intervals.items()},
        "notes": pair_notes(pair, comparison),
    }
