"""A map's values between its electrodes."""

import numpy as np

from bspm.geometry.interpolation import covered, surface_operator
from bspm.model.arrays import Floats, Mask
from bspm.model.errors import AnalysisError
from bspm.model.layout import Layout
from bspm.model.map import Map

GIRTH_MM = 1000.0  # one turn round an adult's chest, to set turns beside heights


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


def nearest_electrodes(layout: Layout, unrolled_points: Floats) -> np.ndarray:
    turns, heights = np.moveaxis(unrolled_points[:, None] - layout.unrolled, 2, 0)
    return np.hypot(((turns + 0.5) % 1 - 0.5) * GIRTH_MM, heights).argmin(axis=1)
