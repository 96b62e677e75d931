"""Local maxima and running statistics, shared by the detectors."""

import numpy as np
from numba import njit

from bspm.model.arrays import Floats, Ints, Mask


def local_maxima(values: Floats, reach: int) -> Ints:
    """Where `values` is positive and the highest within `reach` samples; the first of equals."""
    found = np.empty(len(values) // (reach + 1) + 1, np.int64)
    return found[: _local_maxima(np.ascontiguousarray(values, np.float32), reach, found)]


@njit(cache=True, nogil=True)
def _local_maxima(values: Floats, reach: int, found: Ints) -> int:
    count = i = 0
    while i < len(values):
        j, stop = i + 1, min(i + reach + 1, len(values))
        while j < stop and values[j] <= values[i]:
            j += 1
        if j == stop and values[i] > 0:
            k, start = i - 1, max(i - reach, 0)
            while k >= start and values[k] < values[i]:
                k -= 1
            if k < start:
                found[count] = i
                count += 1
        i = j
    return count


def running_windows(values: Floats, width: int, hop: int = 1) -> Floats:
    """A sorted window around every `hop` values of the last axis. At the ends the window shifts inward."""
    n = values.shape[-1]
    width = min(width, n)
    starts = np.clip(np.arange(0, n, hop) - (width - hop) // 2, 0, n - width)
    windows = np.lib.stride_tricks.sliding_window_view(values, width, axis=-1)[..., starts, :]
    windows.sort(axis=-1)
    return windows


def running_median(values: Floats, reach: int) -> Floats:
    """Along the last axis, of the positive ones among `reach` values each way; zero where there is none."""
    windows = running_windows(values, 2 * reach + 1)
    middle = (windows.shape[-1] + (windows <= 0).sum(axis=-1, keepdims=True)) // 2
    return np.take_along_axis(windows, np.minimum(middle, windows.shape[-1] - 1), axis=-1)[..., 0]


def best_apart(times: Floats | Ints, gains: Floats, distance: float) -> Ints:
    """The indices of the ascending `times`, at least `distance` apart, whose gains have the largest sum."""
    useful = np.flatnonzero(gains > 0)
    earlier = np.searchsorted(times[useful], times[useful] - distance, "right")
    totals, taken = np.zeros(len(useful) + 1), np.zeros(len(useful), bool)
    _take_best(earlier, gains[useful].astype(float), totals, taken)
    return useful[taken]


@njit(cache=True, nogil=True)
def _take_best(earlier: Ints, gains: Floats, totals: Floats, taken: Mask) -> None:
    for i in range(len(gains)):
        totals[i + 1] = max(totals[i], totals[earlier[i]] + gains[i])
    i = len(gains) - 1
    while i >= 0:
        taken[i] = totals[i + 1] > totals[i]
        i = earlier[i] - 1 if taken[i] else i - 1
