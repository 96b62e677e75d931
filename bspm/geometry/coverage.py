"""Which skin the electrodes speak for."""

from functools import lru_cache

import numpy as np

from bspm.geometry.surface import nearest, on_cylinder
from bspm.model.arrays import Floats, Mask
from bspm.model.layout import Layout

_GAP_MM = 110.0  # a round patch of bare skin with this radius is not bridged
_MARGIN_MM = 24.0  # beyond the outermost electrodes
_RIM_POINTS = 48


def covered(layout: Layout, unrolled_points: Floats) -> Mask:
    """The points between the mapped electrodes, or within a margin of them."""
    return coverage_mm(layout, unrolled_points) >= 0


def coverage_mm(layout: Layout, unrolled_points: Floats) -> Floats:
    """About how far inside the covered skin each point is; negative outside. Its zero line is smooth."""
    points = on_cylinder(np.asarray(unrolled_points, float).reshape(-1, 2))
    if not layout.mapped.any():
        return np.full(len(points), -_GAP_MM)
    to_electrode = nearest(points, on_cylinder(layout.unrolled[layout.mapped]))[1]
    inside = nearest(points, _bare_centres(layout))[1] - _GAP_MM + _MARGIN_MM
    return np.where(to_electrode < _GAP_MM, inside, _MARGIN_MM - to_electrode)


@lru_cache(maxsize=16)
def _bare_centres(layout: Layout) -> Floats:
    """Where the centre of a disc goes as it is rolled round the electrodes."""
    places = layout.unrolled[layout.mapped]
    bearings = 2 * np.pi * np.arange(_RIM_POINTS) / _RIM_POINTS
    radius = np.linalg.norm(on_cylinder(np.zeros((1, 2))))
    rim = np.column_stack(
        [np.arcsin(_GAP_MM * np.cos(bearings) / (2 * radius)) / np.pi, _GAP_MM * np.sin(bearings)]
    )
    centres = on_cylinder((places[:, None] + rim).reshape(-1, 2))
    return centres[nearest(centres, on_cylinder(places))[1] > _GAP_MM - 0.5]
