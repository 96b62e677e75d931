"""The loops that touch every sample. numba compiles them once, and they run outside Python's lock."""

import numpy as np
from numba import njit

from bspm.model.arrays import Floats, Ints

_compiled = njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")


@_compiled
def mix(uv: Floats, rows: Ints, levels: Floats, weights: Floats, out: Floats) -> None:
    """Add `weights @ uv[rows]` to `out`, each row less its level."""
    for index in range(len(rows)):
        lead, level = uv[rows[index]], levels[index]
        for mixture in range(len(out)):
            total, weight = out[mixture], weights[mixture, index]
            for t in range(len(total)):
                total[t] += weight * (lead[t] - level)


@_compiled
def shift(
    uv: Floats,
    rows: Ints,
    common: Floats,
    shares: Floats,
    taps: Floats,
    knots: Floats,
    basis: Floats,
    out: Floats,
) -> None:
    """Each row less its share of `common`, through eight taps, less the baseline `knots @ basis`."""
    a, b, c, d, e, f, g, h = taps[0], taps[1], taps[2], taps[3], taps[4], taps[5], taps[6], taps[7]
    x = np.empty(uv.shape[1], np.float32)
    for index in range(len(rows)):
        lead, result, share = uv[rows[index]], out[index], shares[index]
        # The offset comes off first: it is thousands of times the signal, and the sums have 24 bits.
        offset = knots[index, 0]
        for t in range(len(x)):
            x[t] = lead[t] - offset - share * common[t]
        for t in range(len(result)):
            early = a * x[t] + b * x[t + 1] + c * x[t + 2] + d * x[t + 3]
            result[t] = early + e * x[t + 4] + f * x[t + 5] + g * x[t + 6] + h * x[t + 7]
        for knot in range(1, len(basis)):
            weights, value = basis[knot], knots[index, knot] - offset
            for t in range(len(result)):
                result[t] -= value * weights[t]


@_compiled
def unrest(beat: Floats, usual: Floats, previous: Floats, quiet: Floats, out: Floats) -> None:
    """Per lead, weighted sums of squares: of the beat less `usual`, less `previous`, and of its slope."""
    for index in range(len(beat)):
        lead, expected, last = beat[index], usual[index], previous[index]
        departure = step = roughness = np.float32(0)
        for t in range(len(lead) - 1):
            departure += quiet[t] * (lead[t] - expected[t]) ** 2
            step += quiet[t] * (lead[t] - last[t]) ** 2
            roughness += quiet[t] * (lead[t + 1] - lead[t]) ** 2
        out[0, index], out[1, index], out[2, index] = departure, step, roughness


@_compiled
def accumulate(beat: Floats, weights: Floats, total: Floats) -> None:
    for index in range(len(beat)):
        lead, sums, weight = beat[index], total[index], weights[index]
        for t in range(len(lead)):
            sums[t] += weight * lead[t]


def is_compiled() -> bool:
    """False before the first run on this machine, which then takes some seconds longer."""
    return bool(shift.signatures or shift._cache._cache_file._load_index())
