"""Where the QRS of an averaged beat is, when nothing else is known about the beat."""

import numpy as np

from bspm.dsp import bidirectional as bi
from bspm.dsp.bidirectional import n_samples
from bspm.model.arrays import Floats
from bspm.model.errors import AnalysisError, InputError

_STEEP_SHARE = 0.25  # of the greatest speed of the heart vector
_STEEP_GAP_MS = 30.0  # the slow middle of a wide QRS
_RIVAL_SHARE = 0.6  # a complex this steep, next to the steepest, may be the beat that is meant
_SMOOTHING_MS = 10.0  # of each of two running means
_COMPLEX_MS = 60.0  # a spike is fast too, but does not last this long
_AMPLE_MS = (150.0, 250.0)  # before and after a QRS: more room is no better
_LEAST_MS = (20.0, 40.0)  # and less does not hold the noise windows


def steep_part(uv: Floats, rate_hz: float, near_ms: float | None) -> slice:
    """The samples over which the heart vector moves fast. They lie inside the QRS."""
    smooth = np.array(
        [
            bi.running_mean(bi.running_mean(lead, rate_hz, _SMOOTHING_MS), rate_hz, _SMOOTHING_MS)
            for lead in uv
        ]
    )
    speed = np.linalg.norm(np.gradient(smooth, axis=1), axis=0)
    path = bi.running_mean(speed, rate_hz, _COMPLEX_MS)
    if not path.max() > 1e-9 * np.abs(uv).max():
        raise AnalysisError("The leads are flat, so there is no QRS to measure.")
    centre = _chosen_complex(path, rate_hz, near_ms)
    reach = n_samples(_COMPLEX_MS / 2, rate_hz)
    near = slice(max(0, centre - reach), centre + reach)
    peak = near.start + int(speed[near].argmax())
    level = _STEEP_SHARE * speed[peak]
    steep = slice(
        int(np.ceil(bi.find_onset(speed, rate_hz, peak, level, hold_ms=_STEEP_GAP_MS))),
        int(bi.find_end(speed, rate_hz, peak, level, hold_ms=_STEEP_GAP_MS)) + 1,
    )
    before_ms, after_ms = steep.start * 1000 / rate_hz, (len(speed) - steep.stop) * 1000 / rate_hz
    if before_ms < _LEAST_MS[0] or after_ms < _LEAST_MS[1]:
        raise AnalysisError(
            f"The beat has {before_ms:.0f} ms before its QRS and {after_ms:.0f} ms after it, but the noise "
            "is measured there: give at least 30 ms before and 60 ms after."
        )
    return steep


def _chosen_complex(path: Floats, rate_hz: float, near_ms: float | None) -> int:
    """Of the complexes that rival the largest, that with the most room round it."""
    if near_ms is not None:
        at, reach = round(near_ms * rate_hz / 1000), n_samples(_COMPLEX_MS, rate_hz)
        if not 0 <= at < len(path):
            raise InputError(f"near_ms is {near_ms:g}, which is outside the beat.")
        return max(0, at - reach) + int(path[max(0, at - reach) : at + reach].argmax())
    starts, stops = bi.runs(path >= _RIVAL_SHARE * path.max())
    peaks = np.array([start + path[start:stop].argmax() for start, stop in zip(starts, stops, strict=True)])
    room = np.minimum(
        peaks / n_samples(_AMPLE_MS[0], rate_hz), (len(path) - peaks) / n_samples(_AMPLE_MS[1], rate_hz)
    )
    return int(peaks[np.argmax(np.minimum(room, 1) * path[peaks] ** 2)])
