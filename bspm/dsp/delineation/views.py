"""Many leads as a few views of the heart, which the network reads one by one and which then vote."""

import numpy as np
from scipy.linalg import eigh

from bspm.model.arrays import Floats

ONE_VIEW = np.ones((1, 1), np.float32), np.ones(1)

_COMPONENTS = 8
_LEAST_SHARE = 0.05  # of the first component's size: a smaller one may be mere noise, and gives no view
_MOST_GAIN = 2.0  # by which a small component is raised in a view
# The axes of three components and the diagonals between them. A component's sign only swaps two views.
_DIRECTIONS = np.array(
    [[1, 0, 0], [0, 1, 0], [1, 1, 0], [1, -1, 0], [0, 0, 1], [1, 0, 1], [1, 0, -1], [0, 1, 1], [0, 1, -1]]
)


def components(signal: Floats) -> Floats:
    """The principal components of the slopes of leads x samples, the largest first, at most 1 in size."""
    signal = signal / (np.abs(signal).max() or 1)
    if len(signal) == 1:
        return signal
    slopes = (signal[:, 4:] - signal[:, :-4]).astype(float)
    largest = max(len(signal) - _COMPONENTS, 0), len(signal) - 1
    return eigh(slopes @ slopes.T, subset_by_index=largest)[1].T[::-1].astype(np.float32) @ signal


def views(principal: Floats) -> tuple[Floats, Floats]:
    """The matrix from the components to the views, and each view's vote."""
    sizes = np.linalg.norm(principal[:3, 4:] - principal[:3, :-4], axis=1)
    count = max(1, int((sizes > _LEAST_SHARE * sizes[0]).sum()))
    shares = sizes[:count] / sizes[0] if count > 1 else np.ones(1)
    directions = _DIRECTIONS[: count**2, :count]
    matrix = np.zeros((len(directions), len(principal)), np.float32)
    matrix[:, :count] = directions * np.minimum(shares**-0.5, _MOST_GAIN)
    votes = np.sqrt(directions**2 @ shares / (directions**2).sum(axis=1))
    return matrix, votes / votes.sum()


def voted(values: Floats, votes: Floats, quantiles: Floats) -> Floats:
    """Of views x beats x points, each point's weighted quantile over the views."""
    order = np.argsort(values, axis=0)
    ranks = np.cumsum(votes[order], axis=0) - votes[order] / 2
    ordered = np.take_along_axis(values, order, axis=0)
    passed = np.clip((quantiles - ranks[:-1]) / np.diff(ranks, axis=0), 0, 1)
    return ordered[0] + (passed * np.diff(ordered, axis=0)).sum(axis=0)
