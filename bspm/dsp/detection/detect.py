"""The beats of a signal, by any of the five detectors."""

from importlib import import_module

import numpy as np
from numpy.typing import ArrayLike

from bspm.dsp.signals import as_leads
from bspm.model.arrays import Ints
from bspm.model.settings.detection import DetectionSettings

DETECTORS = {
    "wavelet": "wavelet",
    "pan-tompkins": "pan_tompkins",
    "afonso": "afonso",
    "derivative": "derivative",
    "peaks": "plain_peaks",
}
"""Each one's module, whose `detect(uv, rate_hz, settings)` gives seconds. Only the default spares SciPy."""

_SHORTEST_S = 0.1  # no whole complex fits in less


def detect_beats(uv: ArrayLike, rate_hz: float, *, settings: DetectionSettings | None = None) -> Ints:
    """The sample numbers of the QRS complexes in one lead, or in leads x samples.

    They do not depend on the signal's sign, scale, offset or lead order. NaN stands for missing samples.
    """
    leads, settings = as_leads(uv, rate_hz), settings or DetectionSettings()
    if leads.shape[1] < _SHORTEST_S * rate_hz:
        return np.empty(0, np.int64)
    detector = import_module(f"{__package__}.{DETECTORS[settings.detector]}")
    times_s = detector.detect(leads, float(rate_hz), settings)
    samples = np.unique(np.clip(np.rint(times_s * rate_hz).astype(np.int64), 0, leads.shape[1] - 1))
    return samples[np.isfinite(leads[:, samples]).any(axis=0)]
