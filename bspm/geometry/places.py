"""The subject's own shape at the standard torso's size and place, where kernels measure distance."""

from functools import lru_cache

import numpy as np

from bspm.geometry.surface import distances
from bspm.geometry.trunk import trunk_points
from bspm.model.arrays import Floats, read_only
from bspm.model.layout import Layout

_REACH_MM = 40.0  # of an electrode's say in the shape of the skin
_RIDGE = 1e-4


@lru_cache(maxsize=16)
def electrode_places(layout: Layout) -> Floats:
    """Electrodes x 3: the measured positions, turned, scaled and shifted as one piece onto the trunk."""
    places, on = trunk_points(layout.unrolled), layout.mapped
    if not layout.nominal and on.sum() > 3:
        own, centre = layout.xyz_mm[on] - layout.xyz_mm[on].mean(axis=0), places[on].mean(axis=0)
        left, sizes, right = np.linalg.svd(own.T @ (places[on] - centre))
        places[on] = centre + own @ left @ right * (sizes.sum() / (own**2).sum())
    return read_only(places)


def skin_places(layout: Layout, unrolled_points: Floats) -> Floats:
    """Points x 3 on the trunk, bent smoothly so that it passes through `electrode_places`."""
    points = trunk_points(unrolled_points)
    if layout.nominal:
        return points
    under = trunk_points(layout.unrolled[layout.mapped])
    moves = electrode_places(layout)[layout.mapped] - under
    pulls = np.linalg.solve(_weights(under, under) + _RIDGE * np.eye(len(under)), moves)
    return points + _weights(points, under) @ pulls


def _weights(a: Floats, b: Floats) -> Floats:
    reach = distances(a, b) / _REACH_MM
    return (1 + reach) * np.exp(-reach)
