"""Afonso, Tompkins, Nguyen and Luo (1999): sub-bands 5.6 Hz wide, and five levels of decision.

Departures: the sub-bands are not decimated, which keeps the timing; and the beats' level is kept near that of
the surrounding 18 s, so that no learning phase is lost and one artefact cannot blind it.
"""

from collections import deque
from statistics import fmean

import numpy as np
from scipy.ndimage import convolve1d, uniform_filter1d
from scipy.signal import firwin

from bspm.dsp.detection.classic import magnitude, peak_times_s, prepared, usual_height
from bspm.dsp.detection.peaks import local_maxima
from bspm.dsp.quadratic_spline import RATE_HZ
from bspm.model.arrays import Floats, Ints
from bspm.model.settings.detection import DetectionSettings

_BAND_HZ = 5.625
_TAPS = 45  # two periods of the sub-bands' rate
_WINDOW = 23  # samples of the moving integrator: one such period
_HISTORY = 8
_LOW, _HIGH, _OVERDUE_THRESHOLD = 0.08 / 0.3, 0.7 / 0.3, 0.2 / 0.3  # as shares of the deciding threshold
_OVERDUE = 1.5  # of the mean interval


class _Channel:
    """One feature at the events, with its level in the last beats and in the last noise."""

    def __init__(self, feature: Floats, events: Ints) -> None:
        self._values, self._usual = feature[events].tolist(), usual_height(feature, events).tolist()
        self._beats: deque[float] = deque(self._usual[:1] * _HISTORY, _HISTORY)
        self._noise: deque[float] = deque([0.0] * _HISTORY, _HISTORY)

    def strength(self, event: int) -> float:
        """0 at the noise's level and 1 at the beats'."""
        beats = min(max(fmean(self._beats), self._usual[event] / 3), self._usual[event])
        noise = min(fmean(self._noise), beats / 2)
        return (self._values[event] - noise) / (beats - noise) if beats else 0.0

    def learn(self, event: int, is_beat: bool) -> None:
        (self._beats if is_beat else self._noise).append(self._values[event])


def detect(uv: Floats, rate_hz: float, settings: DetectionSettings) -> Floats:
    signal, threshold = prepared(uv, rate_hz), settings.afonso_threshold
    first, second, third = _features(signal)
    events = local_maxima(first, round(0.75 * settings.refractory_ms * RATE_HZ / 1000))
    eager, wary, last_word = _Channel(second, events), _Channel(second, events), _Channel(third, events)
    low, high = _LOW * threshold, _HIGH * threshold
    beats: list[int] = []
    for event, sample in enumerate(events.tolist()):
        weak, strong = min(eager.strength(event), 1), wary.strength(event)
        eager.learn(event, weak > low)
        wary.learn(event, strong > high)
        # Where the two channels disagree, the one that lies further from its threshold wins.
        is_beat = strong > high or (weak > low and (weak - low) / (1 - low) > (high - strong) / high)
        last = beats[-_HISTORY - 1 :]
        overdue = len(last) > 1 and sample - last[-1] > _OVERDUE * (last[-1] - last[0]) / (len(last) - 1)
        is_beat = is_beat or last_word.strength(event) > threshold * (_OVERDUE_THRESHOLD if overdue else 1)
        last_word.learn(event, is_beat)
        if is_beat:
            beats.append(sample)
    return peak_times_s(signal, beats, settings.refractory_ms)


def _features(signal: Floats) -> list[Floats]:
    """The integrated sums of the sub-bands 1 to 3, 1 to 4 and 2 to 4."""
    bands = []
    for band in range(1, 5):
        taps = firwin(_TAPS, (band * _BAND_HZ, (band + 1) * _BAND_HZ), pass_zero=False, fs=RATE_HZ)
        bands.append(magnitude(convolve1d(signal, taps - taps.mean(), mode="nearest")))
    sums = (np.sum(part, axis=0) for part in (bands[:3], bands, bands[1:]))
    return [uniform_filter1d(total, _WINDOW, mode="constant") * (total > 0) for total in sums]
