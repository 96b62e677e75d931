"""QRS complexes laid on each other, and sorted by shape.

A snippet is leads x samples of the band-passed signal, with the detection at its middle sample. A lag
is the place of the beat's fiducial point, in samples from that middle.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bspm.dsp.averaging.shifting import windows_at
from bspm.model.arrays import Floats, Ints, Mask

SNIPPET_MS = 180.0
"""On each side of the detection."""

_QRS_MS = 70.0  # compared on each side of the fiducial point
_SEARCH_MS = 100.0
SAME_CLASS = 0.9  # correlation
_SAME_SIZE = 1.6  # ratio
_MOST_CLASSES = 8
_CANDIDATES = 32  # for the first member of a class
_BATCH = 2048  # beats at a time, which bounds the memory


@dataclass(frozen=True)
class Match:
    """How each snippet lies on one shape."""

    lags: Floats
    correlations: Floats
    sizes: Floats  # as multiples of the shape

    def alike(self, least: float = SAME_CLASS) -> Mask:
        return (self.correlations >= least) & (self.sizes < _SAME_SIZE) & (self.sizes > 1 / _SAME_SIZE)


def snippet_reach(rate_hz: float) -> int:
    return round(SNIPPET_MS * rate_hz / 1000) + 5


def cut(snippets: Floats, lags: Floats, rate_hz: float) -> Floats:
    """The QRS around each lag, less its mean."""
    half = round(_QRS_MS * rate_hz / 1000)
    windows = windows_at(snippets, snippets.shape[2] // 2 + lags - half, 2 * half + 1)
    return windows - windows.mean(axis=2, keepdims=True)


def match(snippets: Floats, shape: Floats, rate_hz: float) -> Match:
    """The lag of best correlation over all leads, to a fraction of a sample."""
    batches = [_match(snippets[at : at + _BATCH], shape, rate_hz) for at in range(0, len(snippets), _BATCH)]
    return Match(*np.concatenate(batches, axis=1))


def shape_of(snippets: Floats, lags: Floats, rate_hz: float) -> Floats:
    """The mean QRS, with its fiducial point moved to the centre of its energy."""
    every = -(-len(snippets) // _BATCH)
    snippets, lags = snippets[::every], lags[::every]
    for _ in range(3):
        energy = (cut(snippets, lags, rate_hz).mean(axis=0) ** 2).sum(axis=0) ** 2
        lags = lags + energy @ (np.arange(len(energy)) - len(energy) // 2) / (energy.sum() + 1e-30)
    return cut(snippets, lags, rate_hz).mean(axis=0)


def steepest_lags(snippets: Floats, shape: Floats, lags: Floats, rate_hz: float) -> Floats:
    """Single fiducial point alignment (after Escalona): on the middle of the shape's steepest slope.

    `lags` only say which slope is meant.
    """
    slopes = np.diff(shape)
    at = int(np.linalg.norm(slopes, axis=0)[2:-2].argmax()) + 2
    reach = min(max(round(0.012 * rate_hz), 2), at, slopes.shape[1] - 1 - at)
    whole = np.rint(lags)
    beats = np.concatenate([shape[None], cut(snippets, whole, rate_hz)])
    along = np.einsum("l,blt->bt", slopes[:, at], np.diff(beats)[:, :, at - reach : at + reach + 1])
    peaks = np.clip(along.argmax(axis=1), 1, 2 * reach - 1)
    left, top, right = (along[np.arange(len(along)), peaks + step] for step in (-1, 0, 1))
    places = peaks + np.clip((left - right) / (2 * np.minimum(left - 2 * top + right, -1e-30)), -1, 1)
    return whole + places[1:] - places[0]


def classify(snippets: Floats, rate_hz: float) -> tuple[Ints, list[Floats]]:
    """Each beat's class, or -1 where it is like no other beat, and each class's shape."""
    classes, shapes = np.full(len(snippets), -1), list[Floats]()
    while len(left := np.flatnonzero(classes < 0)) > 1 and len(shapes) < _MOST_CLASSES:
        rest = snippets[left]
        shape = settled(rest, most_typical(rest, rate_hz), rate_hz)
        members = left[match(rest, shape, rate_hz).alike()]
        if len(members) < 2:
            break
        classes[members] = len(shapes)
        shapes.append(shape)
    return classes, shapes


def settled(snippets: Floats, shape: Floats, rate_hz: float, *, least: float = SAME_CLASS) -> Floats:
    """From one beat's shape to the mean of those like it, which has less noise."""
    snippets = snippets[:: -(-len(snippets) // _BATCH)]
    for _ in range(2):
        found = match(snippets, shape, rate_hz)
        if (alike := found.alike(least)).any():
            shape = shape_of(snippets[alike], found.lags[alike], rate_hz)
    return shape


def most_typical(snippets: Floats, rate_hz: float) -> Floats:
    """The shape of the beat that is like most others."""
    # At random, since every nth beat of a bigeminy is of one kind.
    some = snippets[np.sort(np.random.default_rng(0).permutation(len(snippets))[:_CANDIDATES])]
    shapes = cut(some, np.zeros(len(some)), rate_hz)
    likeness = _correlations_by_lag(some, shapes, rate_hz).max(axis=1)
    best = int(np.clip(likeness - 0.8, 0, 0.15).sum(axis=0).argmax())
    return shape_of(some[best : best + 1], np.zeros(1), rate_hz)


def _correlations_by_lag(snippets: Floats, shapes: Floats, rate_hz: float) -> Floats:
    """Snippets x whole lags x shapes."""
    reach = round(_SEARCH_MS * rate_hz / 1000)
    half, middle = shapes.shape[2] // 2 + reach, snippets.shape[2] // 2
    searched = snippets[:, :, middle - half : middle + half + 1]
    windows = sliding_window_view(searched, shapes.shape[2], axis=2)
    products = np.tensordot(windows, shapes, axes=([1, 3], [1, 2]))
    energy = sliding_window_view((searched**2).sum(axis=1), shapes.shape[2], axis=1).sum(axis=2)
    return products / (np.sqrt(energy)[:, :, None] * np.linalg.norm(shapes, axis=(1, 2)) + 1e-20)


def _match(snippets: Floats, shape: Floats, rate_hz: float) -> Floats:
    by_lag = _correlations_by_lag(snippets, shape[None], rate_hz)[:, :, 0]
    lags = (by_lag.argmax(axis=1) - by_lag.shape[1] // 2).astype(float)
    # Newton's method on beat = size x (shape - delay x slope), with the slope made blind to the size.
    slope, energy = np.gradient(shape, axis=1), float((shape**2).sum()) + 1e-20
    slope = slope - slope.mean(axis=1, keepdims=True) - shape * (slope * shape).sum() / energy
    for _ in range(3):
        windows = cut(snippets, lags, rate_hz)
        sizes = np.tensordot(windows, shape) / energy
        delays = -np.tensordot(windows, slope) / (np.maximum(sizes, 0.1) * (slope**2).sum() + 1e-20)
        lags += np.clip(delays, -1, 1)
    correlations = sizes * np.sqrt(energy) / (np.linalg.norm(windows, axis=(1, 2)) + 1e-20)
    return np.array([lags, np.clip(correlations, -1, 1), sizes])
