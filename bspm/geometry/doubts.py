"""Signs in the signals that the layout itself is wrong: another order, or a strip put on upside down."""

import numpy as np

from bspm.geometry.kernels import KERNELS, leave_one_out, principal_maps
from bspm.geometry.places import electrode_places
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.layout import Layout

FEWEST_ELECTRODES = 48
"""With fewer on the torso, even the right layout predicts them poorly."""

# Of the beat, when each electrode is predicted from the others. Measured beats leave 0.1 to 0.3, a grid
# read by rows for columns 0.7 or more.
_MOST_ERROR = 0.55
_LEAST_GAIN = 0.5  # the share of a strip's squared surprise that turning it over must remove
_LEAST_SURPRISE = 4.0  # and that gain per electrode, as a multiple of the median electrode's
_SHORTEST_STRIP = 4


def layout_doubts(layout: Layout, uv: Floats, good: Mask) -> tuple[str, ...]:
    """Sentences for the user; nothing is corrected.

    The arguments are those of `misfits.find_misfits`. Misfits count as good here, since the ends of a
    reversed strip are among them.
    """
    rows = np.flatnonzero(good & layout.mapped)
    if len(rows) < FEWEST_ELECTRODES:
        return ()
    maps, inverse = principal_maps(uv[rows]), KERNELS["noisy"].inverse(electrode_places(layout)[rows])
    if _typical(leave_one_out(inverse, maps)) > _MOST_ERROR * _typical(maps):
        return (
            f"Electrodes that are neighbours in the layout {layout.name} have unlike signals, so the maps "
            "are probably wrong: check the layout's order against the recording's channels.",
        )
    if layout.cells is None:
        return ()
    return tuple(
        f"The electrodes {layout.labels[rows[strip[0]]]} to {layout.labels[rows[strip[-1]]]} suit their "
        "neighbours better upside down: check that strip, and correct the layout if it was."
        for strip in _upside_down(layout.cells, rows, maps, inverse[:-1, :-1])
    )


def _typical(maps: Floats) -> float:
    """The size at the median electrode, which a few broken ones do not change."""
    return float(np.median(np.linalg.norm(maps, axis=1)))


def _upside_down(cells: Ints, rows: Ints, maps: Floats, precision: Floats) -> list[Ints]:
    """The columns, as places in `rows`, whose reversal makes the beat far more likely; the clearest first."""
    strips = [_strip(cells, rows, column) for column in np.unique(cells[rows, 0]) if column >= 0]
    strips, maps, found = [strip for strip in strips if len(strip) >= _SHORTEST_STRIP], maps.copy(), []
    while strips:
        pulls = precision @ maps
        usual = np.median((pulls**2).sum(axis=1) / precision.diagonal())
        gains, shares = np.transpose([_gain(strip, maps, pulls, precision) for strip in strips])
        best = int(gains.argmax())
        strip = strips.pop(best)
        if shares[best] < _LEAST_GAIN or gains[best] <= _LEAST_SURPRISE * usual * len(strip):
            break
        maps[strip] = maps[strip[::-1]]
        found.append(strip)
    return found


def _strip(cells: Ints, rows: Ints, column: int) -> Ints:
    """A column from the top down, less the electrodes whose opposite number is bad."""
    whole = np.flatnonzero(cells[:, 0] == column)
    whole = whole[np.argsort(cells[whole, 1])]
    good = np.isin(whole, rows)
    return np.searchsorted(rows, whole[good & good[::-1]])


def _gain(strip: Ints, maps: Floats, pulls: Floats, precision: Floats) -> tuple[float, float]:
    """By how much reversing the strip lowers the squared surprise, and that as a share of the strip's own."""
    block, change = precision[np.ix_(strip, strip)], maps[strip[::-1]] - maps[strip]
    gain = -(change * (2 * pulls[strip] + block @ change)).sum()
    return gain, gain / ((pulls[strip] * np.linalg.solve(block, pulls[strip])).sum() + 1e-12)
