"""The built-in torso's arms stay grey: they have the armpits' unrolled coordinates, but not their values."""

from functools import lru_cache

import numpy as np

from bspm.figures.landmarks import has_electrodes
from bspm.geometry.surface import points_on
from bspm.geometry.torso import standard_torso
from bspm.model.arrays import Floats
from bspm.model.layout import Layout, Torso

SHOULDER_MM = 174.0  # from the standard torso's midline, just beyond the widest part of its trunk
BEYOND_ELECTRODE_MM = 15.0


def sideways_mm(torso: Torso, unrolled_points: Floats) -> Floats:
    """How far these points lie from the midline, on the standard torso; 0 on a user's own mesh."""
    if not torso.builtin:
        return np.zeros(len(unrolled_points))
    return np.abs(points_on(standard_torso(), unrolled_points)[:, 0])


@lru_cache(maxsize=16)
def sleeve_mm(layout: Layout) -> float:
    """Where colour ends, by `sideways_mm`: at the shoulder, or past any electrode that lies on an arm."""
    outermost = 0.0 if not has_electrodes(layout) else sideways_mm(layout.torso, layout.unrolled).max()
    return SHOULDER_MM if outermost < SHOULDER_MM else float(outermost) + BEYOND_ELECTRODE_MM
