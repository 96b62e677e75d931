"""The cubic spline through the baseline's knots.

It is a Catmull-Rom spline, in which each piece depends on four knots only. So a window has the same
baseline however the recording is cut into windows, and a long gap between knots cannot make it swing.
"""

import numpy as np

from bspm.model.arrays import Floats


def knots_needed(knots: Floats, first: float, last: float) -> slice:
    """Which of the ordered knots shape the spline from `first` to `last`."""
    return slice(max(int(np.searchsorted(knots, first)) - 2, 0), int(np.searchsorted(knots, last)) + 2)


def spline_pieces(knots: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """Where each piece starts, and its pieces x leads x coefficients, lowest power first, from that start.

    `levels` is knots x leads. Beyond an end knot the line runs straight on for one interval, and the first
    and last piece are level.
    """
    n = len(knots)
    if n == 1:
        return np.array([-np.inf]), np.pad(levels[:, :, None], ((0, 0), (0, 0), (0, 3)))
    before, after = np.maximum(np.arange(n) - 1, 0), np.minimum(np.arange(n) + 1, n - 1)
    slopes = (levels[after] - levels[before]) / (knots[after] - knots[before])[:, None]
    widths = np.diff(knots)[:, None]
    chords = np.diff(levels, axis=0) / widths
    pieces = np.zeros((n + 3, levels.shape[1], 4))
    pieces[:2, :, 0], pieces[1, :, 1] = 2 * levels[0] - levels[1], slopes[0]
    pieces[2:-1, :, 0], pieces[2:-1, :, 1] = levels, slopes
    pieces[2:-2, :, 2] = (3 * chords - 2 * slopes[:-1] - slopes[1:]) / widths
    pieces[2:-2, :, 3] = (slopes[:-1] + slopes[1:] - 2 * chords) / widths**2
    pieces[-1, :, 0] = 2 * levels[-1] - levels[-2]
    return np.concatenate([[-np.inf, 2 * knots[0] - knots[1]], knots, [2 * knots[-1] - knots[-2]]]), pieces
