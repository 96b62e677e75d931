"""A map on a regular grid over the unrolled skin, which every picture of it is drawn from."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage

from bspm.figures.landmarks import has_electrodes
from bspm.geometry.coverage import covered
from bspm.geometry.interpolation import surface_operator
from bspm.geometry.trunk import GIRTH_MM
from bspm.maps.surface import jumps, known_electrodes, nearest_electrodes, within_neighbours
from bspm.model.arrays import Floats, Mask
from bspm.model.layout import Layout
from bspm.model.map import Map

COLUMNS = 128
CELL_MM = GIRTH_MM / COLUMNS  # a third of the closest spacing of electrodes in use
REACH_MM = 160.0  # beyond the outermost electrodes, further than any layout covers
EDGE_SMOOTHING_MM = 11.0
SCALLOP_SMOOTHING_MM = 22.0  # round the chest: evens the edge between the ends of two strips
FEWEST_FOR_STRIPS = 24  # fewer electrodes may be islands, which so much smoothing would wipe out
EDGE = 0.5  # the level of `Skin.cover` at which colour gives way to grey
CREASE_CELLS = 0.7
LEAST_HEIGHT_MM = 240.0  # so that a single row of electrodes still lies on something like a chest
_SPARE_ROWS = 3

Heights = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Skin:
    """Rows run up the torso from `bottom_mm`, `CELL_MM` apart; columns run round it from turn 0."""

    bottom_mm: float
    cover: Floats  # rows x columns, smooth, from 0 on grey skin to 1 on measured skin
    points: Floats  # cells x (turn, height)
    operator: Floats  # cells x the electrodes that have values

    @property
    def top_mm(self) -> float:
        return self.bottom_mm + (len(self.cover) - 1) * CELL_MM

    def field(self, map: Map) -> Floats:
        """The map's values on the grid, grey skin included."""
        values = map.values[np.isfinite(map.values)].astype(np.float32)
        grid = within_neighbours(map, self.operator @ values, self.points).reshape(self.cover.shape)
        # Holding values to their neighbours leaves creases, at which the splines would ring.
        return ndimage.gaussian_filter(grid, CREASE_CELLS, mode=("nearest", "wrap")) if jumps(map) else grid

    def sample(self, grid: Floats, unrolled: Floats) -> Floats:
        """`field` or `cover` at points ... x (turn, height), by cubic splines."""
        rows = np.clip((unrolled[..., 1] - self.bottom_mm) / CELL_MM, 0, len(grid) - 1)
        # Mirrored above, the grid is periodic both ways, which is all that the splines can be told.
        mirrored = np.vstack([grid, grid[::-1]])
        return ndimage.map_coordinates(mirrored, [rows, unrolled[..., 0] * COLUMNS], mode="grid-wrap")

    def enlargers(self, turns: Floats, heights_mm: Floats) -> tuple[Floats, Floats]:
        """Two matrices, such that `left @ grid @ right` is the grid at heights x turns."""
        n_rows = len(self.cover)
        rows = np.clip((heights_mm - self.bottom_mm) / CELL_MM, 0, n_rows - 1)
        return _spline_matrix(rows, n_rows, "reflect"), _spline_matrix(
            turns * COLUMNS, COLUMNS, "grid-wrap"
        ).T


def skin_of(map: Map) -> Skin:
    """Kept, so that a further map from the same electrodes costs one matrix product."""
    known = tuple(known_electrodes(map).tolist())
    return _skin(map.layout, known, tuple(map.kernel.items()), map.interpolation)


def flat_heights(*maps: Map) -> Heights:
    """The span of height that holds the measured skin of all these maps."""
    skins = [skin_of(map) for map in maps]
    shown = [np.isfinite(map.values) | has_electrodes(map.layout) for map in maps]
    electrodes = np.concatenate([map.layout.unrolled[rows, 1] for map, rows in zip(maps, shown, strict=True)])
    torsos = np.concatenate([map.layout.torso.unrolled[:, 1] for map in maps])
    low = max(min(skin.bottom_mm for skin in skins) + CELL_MM, torsos.min())
    high = min(max(skin.top_mm for skin in skins) - CELL_MM, torsos.max())
    low, high = min(low, electrodes.min() - CELL_MM), max(high, electrodes.max() + CELL_MM)
    spare = max(0.0, LEAST_HEIGHT_MM - (high - low)) / 2
    return float(low - spare), float(high + spare)


@lru_cache(maxsize=6)
def _skin(
    layout: Layout, known: tuple[bool, ...], kernel: tuple[tuple[str, float], ...], method: str
) -> Skin:
    mask, heights = np.array(known), layout.unrolled[:, 1]
    heights_mm = np.arange(heights.min() - REACH_MM, heights.max() + REACH_MM, CELL_MM / 2)
    places = _grid(heights_mm, 2 * COLUMNS)
    fine = covered(layout, places).reshape(len(heights_mm), -1)
    cover = _smoothed(fine, SCALLOP_SMOOTHING_MM if len(mask) >= FEWEST_FOR_STRIPS else EDGE_SMOOTHING_MM)
    if not mask.all():
        valued = mask[nearest_electrodes(layout, places)].reshape(fine.shape)
        # One electrode's hole must show; the edge of a map on the standard points is a staircase.
        sideways_mm = EDGE_SMOOTHING_MM if has_electrodes(layout) else SCALLOP_SMOOTHING_MM
        cover, fine = np.minimum(cover, _smoothed(valued, sideways_mm)), fine & valued
    used = np.flatnonzero(fine.any(axis=1)) // 2
    rows = slice(max(0, used[0] - _SPARE_ROWS), used[-1] + _SPARE_ROWS + 1)
    heights_mm = heights_mm[::2][rows]
    points = _grid(heights_mm, COLUMNS)
    operator = surface_operator(layout, mask, points, kernel=dict(kernel), method=method)
    return Skin(float(heights_mm[0]), cover[rows], points, operator.astype(np.float32))


def _smoothed(fine: Mask, sideways_mm: float) -> Floats:
    """From a grid twice as fine."""
    sigmas = np.array([EDGE_SMOOTHING_MM, sideways_mm]) / (CELL_MM / 2)
    return ndimage.gaussian_filter(fine.astype(float), sigmas, mode=("constant", "wrap"))[::2, ::2]


def _grid(heights_mm: Floats, columns: int) -> Floats:
    return np.stack(np.meshgrid(np.arange(columns) / columns, heights_mm), axis=-1).reshape(-1, 2)


def _spline_matrix(positions: Floats, n_nodes: int, mode: str) -> Floats:
    columns = [ndimage.map_coordinates(node, [positions], mode=mode) for node in np.eye(n_nodes)]
    matrix = np.column_stack(columns)
    matrix[np.abs(matrix) < 1e-7] = 0  # subnormal products are a hundred times slower
    return matrix.astype(np.float32)
