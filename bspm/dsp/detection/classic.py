"""What the four classic detectors share. Each was published for one lead; here the leads' powers add."""

import numpy as np
from scipy.signal import butter, sosfiltfilt

from bspm.dsp.detection.peaks import best_apart, running_median
from bspm.dsp.quadratic_spline import RATE_HZ, bridged, smoothed
from bspm.model.arrays import Floats, Ints

_GROUP = round(2 * RATE_HZ)  # holds a beat even at 30 a minute
_PEAK = np.arange(-20, 21)  # samples around a detection in which its peak lies
_ROUNDING = 1e-4  # of the highest value: what lies below is the filters' ringing in a flat stretch


def prepared(uv: Floats, rate_hz: float) -> Floats:
    """Leads x samples at `RATE_HZ`, without gaps or pacing spikes, and at most 1 in size."""
    signal = bridged(smoothed(uv, rate_hz, RATE_HZ)).astype(float)
    return signal / (np.abs(signal).max() or 1)


def band_passed(signal: Floats, low_hz: float, high_hz: float) -> Floats:
    sections = butter(2, (low_hz, high_hz), "bandpass", fs=RATE_HZ, output="sos")
    return sosfiltfilt(sections, signal, padtype="constant", padlen=min(signal.shape[1] - 1, _GROUP))


def magnitude(signal: Floats) -> Floats:
    values = np.linalg.norm(signal, axis=0)
    return np.where(values > _ROUNDING * values.max(), values, 0)


def usual_height(values: Floats, at: Ints) -> Floats:
    """The height of the beats around each sample in `at`: the median over 18 s of the highest in 2 s."""
    highest = np.maximum.reduceat(values, np.arange(0, max(len(values) - _GROUP // 2, 1), _GROUP))
    return running_median(highest, 4)[np.minimum(at // _GROUP, len(highest) - 1)]


def peak_times_s(signal: Floats, beats: Ints | list[int], refractory_ms: float) -> Floats:
    """The top of each detected complex. Of two that then lie too close, the higher stays."""
    height = magnitude(band_passed(signal, 5, 30))
    around = np.clip(np.asarray(beats, int)[:, None] + _PEAK, 0, len(height) - 1)
    tops = np.unique(around[np.arange(len(around)), height[around].argmax(axis=1)])
    return (tops[best_apart(tops, height[tops], refractory_ms * RATE_HZ / 1000)] - 0.5) / RATE_HZ
