"""The peaks of waves whose limits are known. Signals are leads x beats x samples."""

import numpy as np

from bspm.dsp.delineation.network import BEFORE
from bspm.model.arrays import Floats
from bspm.model.settings.waves import WaveSettings

Points = dict[str, Floats]

_LEAST_DEFLECTION = 0.02  # of the main one: a smaller Q or S is absent
_HALF_QRS = 12  # samples from the beat that stand for a limit which is cut off
_PEAK_REACH = 3  # samples


def with_peaks(points: Points, signal: Floats, settings: WaveSettings, *, anywhere: bool) -> Points:
    """With Q, R and S, with the P and T peaks moved to the signal's top, and less a P or T that is too low.

    That top is sought `anywhere` in the wave, or else only near the peak that is given.
    """
    onset = np.nan_to_num(points["qrs_onset"], nan=BEFORE - _HALF_QRS)
    offset = np.nan_to_num(points["qrs_offset"], nan=BEFORE + _HALF_QRS)
    has_qrs = np.isfinite(points["qrs_onset"]) | np.isfinite(points["qrs_offset"])
    peaks = np.where(has_qrs, _qrs_peaks(signal, onset, offset), np.nan)
    found = points | dict(zip(("q_peak", "r_peak", "s_peak"), peaks, strict=True))
    qrs_height = _within(_distance(signal, onset), onset, offset).max(axis=1)
    for wave, rest, least in [("p", "onset", settings.p_min_height), ("t", "offset", settings.t_min_height)]:
        names = f"{wave}_onset", f"{wave}_peak", f"{wave}_offset"
        first, peak, last = (points[name] for name in names)
        near = np.fmax(first, peak - _PEAK_REACH), np.fmin(last, peak + _PEAK_REACH)
        start, stop = np.fmin(first, near[0]), np.fmax(last, near[1])
        level = points[f"{wave}_{rest}"]
        height = _distance(signal, np.where(np.isnan(level), onset, level))
        top = _highest(height, *((start, stop) if anywhere else near))
        peak = np.where((top > first + 1) & (top < last - 1) & np.isfinite(peak), top, peak)
        is_wave = (start < peak) & (peak < stop) & ((peak < onset) if wave == "p" else (peak > offset))
        is_wave &= _within(height, start, stop).max(axis=1) > least * qrs_height
        found |= dict(zip(names, np.where(is_wave, [first, peak, last], np.nan), strict=True))
    return found


def _qrs_peaks(signal: Floats, onset: Floats, offset: Floats) -> list[Floats]:
    """So that sign plays no part, R is the main deflection, and Q and S are those against it."""
    signal = signal - _value_at(signal, onset)
    r_peak = _highest(np.linalg.norm(signal, axis=0), onset, offset)
    against = -(signal * _value_at(signal, r_peak)).sum(axis=0)
    q_peak, s_peak = _highest(against, onset, r_peak), _highest(against, r_peak, offset)
    q, r, s, end = (_value_at(against, place)[:, 0] for place in (q_peak, r_peak, s_peak, offset))
    least = -_LEAST_DEFLECTION * r
    # An S wave turns back before the complex ends; a depressed ST segment does not.
    has_s = (s > least) & (s - end > least)
    return [np.where(q > least, q_peak, np.nan), r_peak, np.where(has_s, s_peak, np.nan)]


def _value_at(signal: Floats, places: Floats) -> Floats:
    """... x beats x 1: each beat's value at its place, or at its first sample where that is NaN."""
    places = np.fmin(np.fmax(places, 0), signal.shape[-1] - 1.001)
    beats, left = np.arange(len(places)), places.astype(int)
    share = (places - left).astype(signal.dtype)
    return (signal[..., beats, left] * (1 - share) + signal[..., beats, left + 1] * share)[..., None]


def _distance(signal: Floats, places: Floats) -> Floats:
    """Beats x samples: how far the leads together are from their values at `places`."""
    return np.linalg.norm(signal - _value_at(signal, places), axis=0)


def _within(values: Floats, first: Floats, last: Floats) -> Floats:
    times = np.arange(values.shape[1])
    return np.where((times > first[:, None]) & (times < last[:, None]), values, -np.inf)


def _highest(values: Floats, first: Floats, last: Floats) -> Floats:
    """The place of each row's maximum between two places, by a parabola; NaN where they leave no room."""
    inside = _within(values, first, last)
    rows, at = np.arange(len(values)), inside.argmax(axis=1)
    left, top, right = values[rows, np.clip([at - 1, at, at + 1], 0, values.shape[1] - 1)]
    bend = 2 * top - left - right
    place = at + np.clip(np.divide(right - left, 2 * bend, out=np.zeros_like(top), where=bend > 0), -0.5, 0.5)
    place = np.where((place > first) & (place < last), place, at)
    return np.where(np.isfinite(inside[rows, at]), place, np.nan)
