"""The beats of a signal."""

import numpy as np
from numpy.typing import ArrayLike

from bspm.dsp.detection.peaks import local_maxima, running_median
from bspm.dsp.quadratic_spline import bridged, smoothed, transform
from bspm.dsp.signals import as_leads
from bspm.model.arrays import Ints
from bspm.model.settings.detection import DetectionSettings


def detect_beats(uv: ArrayLike, rate_hz: float, *, settings: DetectionSettings | None = None) -> Ints:
    """The sample numbers of the QRS complexes in one lead, or in leads x samples."""
    settings = settings or DetectionSettings()
    slopes = transform(bridged(smoothed(as_leads(uv, rate_hz), rate_hz, 125)), 2)
    energy = np.convolve((slopes**2).sum(axis=(0, 1)), np.hanning(15), "same")
    level = running_median(np.maximum.reduceat(energy, np.arange(0, len(energy), 250)), 3)
    peaks = local_maxima(energy, round(settings.refractory_ms / 8))
    peaks = peaks[energy[peaks] > np.maximum(0.12 * level[peaks // 250], 12 * np.quantile(energy, 0.3))]
    return np.rint(peaks * rate_hz / 125).astype(np.int64)
