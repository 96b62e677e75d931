"""Signals between their samples, by Lagrange interpolation: flat in the passband, and without ringing."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bspm.dsp.averaging import loops
from bspm.model.arrays import Floats

BEFORE, AFTER = 3, 4
"""The samples that are needed on each side."""

_NODES = np.arange(-BEFORE, AFTER + 1)
_OTHERS = np.array([np.delete(_NODES, index) for index in range(len(_NODES))])
_DIVISORS = np.prod(_NODES[:, None] - _OTHERS, axis=1)


def taps(fraction: Floats | float) -> Floats:
    """The weights of samples -BEFORE to AFTER that give the signal `fraction` (0 to 1) after sample 0."""
    return np.prod(np.asarray(fraction)[..., None, None] - _OTHERS, axis=-1) / _DIVISORS


def windows_at(snippets: Floats, starts: Floats, length: int) -> Floats:
    """From beats x leads x samples, `length` samples of each beat from its own fractional start."""
    starts = np.clip(starts, BEFORE, snippets.shape[2] - length - AFTER)
    whole = np.floor(starts).astype(int)
    wide = sliding_window_view(snippets, BEFORE + length + AFTER, axis=2)[
        np.arange(len(whole)), :, whole - BEFORE
    ]
    out = np.empty((*snippets.shape[:2], length), snippets.dtype)
    loops.shift_snippets(np.ascontiguousarray(wide), taps(starts - whole).astype(snippets.dtype), out)
    return out
