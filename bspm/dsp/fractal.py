"""Escalona's fractal dimension of the path that the filtered vector takes at the end of the QRS."""

from dataclasses import dataclass, field

import numpy as np

from bspm.dsp.bidirectional import FilteredWave, running_mean
from bspm.dsp.simson import LOW_AMPLITUDE_UV
from bspm.model.arrays import Floats, Result

RISK_DIMENSION = 1.3  # Escalona's limit; healthy adults gave 1.204 ± 0.053
_MEAN_MS, _STEP_MS = 10.0, 5.0
_LEAST_DIAMETER_UV = 2.0  # log D must be well above zero


@dataclass(frozen=True, eq=False, kw_only=True)
class Attractor(Result):
    path_uv: Floats = field(repr=False)  # 3 x samples
    times_ms: Floats = field(repr=False)
    dimension: float  # log length / log of the largest distance between two points, both in µV


def attractor(qrs: FilteredWave) -> Attractor | None:
    """The path from where a 10 ms mean of the magnitude last passes 40 µV, in 5 ms steps, to the QRS end.

    A QRS that never reaches 40 µV is taken from its peak. None where too little of the path is left.
    """
    times_ms = qrs.times_ms
    # The steps are counted from mid-QRS, so that the start stays where it is when the end moves.
    steps_ms = np.arange(qrs.split_ms % _STEP_MS, qrs.offset_ms, _STEP_MS)[::-1]
    steps_ms = steps_ms[steps_ms >= qrs.onset_ms]
    if not len(steps_ms):
        return None
    means_uv = np.interp(steps_ms, times_ms, running_mean(qrs.magnitude_uv, qrs.rate_hz, _MEAN_MS))
    start_ms = steps_ms[np.argmax(means_uv >= min(LOW_AMPLITUDE_UV, means_uv.max()))]
    within = (times_ms >= start_ms) & (times_ms <= qrs.offset_ms)
    path = qrs.filtered_uv[:, within]
    if path.shape[1] < 3:
        return None
    length = float(np.linalg.norm(np.diff(path), axis=0).sum())
    diameter = max(float(np.linalg.norm(path - point[:, None], axis=0).max()) for point in path.T)
    if diameter < _LEAST_DIAMETER_UV:
        return None
    return Attractor(
        path_uv=path,
        times_ms=times_ms[within],
        dimension=float(np.log(length) / np.log(diameter)),
    )
