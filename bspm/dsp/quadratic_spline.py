"""The undecimated quadratic-spline wavelet transform of Li (1995) and Martínez (2004), at any rate.

Their scales are defined at 250 Hz: 62-125, 18-59, 8-28, 4-14 and 2-7 Hz. To keep those bands, the signal
is first resampled through the wavelet's own smoothing function. Every filter is centred: nothing is delayed.
"""

import math

import numpy as np
from numba import njit

from bspm.model.arrays import Floats

RATE_HZ = 250.0
_SPIKE_S = 0.004  # pacing pulses last up to 2 ms, and an amplifier widens them
_BLOCK = 2**15  # samples resampled at a time, so that they stay in the cache
_PHASES = 64  # the resampling kernel is tabulated at this many fractions of a sample


def smoothed(uv: Floats, rate_hz: float, to_hz: float, *, phase: float = 0.0) -> Floats:
    """Leads x samples as float32 at `to_hz`, each lead less a constant and its spikes; NaN near any NaN.

    Sample i lies at (i + phase - 0.5) / to_hz, so the differences that `transform` takes lie at
    (i + phase) / to_hz. `phase` is from -0.5 to 0.5.
    """
    step = rate_hz / to_hz
    width = max(step, 1.0)
    reach = math.ceil(1.5 * width)
    distance = np.abs(np.arange(1 - reach, reach + 1) - np.arange(_PHASES + 1)[:, None] / _PHASES) / width
    kernel = np.where(distance < 0.5, 0.75 - distance**2, 0.5 * np.maximum(1.5 - distance, 0) ** 2)
    kernel = (kernel / kernel.sum(axis=1, keepdims=True)).astype(np.float32)
    gap, n = max(1, round(_SPIKE_S * rate_hz)), uv.shape[1]
    result = np.empty((len(uv), int((n - 1) / step) + 2), np.float32)
    # Taken off before rounding to float32, and so that a flat lead is exactly zero.
    offsets = uv[:, 0] if np.isfinite(uv[:, 0]).all() else _first_finite(uv)
    block = math.ceil(_BLOCK / width)
    for first in range(0, result.shape[1], block):
        part = result[:, first : first + block]
        at = (first + phase - 0.5) * step + 1 - reach
        start, stop = math.floor(at) - 2 * gap, math.ceil(at + part.shape[1] * step) + 2 * (reach + gap)
        padded, plain = np.empty(stop - start, np.float32), np.empty(stop - start - 4 * gap, np.float32)
        low, high = min(max(start, 0), n - 1), min(stop, n)
        inside = padded[max(-start, 0) :][: high - low]
        for lead, offset, row in zip(uv, offsets, part, strict=True):
            np.subtract(lead[low:high], offset, out=inside, casting="same_kind")
            padded[: max(-start, 0)], padded[max(high - start, 0) :] = inside[0], inside[-1]
            _remove_spikes(padded, gap, plain)
            _resample(plain, at % 1, step, kernel, row)
    return result


def _first_finite(uv: Floats) -> Floats:
    return np.nan_to_num(uv[np.arange(len(uv)), np.isfinite(uv).argmax(axis=1)], posinf=0, neginf=0)


@njit(cache=True, nogil=True)
def _remove_spikes(padded: Floats, gap: int, result: Floats) -> None:
    """A pulse shorter than `gap` that dwarfs the slopes beside it gives way to the nearer of its sides."""
    far_left, left, middle = padded, padded[gap:], padded[2 * gap :]
    right, far_right = padded[3 * gap :], padded[4 * gap :]
    for i in range(len(result)):
        side = min(max(middle[i], min(left[i], right[i])), max(left[i], right[i]))
        slopes = abs(left[i] - far_left[i]) + abs(right[i] - far_right[i])
        result[i] = side if abs(middle[i] - side) > slopes else middle[i]


@njit(cache=True, nogil=True, fastmath={"contract"})
def _resample(samples: Floats, start: float, step: float, kernel: Floats, result: Floats) -> None:
    for i in range(len(result)):
        at = start + i * step
        first = int(at)
        phase = np.uint64((at - first) * _PHASES + 0.5)  # unsigned indices spare the check for negative ones
        total = np.float32(0)
        for tap in range(kernel.shape[1]):
            total += kernel[phase, tap] * samples[np.uint64(first + tap)]
        result[i] = total


def bridged(uv: Floats) -> Floats:
    """Leads x samples with a straight line across whatever is not finite; zero where nothing is."""
    known = np.isfinite(uv)
    if known.all():
        return uv
    result = np.where(known, uv, 0)
    for row in np.flatnonzero(known.any(axis=1) & ~known.all(axis=1)):
        gaps, rest = np.flatnonzero(~known[row]), np.flatnonzero(known[row])
        result[row, gaps] = np.interp(gaps, rest, uv[row, rest])
    return result


def transform(signal: Floats, n_scales: int, *, out: Floats | None = None) -> Floats:
    """The slopes of `smoothed`'s output at each scale: scales x ... x (samples - 1), the finest first.

    Each is a difference across 2**scale samples. The signal is taken as constant beyond its ends.
    """
    n, pad = signal.shape[-1] - 1, 2**n_scales
    ends = np.repeat(signal[..., :1], pad, axis=-1), np.repeat(signal[..., -1:], pad, axis=-1)
    level = np.concatenate([ends[0], signal, ends[1]], axis=-1)
    slopes = np.empty((n_scales, *signal.shape[:-1], n), signal.dtype) if out is None else out
    for scale in range(n_scales):
        gap = 2**scale
        first = (level.shape[-1] - gap - n) // 2
        np.subtract(level[..., first + gap :][..., :n], level[..., first : first + n], out=slopes[scale])
        if scale < n_scales - 1:
            for _ in range(3):  # [1, 3, 3, 1] / 8
                level = level[..., gap:] + level[..., :-gap]
            level *= 0.125
    return slopes
