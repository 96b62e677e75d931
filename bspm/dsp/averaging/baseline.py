"""The cubic spline through the baseline's knots.

It is a Catmull-Rom spline, in which each piece depends on four knots only. So a window has the same
baseline however the recording is cut into windows, and a long gap between knots cannot make it swing.
"""

import numpy as np

from bspm.model.arrays import Floats


def knots_needed(knots: Floats, first: float, last: float) -> slice:
    """Which of the ordered knots shape the spline from `first` to `last`."""
    return slice(max(int(np.searchsorted(knots, first)) - 2, 0), int(np.searchsorted(knots, last)) + 2)


def spline_basis(knots: Floats, at: Floats) -> Floats:
    """Knots x places: each knot's weight in the spline.

    Beyond an end knot the line runs straight on for one interval, and level from there.
    """
    n = len(knots)
    if n < 2:
        return np.ones((n, len(at)))
    values, index = np.eye(n), np.arange(n)
    before, after = np.maximum(index - 1, 0), np.minimum(index + 1, n - 1)
    slopes = (values[:, after] - values[:, before]) / (knots[after] - knots[before])
    piece = np.clip(np.searchsorted(knots, at) - 1, 0, n - 2)
    width = knots[piece + 1] - knots[piece]
    share = (at - knots[piece]) / width
    u = np.clip(share, 0, 1)
    beyond = np.clip(share, -1, 2) - u
    rise = u * u * (3 - 2 * u)
    return (
        values[:, piece] * (1 - rise)
        + values[:, piece + 1] * rise
        + slopes[:, piece] * (width * (u * (1 - u) ** 2 + np.minimum(beyond, 0)))
        + slopes[:, piece + 1] * (width * (u * u * (u - 1) + np.maximum(beyond, 0)))
    )
