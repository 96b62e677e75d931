"""The loops that touch every sample. numba compiles them once, and they run outside Python's lock."""

from pathlib import Path

import numpy as np
from numba import njit

from bspm.model.arrays import Floats, Ints

_WRONG = 3.0  # times the usual departure
_compiled = njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")


@_compiled
def mix(uv: Floats, rows: Ints, weights: Floats, out: Floats, offsets: Floats) -> None:
    """Add `weights @ uv[rows]` to `out + offsets`. The rows' large offsets are summed apart, in more bits."""
    padded = np.zeros((len(out), len(rows) + 3), np.float32)
    padded[:, : len(rows)] = weights
    for first in range(0, len(rows), 4):  # four rows a pass, which halves the time
        a, b = uv[rows[first]], uv[rows[min(first + 1, len(rows) - 1)]]
        c, d = uv[rows[min(first + 2, len(rows) - 1)]], uv[rows[min(first + 3, len(rows) - 1)]]
        a0, b0, c0, d0 = _level(a), _level(b), _level(c), _level(d)
        for mixture in range(len(out)):
            total, (p, q, r, s) = out[mixture], padded[mixture, first : first + 4]
            offsets[mixture] += (
                np.float64(p) * a0 + np.float64(q) * b0 + np.float64(r) * c0 + np.float64(s) * d0
            )
            for t in range(len(a)):
                total[t] += p * (a[t] - a0) + q * (b[t] - b0) + r * (c[t] - c0) + s * (d[t] - d0)


@_compiled
def _level(lead: Floats) -> np.float32:
    return lead[0] if np.isfinite(lead[0]) else np.float32(0)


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
def _through_taps(x: Floats, taps: Floats, out: Floats) -> None:
    a, b, c, d, e, f, g, h = taps[0], taps[1], taps[2], taps[3], taps[4], taps[5], taps[6], taps[7]
    for t in range(len(out)):
        early = a * x[t] + b * x[t + 1] + c * x[t + 2] + d * x[t + 3]
        late = e * x[t + 4] + f * x[t + 5] + g * x[t + 6] + h * x[t + 7]
        out[t] = early + late


@_compiled
def shift_snippets(snippets: Floats, taps: Floats, out: Floats) -> None:
    """Beats x leads x samples, each beat through its own eight taps."""
    for beat in range(len(out)):
        for lead in range(out.shape[1]):
            _through_taps(snippets[beat, lead], taps[beat], out[beat, lead])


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
    x, length = np.empty(uv.shape[1], np.float32), out.shape[1]
    for index in range(len(rows)):
        lead, share = uv[rows[index]], shares[index]
        # The offset comes off first: it is thousands of times the signal, and the sums have 24 bits.
        offset = np.float32(pieces[len(pieces) // 2, index, 0])
        for t in range(len(x)):
            x[t] = lead[t] - offset - share * common[t]
        _through_taps(x, taps, out[index])
        stop = length
        for piece in range(len(starts) - 1, -1, -1):
            start = int(np.ceil(min(max(starts[piece], 0), stop)))
            lag = np.float32(start - starts[piece] if piece else 0)
            terms, result = pieces[piece, index], out[index, start:stop]
            p0, p1 = np.float32(terms[0] - offset), np.float32(terms[1])
            p2, p3 = np.float32(terms[2]), np.float32(terms[3])
            for t in range(len(result)):
                u = lag + np.float32(np.int32(t))
                result[t] -= p0 + u * (p1 + u * (p2 + u * p3))
            stop = start


@_compiled
def unrest(lead: Floats, usual: Floats, neighbour: Floats, quiet: Floats) -> tuple[float, float, float]:
    """Weighted sums of squares: of a lead less the usual one, less a neighbour's, and of its slope."""
    departure = step = roughness = np.float32(0)
    for t in range(len(lead) - 1):
        departure += quiet[t] * (lead[t] - usual[t]) ** 2
        step += quiet[t] * (lead[t] - neighbour[t]) ** 2
        roughness += quiet[t] * (lead[t + 1] - lead[t]) ** 2
    return float(departure), float(step), float(roughness)


@_compiled
def unrest_by_lead(beat: Floats, usual: Floats, neighbour: Floats, quiet: Floats) -> Floats:
    out = np.empty((3, len(beat)), np.float32)
    for index in range(len(beat)):
        out[0, index], out[1, index], out[2, index] = unrest(
            beat[index], usual[index], neighbour[index], quiet
        )
    return out


@_compiled
def add_weighed(
    beat: Floats,
    usual: Floats,
    neighbour: Floats,
    quiet: Floats,
    norms: Floats,
    steps: Floats,
    total: Floats,
    weights: Floats,
) -> None:
    """Weigh each lead by its `unrest` over `norms`, and add it to `total` while it is in the cache.

    A typical beat weighs a half and none more than 1, so that no quiet beat rules the mean. `steps` carries
    each lead's step from one beat to the next, and is NaN before the first.
    """
    for index in range(len(beat)):
        lead, sums = beat[index], total[index]
        departure, step, roughness = unrest(lead, usual[index], neighbour[index], quiet)
        before, steps[index] = steps[index], step
        noise = (step if np.isnan(before) else (step + before) / 2) / norms[1, index] + roughness / norms[
            2, index
        ]
        weight = np.float32(1 / max(noise, departure / norms[0, index] / _WRONG, 1.0))
        weights[index] += weight
        for t in range(len(lead)):
            sums[t] += weight * lead[t]


def is_compiled() -> bool:
    """False before the first run on this machine, which then takes some seconds longer."""
    cached = Path(shift.stats.cache_path).glob("loops.shift-*.nbi")
    written = Path(__file__).stat().st_mtime
    return bool(shift.signatures) or any(index.stat().st_mtime >= written for index in cached)
