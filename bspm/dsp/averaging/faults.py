"""Faulty electrodes, told from windows of their signals."""

import numpy as np

from bspm.dsp.averaging.bands import filtered, gaussian, thinned
from bspm.model.arrays import Floats, Mask

FEWEST_TO_COMPARE = 6
"""With fewer leads, none is judged against the others."""

_RAIL = 0.98  # of the storable range; an open ActiveTwo input rests at 0.99
_LEAST_OFFSET_UV = 20_000.0  # no ECG is this far from zero
_PLATEAU_S, _LONG_PLATEAU_S = 0.006, 0.4
_FLANK = 0.05  # of the lead's span, fallen in the time of the shortest plateau
_RESTLESS = 0.5  # share of the samples
_FLAT = 0.015  # of the median lead's spread
# A lead is noisy or moving when it passes both a multiple of the median lead and a size of its own.
_NOISY, _NOISY_UV = 6.0, 40.0
_MOVING, _MOVING_UV = 6.0, 120.0
_WANDER_MS = 200.0  # the SD of a Gaussian that holds the wander below 1 Hz, which is no fault


def unconnected(window: Floats, range_uv: Floats | None) -> Mask:
    """Resting at an end of the amplifier's range."""
    if range_uv is None:
        return np.zeros(len(window), bool)
    level, (low, high) = window.mean(axis=1), range_uv.T
    return (np.abs(level - (low + high) / 2) > _RAIL * (high - low) / 2) & (np.abs(level) > _LEAST_OFFSET_UV)


def clipped(levels: Floats) -> Mask:
    """From windows x leads of `plateau_uv`. A rail is the same each time, as no peak is."""
    return (levels[:, None] == levels).sum(axis=1) >= min(2, len(levels))


def plateau_uv(window: Floats, rate_hz: float) -> Floats:
    """An extreme that is held for long, or between flanks too steep for a rounded peak; else NaN."""
    found, least = np.full(len(window), np.nan), max(round(_PLATEAU_S * rate_hz) + 1, 3)
    highest, lowest = window.max(axis=1), window.min(axis=1)
    for extreme in (highest, lowest):
        held = window == extreme[:, None]
        for row in np.flatnonzero((np.count_nonzero(held, axis=1) >= least) & (highest > lowest)):
            depth, span = np.abs(window[row] - extreme[row]), highest[row] - lowest[row]
            starts, stops = np.flatnonzero(np.diff(held[row], prepend=False, append=False)).reshape(-1, 2).T
            flanks = np.minimum(
                depth.take(starts - least, mode="clip"), depth.take(stops + least - 1, mode="clip")
            )
            steep = (stops - starts >= least) & (flanks > max(_FLANK * span, 4 * depth[depth > 0].min()))
            long = stops - starts >= _LONG_PLATEAU_S * rate_hz
            if (steep | long).any() and np.median(depth) > 0.1 * span:
                found[row] = extreme[row]
    return found


def at_rest(thin: Floats) -> Mask:
    """Without the least change for half the window or more."""
    return np.count_nonzero(np.diff(thin), axis=1) < _RESTLESS * (thin.shape[1] - 1)


def flat(thin: Floats) -> Mask:
    spread = thin.std(axis=2)
    return spread <= _FLAT * np.median(spread, axis=1, keepdims=True) * (thin.shape[1] >= FEWEST_TO_COMPARE)


def median(values: Floats, axis: int) -> Floats:
    """NumPy sorts short rows several times as fast as it takes their median."""
    n = values.shape[axis]
    ordered = np.moveaxis(values, axis, -1).copy()
    ordered.sort()
    return (ordered[..., (n - 1) // 2] + ordered[..., n // 2]) / 2


def noise_of_bends(bends: Floats) -> Floats:
    """The RMS of white noise with these second differences, by the median, which the QRS does not move."""
    return median(np.abs(bends), -1) / (0.6745 * np.sqrt(6))


def noisy(noise: Floats) -> Mask:
    return noise > np.maximum(_NOISY * np.median(noise, axis=1, keepdims=True), _NOISY_UV)


def moving(thin: Floats, rate_hz: float) -> Mask:
    """Slow swings that no mixture of the other leads explains, as it does the heart's own waves."""
    every = max(int(rate_hz // 30), 1)
    slow = thinned(thin, every).astype(float)
    # As a matrix, since the windows are many and hardly longer than the filter.
    slow -= slow @ filtered(np.eye(slow.shape[2]), gaussian(_WANDER_MS, rate_hz / every))
    joined = np.concatenate(slow, axis=1)
    covariance = joined @ joined.T
    # The ridge keeps many leads from explaining one of them by chance.
    ridge = np.median(covariance.diagonal()) * len(joined) / joined.shape[1] + 1e-9
    inverse = np.linalg.inv(covariance + ridge * np.eye(len(joined)))
    swing = ((inverse / inverse.diagonal()[:, None]) @ slow).std(axis=2)
    return swing > np.maximum(_MOVING * np.median(swing, axis=1, keepdims=True), _MOVING_UV)
