"""From the network's log odds to points that are in order."""

import numpy as np

from bspm.model.arrays import Floats, Mask

_NEGLIGIBLE = -25.0  # log odds under a point's best; three such factors still fit a float32


def evidence(log_odds: Floats) -> Floats:
    """The log odds that a point lies anywhere along the last axis."""
    top = log_odds.max(axis=-1)
    return top + np.log(_relative_odds(log_odds).sum(axis=-1))


def places(log_odds: Floats, present: Mask) -> Floats:
    """Beats x points: each point's median sample, given that those present follow one another.

    `log_odds` is beats x points x samples. The medians of an ordered chain are themselves in order.
    """
    odds = _relative_odds(log_odds)
    after_earlier = _room(odds, present)
    before_later = _room(odds[:, ::-1, ::-1], present[:, ::-1])[:, ::-1, ::-1]
    chances = odds * after_earlier * before_later
    running = np.cumsum(chances, axis=-1)
    half = running[..., -1:] / 2
    at = (running >= half).argmax(axis=-1, keepdims=True)
    excess = (np.take_along_axis(running, at, -1) - half) / np.take_along_axis(chances, at, -1)
    return np.where(present, (at + 0.5 - excess)[..., 0], np.nan)


def _relative_odds(log_odds: Floats) -> Floats:
    return np.exp(np.maximum(log_odds - log_odds.max(axis=-1, keepdims=True), _NEGLIGIBLE))


def _room(odds: Floats, present: Mask) -> Floats:
    """For each point and sample, the chance that all earlier points lie before that sample."""
    room = np.ones_like(odds)
    for point in range(odds.shape[1] - 1):
        passed = np.cumsum(odds[:, point] * room[:, point], axis=-1)
        room[:, point + 1, 0] = 0
        np.divide(passed[:, :-1], passed[:, -1:], out=room[:, point + 1, 1:])
        room[~present[:, point], point + 1] = room[~present[:, point], point]
        np.maximum(room[:, point + 1], np.exp(_NEGLIGIBLE), out=room[:, point + 1])
    return room
