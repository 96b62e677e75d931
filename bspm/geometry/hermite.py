"""Local cubic Hermite interpolation on a grid of electrodes, periodic round the chest (Huptych 2006)."""

import numpy as np

from bspm.model.arrays import Floats, Mask
from bspm.model.errors import AnalysisError
from bspm.model.layout import Layout


def hermite_operator(layout: Layout, known: Mask, unrolled_points: Floats) -> Floats:
    """Points x known electrodes: down each column by height, then round the chest by turn."""
    if layout.cells is None:
        raise AnalysisError(
            f"Hermite interpolation needs a grid, and the layout {layout.name} is not one: "
            "use the interpolation auto or laplacian."
        )
    on_grid = layout.cells[:, 0] >= 0
    columns = [np.flatnonzero(layout.cells[:, 0] == column) for column in np.unique(layout.cells[on_grid, 0])]
    turns = np.array([layout.unrolled[column[0], 0] for column in columns])
    across = _weights(turns, unrolled_points[:, 0], periodic=True)
    operator = np.zeros((len(unrolled_points), len(known)))
    for column, share in zip(columns, across.T, strict=True):
        near = np.flatnonzero(share)
        operator[np.ix_(near, column)] = share[near, None] * _weights(
            layout.unrolled[column, 1], unrolled_points[near, 1]
        )
    gaps = np.flatnonzero(on_grid & ~known)
    filling = np.reshape(
        [_filling(layout, known & on_grid, row) for row in gaps.tolist()], (len(gaps), len(known))
    )
    return (operator + operator[:, gaps] @ filling)[:, known]


def _filling(layout: Layout, known: Mask, gap: int) -> Floats:
    """A missing electrode from its row and its column, each weighted by how closely it brackets the gap."""
    assert layout.cells is not None
    total = np.zeros(len(known))
    for axis, n_cells in enumerate(layout.cells.max(axis=0) + 1):
        line = np.flatnonzero(known & (layout.cells[:, 1 - axis] == layout.cells[gap, 1 - axis]))
        if not len(line):
            continue
        steps = layout.cells[line, axis] - layout.cells[gap, axis]
        steps = np.concatenate([steps % n_cells, steps % n_cells - n_cells]) if axis == 0 else steps
        span = steps[steps > 0].min(initial=100 * n_cells) - steps[steps < 0].max(initial=-100 * n_cells)
        along = _weights(layout.unrolled[line, axis], layout.unrolled[[gap], axis], periodic=axis == 0)
        total[line] += along[0] / float(span) ** 2
    if not total.any():
        raise AnalysisError(
            f"Electrode {layout.labels[gap]} has no good one in its row or column: "
            "use the interpolation auto."
        )
    return total / total.sum()


def _weights(knots: Floats, at: Floats, *, periodic: bool = False) -> Floats:
    """Points x knots. Slopes are three-point differences; past the ends the value holds."""
    order = np.argsort(knots)
    knots, values = knots[order], np.eye(len(knots))[order]
    if len(knots) == 1:
        return np.ones((len(at), 1))
    if periodic:
        knots = np.concatenate([knots[-2:] - 1, knots, knots[:2] + 1])
        values, at = np.vstack([values[-2:], values, values[:2]]), at % 1
    slopes = np.gradient(values, knots, axis=0)
    left = np.clip(np.searchsorted(knots, at) - 1, 0, len(knots) - 2)
    width = (knots[left + 1] - knots[left])[:, None]
    t = np.clip((at - knots[left])[:, None] / width, 0, 1)
    rise = t**2 * (3 - 2 * t)
    bend = t * (1 - t) * width * ((1 - t) * slopes[left] - t * slopes[left + 1])
    return (1 - rise) * values[left] + rise * values[left + 1] + bend
