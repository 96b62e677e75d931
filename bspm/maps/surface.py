"""A map's values between its electrodes."""

import numpy as np

from bspm.geometry.interpolation import covered, surface_operator
from bspm.geometry.surface import nearest
from bspm.geometry.trunk import GIRTH_MM
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.errors import AnalysisError
from bspm.model.layout import Layout
from bspm.model.map import Map


def on_points(map: Map, unrolled_points: Floats) -> Floats:
    """The values at points x (turn, height); NaN on skin where nothing was measured."""
    known = known_electrodes(map)
    operator = surface_operator(
        map.layout, known, unrolled_points, kernel=map.kernel, method=map.interpolation
    )
    values = bounded(map, operator @ map.values[known])
    return np.where(measured(map.layout, known, unrolled_points), values, np.nan)


def known_electrodes(map: Map) -> Mask:
    known = np.isfinite(map.values)
    if not known.any():
        raise AnalysisError(f"The map '{map.title}' has no value at any electrode: choose another.")
    return known


def bounded(map: Map, values: Floats) -> Floats:
    """Times jump between neighbours, and a smooth curve through a jump overshoots: hold it to the data."""
    return values if map.signed else np.clip(values, np.nanmin(map.values), np.nanmax(map.values))


def measured(layout: Layout, known: Mask, unrolled_points: Floats) -> Mask:
    """The skin that the layout covers, less that whose nearest electrode has no value."""
    skin = covered(layout, unrolled_points)
    return skin if known.all() else skin & known[nearest_electrodes(layout, unrolled_points)]


def nearest_electrodes(layout: Layout, unrolled_points: Floats) -> Ints:
    thrice_round = np.vstack([layout.unrolled + np.array([turn, 0]) for turn in (-1, 0, 1)])
    rows, _ = nearest(unrolled_points * (GIRTH_MM, 1), thrice_round * (GIRTH_MM, 1))
    return rows % len(layout.labels)
