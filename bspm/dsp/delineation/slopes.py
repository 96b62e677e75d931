"""Martínez's rule for a wave's limit: where its outermost slope has died down to a share of itself."""

import numpy as np

from bspm.model.arrays import Floats

_REST = np.arange(-4, 1)  # samples from an onset that show the speed at rest
_MOST_DELAY = 4  # samples by which an onset may move


def limit_by_share(
    speed: Floats, inner: Floats, outer: Floats, bound: Floats, *, share: float, counts: float
) -> Floats:
    """Each beat's limit on the side of `outer`, and no further out than `bound`. `speed` is beats x samples.

    The slopes between `inner` and `outer` are the wave's, and those above `counts` of the steepest count.
    Beyond the last of those, a local minimum of the speed ends the wave too.
    """
    side = np.where(outer < inner, -1, 1)[:, None]
    steps = np.arange(speed.shape[1])
    start = np.rint(np.nan_to_num(inner)).astype(int)[:, None]
    outward = np.take_along_axis(speed, np.clip(start + side * steps, 0, steps[-1]), axis=1)
    own = np.where(steps <= np.abs(outer[:, None] - start), outward, 0)
    tops = own >= counts * own.max(axis=1, keepdims=True)
    tops[:, 1:] &= outward[:, 1:] >= outward[:, :-1]
    last = np.where(tops, steps, 0).max(axis=1, keepdims=True)
    level = share * np.take_along_axis(outward, last, axis=1)
    ended = (outward <= level) | (np.roll(outward, -1, axis=1) > outward) | (steps == steps[-1])
    end = (ended & ((steps > last) | (steps == steps[-1]))).argmax(axis=1, keepdims=True)
    above, below = (np.take_along_axis(outward, at, axis=1) for at in (end - 1, end))
    early = np.divide(level - below, above - below, out=np.zeros_like(level), where=above > below)
    reach = np.fmin(end - np.clip(early, 0, 1), side * (bound[:, None] - start))
    return np.where(np.isnan(inner + outer), np.nan, (start + side * reach)[:, 0])


def start_of_motion(speed: Floats, earliest: Floats, end: Floats, *, share: float) -> Floats:
    """The first place from `earliest` on where a beat's speed passes its rest by `share` of its top."""
    times, first = np.arange(speed.shape[1]), np.nan_to_num(earliest)[:, None]
    rest = np.take_along_axis(speed, np.clip(first.astype(int) + _REST, 0, times[-1]), axis=1)
    rest = np.median(rest, axis=1, keepdims=True)
    inside = (times >= first) & (times <= end[:, None])
    level = rest + share * (np.where(inside, speed, 0).max(axis=1, keepdims=True) - rest)
    at = (inside & (speed > level)).argmax(axis=1, keepdims=True)
    below, above = (np.take_along_axis(speed, at + step, axis=1) for step in (-1, 0))
    early = np.divide(above - level, above - below, out=np.ones_like(level), where=above > below)
    return np.clip((at - np.clip(early, 0, 1))[:, 0], earliest, earliest + _MOST_DELAY)
