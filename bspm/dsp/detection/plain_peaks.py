"""Plain peaks of the signal's size, by height, distance, width and prominence."""

import numpy as np
from scipy.signal import find_peaks

from bspm.dsp.detection.classic import band_passed, magnitude, prepared, usual_height
from bspm.dsp.quadratic_spline import RATE_HZ
from bspm.model.arrays import Floats
from bspm.model.settings.detection import DetectionSettings

_BAND_HZ = (6, 35)  # takes the baseline and most of the T wave away


def detect(uv: Floats, rate_hz: float, settings: DetectionSettings) -> Floats:
    size = magnitude(band_passed(prepared(uv, rate_hz), *_BAND_HZ))
    usual, per_ms = usual_height(size, np.arange(len(size))), RATE_HZ / 1000
    peaks, _ = find_peaks(
        size,
        height=settings.peaks_height * usual,
        distance=settings.refractory_ms * per_ms,
        prominence=settings.peaks_prominence * usual,
        width=(settings.peaks_min_width_ms * per_ms, settings.peaks_max_width_ms * per_ms),
        wlen=round(RATE_HZ),
    )
    return (peaks - 0.5) / RATE_HZ
