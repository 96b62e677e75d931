"""Pan and Tompkins (1985): band-pass, derivative, square, integration, and a threshold between two levels.

Departures: the filters have zero phase; only the integrated signal has a threshold; and the beats' level is
kept near that of the surrounding 18 s, so that no learning phase is lost and one artefact cannot blind it.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from bspm.dsp.detection.classic import band_passed, magnitude, peak_times_s, prepared, usual_height
from bspm.dsp.detection.peaks import local_maxima
from bspm.dsp.quadratic_spline import RATE_HZ
from bspm.model.arrays import Floats
from bspm.model.settings.detection import DetectionSettings

_BAND_HZ = (5, 15)
_WINDOW = round(0.15 * RATE_HZ) | 1
_T_WAVE = 0.36 * RATE_HZ  # a peak this soon after a beat, with under half its slope, is its T wave
_OVERDUE = 1.66  # of the mean of the last eight intervals: the search goes back with half the threshold
_LEARNING = 0.125


def detect(uv: Floats, rate_hz: float, settings: DetectionSettings) -> Floats:
    signal = prepared(uv, rate_hz)
    slope = magnitude(np.gradient(band_passed(signal, *_BAND_HZ), axis=1))
    steepest = maximum_filter1d(slope, _WINDOW)
    integrated = uniform_filter1d(slope**2, _WINDOW, mode="constant") * (steepest > 0)
    peaks = local_maxima(integrated, round(0.75 * settings.refractory_ms * RATE_HZ / 1000))
    beats: list[int] = []
    passed_over: list[int] = []
    beat_level = noise_level = 0.0
    for peak, usual in zip(peaks.tolist(), usual_height(integrated, peaks).tolist(), strict=True):
        beat_level = min(max(beat_level, usual / 4), usual) if beats else usual
        threshold = noise_level + settings.pan_tompkins_threshold * (beat_level - noise_level)
        if passed_over and _is_overdue(peak, beats):
            best = max(passed_over, key=integrated.__getitem__)
            if integrated[best] > threshold / 2:
                beats.append(best)
                beat_level += 2 * _LEARNING * (integrated[best] - beat_level)
            passed_over = [other for other in passed_over if other > best]
        is_t_wave = beats and peak - beats[-1] < _T_WAVE and steepest[peak] < steepest[beats[-1]] / 2
        if integrated[peak] > threshold and not is_t_wave:
            beats.append(peak)
            passed_over = []
            beat_level += _LEARNING * (integrated[peak] - beat_level)
        else:
            noise_level += _LEARNING * (integrated[peak] - noise_level)
            if not is_t_wave:
                passed_over = [*passed_over[-15:], peak]
    return peak_times_s(signal, beats, settings.refractory_ms)


def _is_overdue(peak: int, beats: list[int]) -> bool:
    last = beats[-9:]
    return len(last) > 1 and peak - last[-1] > _OVERDUE * (last[-1] - last[0]) / (len(last) - 1)
