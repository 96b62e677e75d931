"""Local maxima and running statistics, shared by the detectors."""

import numpy as np
from numba import njit

from bspm.model.arrays import Floats, Ints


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


def running_median(values: Floats, reach: int) -> Floats:
    """Along the last axis, over `reach` values each way. At the ends the window shifts inward."""
    n = values.shape[-1]
    width = min(2 * reach + 1, n)
    windows = np.clip(np.arange(n) - reach, 0, n - width)[:, None] + np.arange(width)
    return np.sort(values[..., windows], axis=-1)[..., width // 2]
