"""One map less another."""

from dataclasses import replace

import numpy as np

from bspm.geometry.interpolation import surface_operator
from bspm.maps.surface import bounded, known_electrodes, measured
from bspm.model.arrays import Floats, Mask
from bspm.model.errors import AnalysisError, InputError
from bspm.model.layout import Layout
from bspm.model.map import Map

SAME_PLACE = (0.02, 20.0)  # turns and mm: an electrode put back within about 2 cm is the same lead


def differential(a: Map, b: Map) -> Map:
    """`a` less `b`, at the electrodes of `a`.

    Electrodes are matched by label. Where the layouts differ, `b` is interpolated to the places of `a`,
    and gives no value on skin that it does not cover. Where the references differ, or either is the mean
    of another set of electrodes, the difference is referred to its own mean.
    """
    if a.unit != b.unit:
        raise InputError(f"Cannot take a map in {b.unit} from one in {a.unit}: choose two of the same unit.")
    rows = _matching_rows(a.layout, b.layout)
    if rows is None:
        subtracted, b_scatter, rebuilt = _interpolated(b, a.layout), None, a.rebuilt
        if b.scatter is not None:
            b_scatter = _carried(b, a.layout, b.scatter)
    else:
        subtracted, rebuilt = b.values[rows], a.rebuilt | b.rebuilt[rows]
        b_scatter = None if b.scatter is None else b.scatter[:, rows]
    values = a.values - subtracted
    if np.isnan(values).all():
        raise AnalysisError("The two maps have no skin with values in common, so they have no difference.")
    scatter, reference = _joined_scatter(a, b, b_scatter), a.reference
    if _references_differ(a, b, same_electrodes=rows is not None and len(rows) == len(b.labels)):
        common = np.isfinite(values)
        values, reference = values - values[common].mean(), "mean"
        scatter = None if scatter is None else scatter - scatter[:, common].mean(axis=1, keepdims=True)
    details = [_pair(a.detail, b.detail)] + ["referred to the mean"] * (reference != a.reference)
    return replace(
        a,
        values=values,
        kind="differential",
        title=f"{a.title} difference" if a.title == b.title else _pair(a.title, b.title),
        detail="; ".join(filter(None, details)),
        subject=_pair(a.subject, b.subject),
        signed=True,
        reference=reference,
        rebuilt=rebuilt,
        scatter=scatter,
    )


def _pair(first: str, second: str) -> str:
    return first if first == second else " minus ".join(filter(None, (first, second)))


def _matching_rows(a: Layout, b: Layout) -> np.ndarray | None:
    """Where `b` has the electrodes of `a`; None if one is missing, or its label names another place."""
    if not set(a.labels) <= set(b.labels):
        return None
    rows = b.rows(a.labels)
    apart = np.abs(a.unrolled - b.unrolled[rows])
    apart[:, 0] = np.minimum(apart[:, 0], 1 - apart[:, 0])
    return rows if (apart <= SAME_PLACE).all() else None


def _interpolated(map: Map, layout: Layout) -> Floats:
    if not (map.layout.oriented and layout.oriented):
        raise AnalysisError(
            "The layouts differ, and one does not say which way its torso faces: "
            "give some of its electrodes roles such as V1 and V6."
        )
    return bounded(map, _carried(map, layout, map.values))


def _carried(map: Map, layout: Layout, values: Floats) -> Floats:
    """`values`, whose last axis is the map's electrodes, at the electrodes of `layout`."""
    known: Mask = known_electrodes(map)
    operator = surface_operator(
        map.layout, known, layout.unrolled, kernel=map.kernel, method=map.interpolation
    )
    return np.where(measured(map.layout, known, layout.unrolled), values[..., known] @ operator.T, np.nan)


def _references_differ(a: Map, b: Map, *, same_electrodes: bool) -> bool:
    if a.reference is None or b.reference is None:
        return False
    return a.reference != b.reference or (a.reference != "wilson" and not same_electrodes)


def _joined_scatter(a: Map, b: Map, b_scatter: Floats | None) -> Floats | None:
    if a.scatter is None or b_scatter is None:
        return None
    if a.layout is b.layout and a.subject == b.subject and a.scatter.shape == b_scatter.shape:
        return a.scatter - b_scatter  # the same beats, whose noise partly cancels
    return np.vstack([a.scatter, -b_scatter])
