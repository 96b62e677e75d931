"""Each beat's window, and the mean of the beats around it that have its shape."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bspm.dsp.delineation.network import BEFORE
from bspm.model.arrays import Floats, Ints

_NEIGHBOURS = 8  # on each side
_QRS = np.arange(-20, 21)  # samples at 250 Hz around a beat
_LAGS = np.arange(-6, 7)
_ALIKE = 0.7  # the least match of two complexes' slopes, where 1 is the same shape and size


def windows(signal: NDArray[Any], centres: Ints, offsets: Ints) -> NDArray[Any]:
    """Leads x the shape of `centres` x offsets. The signal is taken as constant beyond its ends."""
    return signal.take(centres[..., None] + offsets, axis=-1, mode="clip")


def typical_beats(signal: Floats, centres: Ints, chosen: Ints, offsets: Ints) -> Floats:
    """Leads x chosen x offsets: around each chosen beat, the weighted mean of itself and its like.

    The mean has less noise, and keeps a P wave only if it holds its place before the QRS.
    """
    width = min(2 * _NEIGHBOURS + 1, len(centres))
    first = np.clip(chosen - _NEIGHBOURS, 0, len(centres) - width)
    others = centres[first[:, None] + np.arange(width)]
    lags, match = _alignment(signal, centres[chosen], others)
    beats = windows(signal, others + lags, offsets)
    beats -= beats.mean(axis=-1, keepdims=True)
    alike = ((match > _ALIKE) | (others == centres[chosen, None])).astype(np.float32)
    core = beats[..., (offsets > -BEFORE // 2) & (offsets < BEFORE)]
    slopes = core[..., 6::3] - core[..., :-6:3]
    misfit = ((slopes - _mean(slopes, alike)[:, :, None]) ** 2).sum(axis=(0, 3))
    usual = np.nanmedian(np.where(alike, misfit, np.nan), axis=1, keepdims=True)
    return _mean(beats, alike * np.divide(usual, misfit, out=np.ones_like(misfit), where=misfit > usual))


def _mean(beats: Floats, weights: Floats) -> Floats:
    return ((weights / weights.sum(axis=1, keepdims=True))[:, None] @ beats)[:, :, 0]


def _alignment(signal: Floats, centres: Ints, others: Ints) -> tuple[Ints, Floats]:
    """For each beat and neighbour, the lag at which their complexes match best, and how well."""
    reach = np.arange(_QRS[0] + _LAGS[0], _QRS[-1] + _LAGS[-1] + 1)
    own = windows(signal, centres, _QRS + 2) - windows(signal, centres, _QRS - 1)
    wide = windows(signal, others, reach + 2) - windows(signal, others, reach - 1)
    shifted = np.lib.stride_tricks.sliding_window_view(wide, len(_QRS), axis=-1)
    products = np.einsum("lbt,lbnst->bns", own, shifted)
    energies = np.einsum("lbnst,lbnst->bns", shifted, shifted) + (own**2).sum(axis=(0, 2))[:, None, None]
    match = 2 * products / np.where(energies > 0, energies, np.inf)
    return _LAGS[match.argmax(axis=2)], match.max(axis=2)
