"""The first derivative against a threshold (Holsinger 1971), with a threshold and a dead time that adapt."""

from collections import deque
from statistics import median

import numpy as np

from bspm.dsp.detection.classic import band_passed, magnitude, peak_times_s, prepared, usual_height
from bspm.dsp.detection.peaks import local_maxima
from bspm.dsp.quadratic_spline import RATE_HZ
from bspm.model.arrays import Floats
from bspm.model.settings.detection import DetectionSettings

_BAND_HZ = (3, 25)
_HISTORY = 8
_DEAD_SHARE, _LONGEST_DEAD = 0.45, 0.36 * RATE_HZ  # of the usual interval; the T wave lies in this time
_OVERDUE_SHARE = 0.6  # of the threshold, once a beat is due


def detect(uv: Floats, rate_hz: float, settings: DetectionSettings) -> Floats:
    signal = prepared(uv, rate_hz)
    slope = magnitude(np.gradient(band_passed(signal, *_BAND_HZ), axis=1))
    peaks = local_maxima(slope, round(0.75 * settings.refractory_ms * RATE_HZ / 1000))
    beats: list[int] = []
    slopes: deque[float] = deque(maxlen=_HISTORY)
    intervals: deque[float] = deque([RATE_HZ], _HISTORY)
    for peak, usual in zip(peaks.tolist(), usual_height(slope, peaks).tolist(), strict=True):
        level = min(max(median(slopes), usual / 2), usual) if slopes else usual
        threshold, interval = settings.derivative_threshold * level, median(intervals)
        since = peak - beats[-1] if beats else interval
        if since < min(_DEAD_SHARE * interval, _LONGEST_DEAD):
            threshold = max(threshold, 0.8 * slopes[-1])
        elif beats and since > 0.85 * interval:
            threshold *= _OVERDUE_SHARE
        if slope[peak] > threshold:
            beats.append(peak)
            slopes.append(slope[peak])
            intervals.append(since)
    return peak_times_s(signal, beats, settings.refractory_ms)
