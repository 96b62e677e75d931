"""A small convolutional network that reads a beat's wavelet transform and says where each point lies.

Fixed thresholds on the transform cannot tell a slurred QRS end from an ST slope, or fibrillation from a P
wave. The weights come from `training/delineator.py`, on the cardiologists' marks of LUDB and QTDB.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from bspm.dsp.quadratic_spline import transform
from bspm.model.arrays import Floats, Mask

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")
LEARNED = ("p_onset", "p_peak", "p_offset", "qrs_onset", "qrs_offset", "t_onset", "t_peak", "t_offset")
BEFORE, LENGTH = 120, 304  # samples at 250 Hz: the window runs from 480 ms before the beat to 736 ms after
QRS = slice(BEFORE - 20, BEFORE + 21)
LEVELS = 4  # each halves the rate
DILATIONS = (2, 4)  # of the further layers at the slowest level, which let a point see the whole beat
WINDOWS_AT_ONCE = 64  # so that the layers stay in the cache
_KNEE = 0.02  # of the QRS's slope: the compression is linear below this, and logarithmic above

Layer = Callable[[str, Any, int], Any]


def features(own: Floats, typical: Floats, known: Mask) -> Floats:
    """Beats x LENGTH x features, which do not depend on the signal's sign, scale or offset.

    `own` is each beat and `typical` the mean of its like, both beats x (LENGTH + 1) from `smoothed`.
    """
    slopes = transform(typical, 5)
    own_slopes = slopes[1:4] if own is typical else transform(own, 4)[1:]
    level = typical[:, 1:] - np.sort(typical, axis=1)[:, LENGTH // 2, None]
    size = np.abs(slopes[2][:, QRS]).max(axis=1)
    sign = np.where((level[:, QRS] ** 3).sum(axis=1) < 0, -1, 1)
    gain = (sign / (_KNEE * np.where(size > 0, size, np.inf))).astype(np.float32)[:, None]
    planes = np.empty((11, *level.shape), np.float32)
    planes[:5], planes[5:8], planes[8] = slopes, own_slopes, level
    planes[:9] = 0.5 * np.arcsinh(planes[:9] * gain)
    planes[9], planes[10] = np.arcsinh((np.arange(LENGTH) - BEFORE) / 40), ~known
    return np.ascontiguousarray(planes.transpose(1, 2, 0))


def forward(x: Any, layer: Layer) -> Any:
    """A U-Net over beats x time x channels, to the log odds of each LEARNED point at each sample.

    Training passes its own arrays and `layer`, which record the gradients.
    """
    beats, finer = x.shape[0], []
    for level in range(LEVELS):
        finer.append(x)
        x = layer(f"down{level}", x.reshape(beats, x.shape[1] // 2, -1), 1)
        x = x + layer(f"mix{level}", x, 1)
    for dilation in DILATIONS:
        x = x + layer(f"wide{dilation}", x, dilation)
    for level in range(LEVELS - 1, 0, -1):
        x = finer[level] + layer(f"up{level}", x, 0).reshape(beats, 2 * x.shape[1], -1)
        x = x + layer(f"join{level}", x, 1)
    return layer("out", x, 0).reshape(beats, LENGTH, -1)


def with_neighbours(x: Floats, dilation: int) -> Floats:
    """Each time's channels beside those `dilation` steps before and after, as rows; alone for 0."""
    if not dilation:
        return x.reshape(-1, x.shape[2])
    padded = np.zeros((len(x), x.shape[1] + 2 * dilation, x.shape[2]), x.dtype)
    padded[:, dilation:-dilation] = x
    beat, time, channel = padded.strides
    rows = np.ndarray(
        (*x.shape[:2], 3, x.shape[2]), x.dtype, padded, 0, (beat, time, dilation * time, channel)
    )
    return rows.reshape(-1, 3 * x.shape[2])


def apply_layer(name: str, rows: Floats, weights: dict[str, Floats]) -> Floats:
    """The last row of a layer's matrix is its bias. All but the output are rectified."""
    result = rows @ weights[name][:-1]
    result += weights[name][-1]
    return result if name == "out" else np.maximum(result, 0, out=result)


@cache
def stored_weights() -> dict[str, Floats]:
    with np.load(WEIGHTS_FILE) as file:
        return {name: file[name].astype(np.float32) for name in file.files}


def log_odds(own: Floats, typical: Floats, known: Mask) -> Floats:
    """Beats x LEARNED x LENGTH: the log odds that a point lies at a sample, against its being absent."""
    weights = stored_weights()

    def layer(name: str, x: Floats, dilation: int) -> Floats:
        return apply_layer(name, with_neighbours(x, dilation), weights).reshape(*x.shape[:2], -1)

    return np.ascontiguousarray(forward(features(own, typical, known), layer).transpose(0, 2, 1))
