"""A map's values between its electrodes."""

import numpy as np

from bspm.geometry.coverage import covered
from bspm.geometry.interpolation import surface_operator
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
    values = within_neighbours(map, operator @ map.values[known], unrolled_points)
    return np.where(measured(map.layout, known, unrolled_points), values, np.nan)


def known_electrodes(map: Map) -> Mask:
    known = np.isfinite(map.values)
    if not known.any():
        raise AnalysisError(f"The map '{map.title}' has no value at any electrode: choose another.")
    return known


def bounded(map: Map, values: Floats) -> Floats:
    """Times jump between neighbours, and a smooth curve through a jump overshoots: hold it to the data."""
    return np.clip(values, np.nanmin(map.values), np.nanmax(map.values)) if jumps(map) else values


def within_neighbours(map: Map, values: Floats, unrolled_points: Floats) -> Floats:
    """As `bounded`, but held to the electrodes nearby, so that no peak appears where none was measured."""
    if not jumps(map):
        return values
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import Delaunay

    known = known_electrodes(map)
    places, measures = _thrice_round(map.layout.unrolled[known]), np.tile(map.values[known], 3)
    # A rim far above and below, which repeats the nearest values, puts every point in a triangle.
    rim = np.stack(np.meshgrid(np.linspace(-1, 2, 49) * GIRTH_MM, [-GIRTH_MM, GIRTH_MM]), -1).reshape(-1, 2)
    mesh = Delaunay(np.vstack([places, rim]))
    corners = np.append(measures, measures[nearest(rim, places)[0]])[mesh.simplices]
    lows, highs = np.full(mesh.npoints, np.inf), np.full(mesh.npoints, -np.inf)
    np.minimum.at(lows, mesh.simplices, corners.min(axis=1, keepdims=True))
    np.maximum.at(highs, mesh.simplices, corners.max(axis=1, keepdims=True))
    low, high = LinearNDInterpolator(mesh, np.column_stack([lows, highs]))(unrolled_points * (GIRTH_MM, 1)).T
    return np.fmax(low, np.fmin(high, values)).astype(values.dtype)


def jumps(map: Map) -> bool:
    """Potentials are smooth by physics, and may peak between electrodes. Times and sizes are not."""
    return not map.signed or map.unit == "ms"


def measured(layout: Layout, known: Mask, unrolled_points: Floats) -> Mask:
    """The skin that the layout covers, less that whose nearest electrode has no value."""
    skin = covered(layout, unrolled_points)
    return skin if known.all() else skin & known[nearest_electrodes(layout, unrolled_points)]


def nearest_electrodes(layout: Layout, unrolled_points: Floats) -> Ints:
    rows, _ = nearest(unrolled_points * (GIRTH_MM, 1), _thrice_round(layout.unrolled))
    return rows % len(layout.labels)


def _thrice_round(unrolled: Floats) -> Floats:
    """In millimetres, with a copy on either side of the seam."""
    return np.vstack([unrolled + np.array([turn, 0]) for turn in (-1, 0, 1)]) * (GIRTH_MM, 1)
