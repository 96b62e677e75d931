"""The peaks and heights of waves whose limits are known. Signals are leads x beats x samples."""

import numpy as np

from bspm.model.arrays import Floats

_LEAST_DEFLECTION = 0.02  # of the main one: a smaller Q or S is absent


def value_at(signal: Floats, places: Floats) -> Floats:
    """... x beats x 1: each beat's value at its place, or at its first sample where that is NaN."""
    places = np.clip(np.nan_to_num(places), 0, signal.shape[-1] - 1.001)
    beats, left = np.arange(len(places)), places.astype(int)
    share = (places - left).astype(signal.dtype)
    return (signal[..., beats, left] * (1 - share) + signal[..., beats, left + 1] * share)[..., None]


def highest(values: Floats, first: Floats, last: Floats) -> Floats:
    """For each row of beats x samples, the place of its maximum between two places; NaN if there is no room."""
    times = np.arange(values.shape[1])
    inside = (times > first[:, None]) & (times < last[:, None])
    at = np.where(inside, values, -np.inf).argmax(axis=1)
    left, top, right = (values[np.arange(len(at)), np.clip(at + step, 0, times[-1])] for step in (-1, 0, 1))
    bend = 2 * top - left - right
    shift = np.divide(right - left, 2 * bend, out=np.zeros_like(top), where=bend > 0)
    place = at + np.clip(shift, -0.5, 0.5)
    return np.where(inside.any(axis=1), np.where((place > first) & (place < last), place, at), np.nan)


def distance(signal: Floats, places: Floats) -> Floats:
    """Beats x samples: how far the leads together are from their values at `places`."""
    return np.linalg.norm(signal - value_at(signal, places), axis=0)


def qrs_peaks(signal: Floats, onset: Floats, offset: Floats) -> tuple[Floats, Floats, Floats]:
    """Q, R and S. So that sign plays no part, R is the main deflection and Q and S are those against it."""
    signal = signal - value_at(signal, onset)
    r_peak = highest(np.linalg.norm(signal, axis=0), onset, offset)
    against = -(signal * value_at(signal, r_peak)).sum(axis=0)
    least = -_LEAST_DEFLECTION * value_at(against, r_peak)
    q_peak, s_peak = highest(against, onset, r_peak), highest(against, r_peak, offset)
    q_depth, s_depth = value_at(against, q_peak), value_at(against, s_peak)
    # An S wave turns back before the complex ends; a depressed ST segment does not.
    has_s = (s_depth > least) & (s_depth - value_at(against, offset) > least)
    return (
        np.where(q_depth[:, 0] > least[:, 0], q_peak, np.nan),
        r_peak,
        np.where(has_s[:, 0], s_peak, np.nan),
    )
