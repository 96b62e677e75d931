"""The undecimated quadratic-spline wavelet transform of Li (1995) and Martínez (2004), at any rate.

Their scales are defined at 250 Hz: 62-125, 18-59, 8-28, 4-14 and 2-7 Hz. To keep those bands, the signal
is first resampled through the wavelet's own smoothing function. Every filter is centred: nothing is delayed.
"""

import math

import numpy as np
from numba import njit

from bspm.model.arrays import Floats

RATE_HZ = 250.0
_PHASES = 64  # the resampling kernel is tabulated at this many fractions of a sample


def smoothed(uv: Floats, rate_hz: float, to_hz: float) -> Floats:
    """Leads x samples as float32 at `to_hz`, each lead less a constant; NaN near any NaN.

    Sample i lies at (i - 0.5) / to_hz, so that the differences which `transform` takes lie at i / to_hz.
    """
    step = rate_hz / to_hz
    width = max(step, 1.0)
    reach = math.ceil(1.5 * width)
    distance = np.abs(np.arange(1 - reach, reach + 1) - np.arange(_PHASES + 1)[:, None] / _PHASES) / width
    kernel = np.where(distance < 0.5, 0.75 - distance**2, 0.5 * np.maximum(1.5 - distance, 0) ** 2)
    kernel /= kernel.sum(axis=1, keepdims=True)
    result = np.empty((len(uv), int((uv.shape[1] - 1) / step) + 2), np.float32)
    for lead, row in zip(uv, result, strict=True):
        samples = np.ascontiguousarray(lead, np.float64).view()
        samples.flags.writeable = False  # one compiled signature serves every caller
        _resample(samples, step, kernel, row)
    return result


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})
def _resample(samples: Floats, step: float, kernel: Floats, result: Floats) -> None:
    taps, last = kernel.shape[1], len(samples) - 1
    offset = 0.0  # taken off before rounding to float32, and so that a flat lead is exactly zero
    for value in samples:
        if math.isfinite(value):
            offset = value
            break
    for i in range(len(result)):
        at = (i - 0.5) * step + taps
        phase = int((at - int(at)) * _PHASES + 0.5)
        first = int(at) - taps - taps // 2 + 1
        total = 0.0
        if first >= 0 and first + taps <= last:
            for tap in range(taps):  # unsigned indices spare the check for negative ones
                total += kernel[phase, tap] * (samples[np.uint64(first + tap)] - offset)
        else:
            for tap in range(taps):
                total += kernel[phase, tap] * (samples[min(max(first + tap, 0), last)] - offset)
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


def transform(signal: Floats, n_scales: int) -> Floats:
    """The slopes of `smoothed`'s output at each scale: scales x ... x (samples - 1), the finest first.

    Each is a difference across 2**scale samples. The signal is taken as constant beyond its ends.
    """
    n, pad = signal.shape[-1] - 1, 2**n_scales
    ends = np.repeat(signal[..., :1], pad, axis=-1), np.repeat(signal[..., -1:], pad, axis=-1)
    level = np.concatenate([ends[0], signal, ends[1]], axis=-1)
    slopes = np.empty((n_scales, *signal.shape[:-1], n), signal.dtype)
    for scale in range(n_scales):
        gap = 2**scale
        first = (level.shape[-1] - gap - n) // 2
        np.subtract(level[..., first + gap :][..., :n], level[..., first : first + n], out=slopes[scale])
        if scale < n_scales - 1:
            for _ in range(3):  # [1, 3, 3, 1] / 8
                level = level[..., gap:] + level[..., :-gap]
            level *= 0.125
    return slopes
