"""The loops that touch every sample. numba compiles them once, and they run outside Python's lock."""

from pathlib import Path

import numpy as np
from numba import njit

from bspm.model.arrays import Floats, Ints

_compiled = njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")


@_compiled
def mix(uv: Floats, rows: Ints, weights: Floats, out: Floats, offsets: Floats) -> None:
    """Add `weights @ uv[rows]` to `out + offsets`. The rows' large offsets are summed apart, in more bits."""
    for index in range(len(rows)):
        lead = uv[rows[index]]
        level = lead[0] if np.isfinite(lead[0]) else np.float32(0)
        for mixture in range(len(out)):
            total, weight = out[mixture], weights[mixture, index]
            offsets[mixture] += np.float64(weight) * level
            for t in range(len(lead)):
                total[t] += weight * (lead[t] - level)


@_compiled
def means(uv: Floats, rows: Ints, first: int, count: int) -> Floats:
    out = np.empty(len(rows))
    for index in range(len(rows)):
        part, total = uv[rows[index], first : first + count], 0.0
        for t in range(len(part)):
            total += part[t]
        out[index] = total / count
    return out


@_compiled
def shift(
    uv: Floats,
    rows: Ints,
    common: Floats,
    shares: Floats,
    taps: Floats,
    starts: Floats,
    pieces: Floats,
    out: Floats,
) -> None:
    """Each row less its share of `common`, through eight taps, less the baseline's `spline_pieces`."""
    a, b, c, d, e, f, g, h = taps[0], taps[1], taps[2], taps[3], taps[4], taps[5], taps[6], taps[7]
    x, length = np.empty(uv.shape[1], np.float32), out.shape[1]
    for index in range(len(rows)):
        lead, share = uv[rows[index]], shares[index]
        # The offset comes off first: it is thousands of times the signal, and the sums have 24 bits.
        offset = np.float32(pieces[len(pieces) // 2, index, 0])
        for t in range(len(x)):
            x[t] = lead[t] - offset - share * common[t]
        stop = length
        for piece in range(len(starts) - 1, -1, -1):
            start = int(np.ceil(min(max(starts[piece], 0), stop)))
            lag = np.float32(start - starts[piece] if piece else 0)
            terms, part, result = pieces[piece, index], x[start:], out[index, start:stop]
            p0, p1 = np.float32(terms[0] - offset), np.float32(terms[1])
            p2, p3 = np.float32(terms[2]), np.float32(terms[3])
            for t in range(len(result)):
                u = lag + np.float32(np.int32(t))
                early = a * part[t] + b * part[t + 1] + c * part[t + 2] + d * part[t + 3]
                late = e * part[t + 4] + f * part[t + 5] + g * part[t + 6] + h * part[t + 7]
                result[t] = early + late - (p0 + u * (p1 + u * (p2 + u * p3)))
            stop = start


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
    cached = Path(shift.stats.cache_path).glob("loops.shift-*.nbi")
    written = Path(__file__).stat().st_mtime
    return bool(shift.signatures) or any(index.stat().st_mtime >= written for index in cached)
