"""The cubic spline through the baseline's knots.

It is a Catmull-Rom spline, in which each piece depends on four knots only. So a window has the same
baseline however the recording is cut into windows, and a long gap between knots cannot make it swing.
"""

import numpy as np
from numba import njit

from bspm.model.arrays import Floats


def knots_needed(knots: Floats, first: float, last: float) -> slice:
    """Which of the ordered knots shape the spline from `first` to `last`."""
    return slice(max(int(np.searchsorted(knots, first)) - 2, 0), int(np.searchsorted(knots, last)) + 2)


@njit(cache=True, error_model="numpy")  # it runs for every beat, while the other threads wait for Python
def spline_pieces(knots: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """Where each piece starts, and its pieces x leads x coefficients, lowest power first, from that start.

    `levels` is knots x leads. Beyond an end knot the line runs straight on for one interval, and the first
    and last piece are level.
    """
    n, n_leads = levels.shape
    starts = np.full(n + 3 if n > 1 else 1, -np.inf)
    pieces = np.zeros((len(starts), n_leads, 4))
    if n == 1:
        for lead in range(n_leads):
            pieces[0, lead, 0] = levels[0, lead]
        return starts, pieces
    starts[1], starts[-1] = 2 * knots[0] - knots[1], 2 * knots[-1] - knots[-2]
    for knot in range(n):
        starts[knot + 2], before, after = knots[knot], max(knot - 1, 0), min(knot + 1, n - 1)
        for lead in range(n_leads):
            slope = (levels[after, lead] - levels[before, lead]) / (knots[after] - knots[before])
            pieces[knot + 2, lead, 0], pieces[knot + 2, lead, 1] = levels[knot, lead], slope
    for lead in range(n_leads):
        level, terms = levels[:, lead], pieces[:, lead]
        terms[0, 0] = terms[1, 0] = 2 * level[0] - level[1]
        terms[1, 1], terms[-1, 0] = terms[2, 1], 2 * level[-1] - level[-2]
        for knot in range(n - 1):
            width, slope, next_slope = knots[knot + 1] - knots[knot], terms[knot + 2, 1], terms[knot + 3, 1]
            chord = (level[knot + 1] - level[knot]) / width
            terms[knot + 2, 2] = (3 * chord - 2 * slope - next_slope) / width
            terms[knot + 2, 3] = (slope + next_slope - 2 * chord) / width**2
    return starts, pieces
