"""The default detector: bumps of wavelet energy, judged by themselves and then among the record's own beats.

Each judge is a small perceptron, whose weights come from `training/detector.py`.
"""

from functools import cache
from pathlib import Path

import numpy as np

from bspm.dsp.detection.candidates import MARGIN, RATE_HZ, Candidates, find_candidates
from bspm.dsp.detection.context import SURE, context
from bspm.dsp.detection.peaks import best_apart
from bspm.model.arrays import Floats, Ints
from bspm.model.settings.detection import DetectionSettings

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")
_LAYERS = 3
# The log odds that get a second look. Below, it changes nothing; above, it would refuse a clear beat whose
# candidate merely lies on another part of the complex than its neighbours' do.
_DOUBT = (-4.0, 2.5)
_EDGE = 6  # samples: this near to an end, hum that is cut off can look like a clear beat
_PEAK = np.arange(-7, 8)  # samples around a candidate in which its peak lies


def detect(uv: Floats, rate_hz: float, settings: DetectionSettings) -> Floats:
    found, weights = find_candidates(uv, rate_hz), stored_weights()
    odds = judge(found.traits, weights, "alone")
    from_end = np.minimum(found.samples - MARGIN, MARGIN + uv.shape[1] * RATE_HZ / rate_hz - found.samples)
    doubtful = np.flatnonzero((odds > _DOUBT[0]) & (odds < np.where(from_end < _EDGE, SURE, _DOUBT[1])))
    if len(doubtful):
        odds[doubtful] = judge(context(found, odds, doubtful), weights, "context")
    least = np.log(settings.wavelet_probability / (1 - settings.wavelet_probability))
    likely = np.flatnonzero(odds > least)
    times_s = (_peaks(found, likely) - MARGIN) / RATE_HZ
    order = np.argsort(times_s)
    return times_s[order][
        best_apart(times_s[order], odds[likely][order] - least, settings.refractory_ms / 1000)
    ]


def judge(traits: Floats, weights: dict[str, Floats], name: str) -> Floats:
    """The log odds that each row is a beat. The last row of a layer's matrix is its bias."""
    for layer in range(_LAYERS):
        matrix = weights[f"{name}{layer}"]
        traits = (np.maximum(traits, 0, out=traits) if layer else traits) @ matrix[:-1]
        traits += matrix[-1]
    return traits[:, 0]


@cache
def stored_weights() -> dict[str, Floats]:
    with np.load(WEIGHTS_FILE) as file:
        return dict(file)


def _peaks(found: Candidates, beats: Ints) -> Floats:
    """The centre of each beat's sharpest bend. Unlike a maximum, it cannot jump from R to an equal S."""
    around = found.samples[beats, None] + _PEAK
    bend = found.bands[1].take(around + 2, axis=1) - found.bands[1].take(around - 2, axis=1)
    energy = np.einsum("lbt,lbt,bl->bt", bend, bend, found.weights[beats], dtype=float)
    energy = np.square(np.square(energy)) + 1e-200
    return found.samples[beats] + energy @ _PEAK / energy.sum(axis=1)
