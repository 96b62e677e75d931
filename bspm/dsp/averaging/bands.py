"""Short zero-phase filters for signals thinned to about 250 Hz."""

import numpy as np

from bspm.model.arrays import Floats

THIN_RATE_HZ = 250
"""Beats are found and aligned at this rate or up to twice it."""

# Standard deviations of two Gaussians, whose difference passes about 6 to 35 Hz.
_FINE_MS, _COARSE_MS = 4.0, 30.0


def thinning(rate_hz: float) -> int:
    """How many samples are averaged into one."""
    return max(int(rate_hz // THIN_RATE_HZ), 1)


def thinned(uv: Floats, every: int) -> Floats:
    """The means of `every` successive samples."""
    n = uv.shape[-1] // every
    means = uv[..., : n * every].reshape(-1, every) @ np.full(every, 1 / every, uv.dtype)
    return means.reshape(*uv.shape[:-1], n)


def gaussian(sd_ms: float, rate_hz: float, *, reach_ms: float | None = None) -> Floats:
    reach = int(np.ceil((reach_ms or 3 * sd_ms) * rate_hz / 1000))
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) * 1000 / rate_hz / sd_ms) ** 2)
    return kernel / kernel.sum()


def without_mains(rate_hz: float, mains_hz: float | None) -> Floats:
    """A low-pass with a zero at the mains frequency. It is too short to ring."""
    if mains_hz is None or mains_hz >= rate_hz / 2:
        return np.ones(1)
    zero = np.array([1, -2 * np.cos(2 * np.pi * mains_hz / rate_hz), 1])
    return np.convolve(zero / zero.sum(), gaussian(_FINE_MS, rate_hz))


def qrs_band(rate_hz: float) -> Floats:
    return gaussian(_FINE_MS, rate_hz, reach_ms=3 * _COARSE_MS) - gaussian(_COARSE_MS, rate_hz)


def filtered(uv: Floats, kernel: Floats) -> Floats:
    """Along the last axis, with the ends held. A NaN spreads as far as the kernel reaches."""
    if len(kernel) == 1:
        return uv
    reach, n = len(kernel) // 2, uv.shape[-1]
    padded = np.pad(uv.reshape(-1, n), ((0, 0), (reach, reach)), "edge")
    joined = np.convolve(padded.ravel(), kernel.astype(uv.dtype))[2 * reach :]
    return joined.reshape(len(padded), -1)[:, :n].reshape(uv.shape)
