"""Beats sorted into levels of heart rate, and how far each lies from its level's median (Kujala 2023)."""

from contextlib import suppress

import numpy as np
from scipy.cluster.vq import ClusterError, kmeans2
from scipy.ndimage import median_filter, uniform_filter1d

from bspm.model.arrays import Floats, Ints, Mask

_MEDIAN_BEATS = 11
_STARTS = 8  # of k-means; the tightest clustering is kept
_ITERATIONS = 30
_MOST_CLUSTERED = 4000  # beats; evenly spaced quantiles stand in for more


def smoothed_rate(rr_ms: Floats, *, n_beats: int, tolerance: float) -> tuple[Floats, Mask]:
    """Each beat's rate a minute, and whether the interval before it strays from the local median.

    An interval that strays, or is NaN, counts as that median: one missed beat must not move a level.
    """
    known = np.isfinite(rr_ms)
    medians_ms = median_filter(rr_ms[known], _MEDIAN_BEATS, mode="mirror")
    usual_ms = np.interp(np.arange(len(rr_ms)), np.flatnonzero(known), medians_ms)
    strays = np.abs(rr_ms - usual_ms) > tolerance * usual_ms
    steady_ms = np.where(known & ~strays, rr_ms, usual_ms)
    return 60_000 / uniform_filter1d(steady_ms, n_beats, mode="mirror"), strays


def rate_levels(bpm: Floats, n_levels: int) -> Ints:
    """Each beat's level by seeded k-means++, from 0 for the slowest. No level is empty."""
    rates = np.quantile(bpm, np.linspace(0, 1, min(len(bpm), _MOST_CLUSTERED))).round(2)
    n_levels = min(n_levels, len(np.unique(rates)))
    found = [(np.inf, np.linspace(rates[0], rates[-1], n_levels))]
    for seed in range(_STARTS):
        with suppress(ClusterError):  # this start emptied a cluster
            centres, nearest = kmeans2(rates, n_levels, _ITERATIONS, minit="++", missing="raise", seed=seed)
            found.append((((rates - centres[nearest]) ** 2).sum(), np.sort(centres)))
    _, centres = min(found, key=lambda attempt: attempt[0])
    return np.unique(np.searchsorted((centres[1:] + centres[:-1]) / 2, bpm), return_inverse=True)[1]


def differences_percent(beats_uv: Floats, median_uv: Floats) -> Floats:
    """The summed absolute difference as a share of the median's summed modulus, averaged over the leads.

    `beats_uv` is beats x leads x samples. A lead whose median is flat takes no part.
    """
    sizes = np.abs(median_uv).sum(axis=1)
    shares = np.abs(beats_uv - median_uv).sum(axis=2)[:, sizes > 0] / sizes[sizes > 0]
    return 100 * shares.sum(axis=1) / max(shares.shape[1], 1)
