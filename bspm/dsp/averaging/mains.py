"""Mains hum, fitted away from the QRS and subtracted. A notch would ring, and imitate late potentials."""

import numpy as np

from bspm.model.arrays import Floats

FREQUENCIES_HZ = (50.0, 60.0)

_HARMONICS = 5
_LEAST_PEAK = 8.0  # the power at a mains frequency, over that of the spectrum beside it
_QRS_MS = (-70.0, 150.0)  # left out of the fit, around the fiducial point; late potentials lie inside it
_TAPER_MS = 60.0
_LEAST_CYCLES = 5
_STEEP = 25.0  # times the squared slope's upper quartile; beyond lies a pacing spike, which counts for less


def find_frequency(windows: Floats, rate_hz: float) -> float | None:
    """50 Hz, 60 Hz or neither, from windows x leads x samples."""
    n = windows.shape[2] - 1
    if n < rate_hz / 2:
        return None
    power = (np.abs(np.fft.rfft(np.diff(windows) * np.hanning(n))) ** 2).mean(axis=0)
    frequencies = np.fft.rfftfreq(n, 1 / rate_hz)
    peaks = {}
    for hz in FREQUENCIES_HZ:
        apart = np.abs(frequencies - hz)
        if hz + 6 < rate_hz / 2:
            beside = np.median(power[:, (apart > 2) & (apart < 6)], axis=1)
            ratios = power[:, apart <= 1].max(axis=1) / (beside + 1e-9 * power.max() + 1e-30)
            peaks[hz] = np.quantile(ratios, 0.8)
    return max(peaks, key=peaks.__getitem__) if peaks and max(peaks.values()) > _LEAST_PEAK else None


def away_from_qrs(n_samples: int, rate_hz: float, beats: Floats) -> Floats:
    """The weight of each sample in the fit: none near a beat, and rising smoothly from there."""
    times_ms = np.arange(n_samples) * 1000 / rate_hz
    clear_ms = np.minimum(times_ms, times_ms[::-1])
    for beat_ms in np.asarray(beats) * 1000 / rate_hz:
        apart_ms = np.maximum(beat_ms + _QRS_MS[0] - times_ms, times_ms - beat_ms - _QRS_MS[1])
        clear_ms = np.minimum(clear_ms, apart_ms)
    return np.sin(np.pi / 2 * np.clip(clear_ms / _TAPER_MS, 0, 1)) ** 2


def hum(uv: Floats, rate_hz: float, mains_hz: float, weights: Floats) -> Floats:
    """The mains in about a second of signal, with its harmonics and a steady drift in phase and size."""
    n = uv.shape[-1]
    if weights.sum() < _LEAST_CYCLES * rate_hz / mains_hz or mains_hz >= 0.48 * rate_hz:
        return np.zeros_like(uv)
    orders = [order for order in range(1, _HARMONICS + 1) if order * mains_hz < 0.48 * rate_hz]
    turning = np.exp(2j * np.pi * mains_hz / rate_hz * np.outer(orders, np.arange(n)))
    turning = np.vstack([turning, turning[0] * np.linspace(-1, 1, n)])
    waves = np.vstack([turning.real, turning.imag])
    # Fitted to the slope, in which the P and T waves are too small to leak into the result.
    slopes, steps = np.diff(waves), np.diff(uv)
    squares = np.einsum("lt,lt->t", steps, steps)
    most = _STEEP * np.quantile(squares, 0.75) + 1e-20
    weighted = slopes * (weights[1:] * most / np.maximum(squares, most))
    gram = weighted @ slopes.T
    fit = np.linalg.solve(gram + 1e-4 * gram[0, 0] * np.eye(len(gram)), weighted)
    return steps @ fit.T.astype(uv.dtype) @ waves.astype(uv.dtype)
