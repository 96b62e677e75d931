"""One map less another."""

from dataclasses import replace

import numpy as np

from bspm.geometry.trunk import turn_between
from bspm.maps.standard import carried
from bspm.model.arrays import Floats, Ints
from bspm.model.errors import AnalysisError, InputError
from bspm.model.layout import Layout
from bspm.model.map import Map

SAME_PLACE = (0.02, 20.0)  # turns and mm: an electrode put back within about 2 cm is the same lead


def differential(a: Map, b: Map) -> Map:
    """`a` less `b`, at the electrodes of `a`.

    Electrodes are matched by label. Where the layouts differ, `b` is interpolated to the places of `a`,
    and gives no value on skin that it does not cover. Where the references differ, or either is the mean
    of other electrodes, the difference is referred to its own mean.
    """
    check_comparable(a, b)
    rows = _matching_rows(a.layout, b.layout)
    same_electrodes = rows is not None and len(rows) == len(b.labels)
    if rows is None:
        b = carried(b, a.layout)
        rows = np.arange(len(a.labels))
    values = a.values - b.values[rows]
    common = np.isfinite(values)
    if not common.any():
        raise AnalysisError("The two maps have no skin with values in common, so they have no difference.")
    scatter = None
    if a.scatter is not None and b.scatter is not None:
        scatter = _joined(a.scatter, b.scatter[:, rows], same_beats=may_share_beats(a, b))
    reference = a.reference
    if shifted := _references_differ(a, b, same_electrodes=same_electrodes):
        values, reference = values - values[common].mean(), "mean"
        scatter = None if scatter is None else scatter - scatter[:, common].mean(axis=1, keepdims=True)
    return replace(
        a,
        values=values,
        kind="differential",
        title=f"{a.title} difference" if a.title == b.title else _pair(a.title, b.title),
        detail="; ".join(filter(None, [_pair(a.detail, b.detail), "referred to the mean" * shifted])),
        subject=_pair(a.subject, b.subject),
        signed=True,
        reference=reference,
        rebuilt=a.rebuilt | b.rebuilt[rows],
        scatter=scatter,
    )


def check_comparable(a: Map, b: Map) -> None:
    if a.unit != b.unit:
        raise InputError(f"Cannot take a map in {b.unit} from one in {a.unit}: choose two of the same unit.")
    lost = [map.layout for map in (a, b) if not map.layout.oriented]
    if lost and _matching_rows(a.layout, b.layout) is None and _matching_rows(b.layout, a.layout) is None:
        raise AnalysisError(
            f"The layouts differ, and nothing shows which way the torso of {lost[0].name} faces: "
            "state its axes, or give V1 and V2 their roles."
        )


def may_share_beats(a: Map, b: Map) -> bool:
    """Two maps of one study have noise in common, which cancels when their scatter is taken set by set.

    For two studies that merely look like one, that is still right, and only has fewer degrees of freedom.
    """
    if a.scatter is None or b.scatter is None:
        return False
    return a.subject == b.subject and len(a.scatter) == len(b.scatter)


def _joined(a: Floats, b: Floats, *, same_beats: bool) -> Floats:
    return a - b if same_beats else np.vstack([a, -b])


def _pair(first: str, second: str) -> str:
    return first if first == second else " minus ".join(filter(None, (first, second)))


def _matching_rows(a: Layout, b: Layout) -> Ints | None:
    """Where `b` has the electrodes of `a`; None if one is missing, or its label names another place."""
    if not set(a.labels) <= set(b.labels):
        return None
    rows = b.rows(a.labels)
    apart = a.unrolled - b.unrolled[rows]
    apart[:, 0] = turn_between(0, apart[:, 0])
    return rows if (np.abs(apart) <= SAME_PLACE).all() else None


def _references_differ(a: Map, b: Map, *, same_electrodes: bool) -> bool:
    if a.reference is None or b.reference is None:
        return False
    return a.reference != b.reference or (a.reference != "wilson" and not same_electrodes)
