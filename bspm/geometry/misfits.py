"""Electrodes whose signal is at odds with their neighbours'.

Each electrode is predicted from all the others. A sharp true extreme is hard to predict too, but keeps the
waveform of the skin round it: so a moderate surprise rejects an electrode only if its waveform is wrong.
"""

from dataclasses import replace

import numpy as np

from bspm.geometry.kernels import KERNELS, leave_one_out, principal_maps
from bspm.geometry.places import electrode_places
from bspm.geometry.surface import distances
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.layout import Layout

FEWEST_ELECTRODES = 24
"""With fewer on the torso, neighbours are too far apart to contradict each other."""

# A deep and a shallow heart, both forgiving of positions that are a centimetre out. Both must object.
_JUDGES = (
    replace(KERNELS["heart"], grain=1e-3),
    replace(KERNELS["shallow"], smooth=False, length_mm=200, grain=1e-3),
)
# Surprise is the error over its expected size, as a multiple of the median electrode's.
_SURPRISE, _GREAT_SURPRISE = 6.0, 22.0
_LEAST_ERROR = 0.5  # as a share of the predicted signal, or of the median signal if that is larger
_ALIKE, _ALIKE_NEIGHBOUR = 0.5, 0.9  # correlations with the prediction, and with any near electrode
_NEIGHBOURS = 3
_MOST_SHARE = 0.2  # past this, the rest are no judges


def find_misfits(layout: Layout, uv: Floats, good: Mask) -> Ints:
    """The rows of the good electrodes that the others contradict, the worst first.

    `uv` is the averaged beat in the layout's order, on any common reference.
    """
    rows = np.flatnonzero(good & layout.mapped)
    if len(rows) < FEWEST_ELECTRODES:
        return np.empty(0, int)
    places, maps = electrode_places(layout)[rows], principal_maps(uv[rows])
    inverses, apart = [judge.inverse(places) for judge in _JUDGES], distances(places, places)
    np.fill_diagonal(apart, np.inf)
    left = np.ones(len(rows), bool)
    found: list[int] = []
    while len(found) < _MOST_SHARE * len(rows):
        surprise = _surprise_of_misfits(inverses, maps - maps[left].mean(axis=0), apart, left)
        if not surprise.any():
            break
        worst = int(surprise.argmax())
        found.append(rows[worst])
        left[worst], apart[:, worst] = False, np.inf
        inverses = [_without(inverse, worst) for inverse in inverses]
    return np.array(found, int)


def _surprise_of_misfits(inverses: list[Floats], maps: Floats, apart: Floats, left: Mask) -> Floats:
    """Zero for the electrodes that pass."""
    surprise, error, alike = np.transpose([_verdict(inverse, maps, left) for inverse in inverses], (1, 0, 2))
    surprise, suspects = surprise.min(axis=0), left & (error.min(axis=0) > _LEAST_ERROR)
    for row in np.flatnonzero(suspects & (surprise < _GREAT_SURPRISE)):
        near = np.argsort(apart[row])[:_NEIGHBOURS]
        suspects[row] = (
            surprise[row] > _SURPRISE
            and alike[:, row].max() < _ALIKE
            and _cosines(maps[row], maps[near]).max() < _ALIKE_NEIGHBOUR
        )
    return surprise * suspects


def _verdict(inverse: Floats, maps: Floats, left: Mask) -> tuple[Floats, Floats, Floats]:
    """Each electrode's surprise, its relative error, and its likeness to its prediction."""
    residuals = leave_one_out(inverse, maps)
    errors, predicted = np.linalg.norm(residuals, axis=1), maps - residuals
    scaled = errors * np.sqrt(np.abs(inverse.diagonal()[:-1]))
    sizes = np.maximum(np.linalg.norm(predicted, axis=1), np.median(np.linalg.norm(maps[left], axis=1)))
    return scaled / (np.median(scaled[left]) + 1e-9), errors / (sizes + 1e-9), _cosines(maps, predicted)


def _cosines(a: Floats, b: Floats) -> Floats:
    return (a * b).sum(axis=-1) / (np.linalg.norm(a, axis=-1) * np.linalg.norm(b, axis=-1) + 1e-12)


def _without(inverse: Floats, row: int) -> Floats:
    """The inverse as if this electrode were predicted by none and predicted none."""
    inverse = inverse - np.outer(inverse[row], inverse[row] / inverse[row, row])
    inverse[row, row] = 1
    return inverse
