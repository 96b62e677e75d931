"""One fixed set of points on the standard torso, where maps from any layout meet."""

from functools import cache

import numpy as np

from bspm.geometry.surface import points_on
from bspm.geometry.torso import standard_torso
from bspm.geometry.trunk import trunk_points
from bspm.model.arrays import Floats, Ints, read_only
from bspm.model.layout import Layout

_COLUMNS = 40
_ROW_STEP_MM = 22.0
_HEIGHTS_MM = _ROW_STEP_MM * np.arange(8, -13, -1)  # from the root of the neck to the hips


@cache
def standard_layout() -> Layout:
    """A grid about 22 mm fine. Its points are places, not electrodes: pictures should not mark them."""
    cells = np.column_stack(np.divmod(np.arange(_COLUMNS * len(_HEIGHTS_MM)), len(_HEIGHTS_MM)))
    unrolled = np.column_stack([cells[:, 0] / _COLUMNS, _HEIGHTS_MM[cells[:, 1]]])
    return Layout(
        name="the standard torso",
        labels=tuple(f"{360 * turn:.0f}°, {height:+.0f} mm".replace("-", "−") for turn, height in unrolled),
        xyz_mm=points_on(standard_torso(), unrolled),
        unrolled=unrolled,
        mapped=np.ones(len(cells), bool),
        torso=standard_torso(),
        cells=cells,
        nominal=True,
    )


@cache
def standard_areas_mm2() -> Floats:
    """Each point's share of the skin."""
    points = standard_layout().unrolled
    across, up = (
        trunk_points(points + half) - trunk_points(points - half)
        for half in np.diag([0.5 / _COLUMNS, _ROW_STEP_MM / 2])
    )
    return read_only(np.linalg.norm(np.cross(across, up), axis=1))


@cache
def standard_neighbours() -> Ints:
    """Pairs x 2: the points that are side by side, or one above the other."""
    grid = np.arange(_COLUMNS * len(_HEIGHTS_MM)).reshape(_COLUMNS, -1)
    pairs = [(grid, np.roll(grid, 1, axis=0)), (grid[:, 1:], grid[:, :-1])]
    return read_only(np.vstack([np.column_stack([one.ravel(), other.ravel()]) for one, other in pairs]))
