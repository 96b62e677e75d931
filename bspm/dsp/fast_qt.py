"""The limits of QT in an averaged beat whose T wave the next P may touch.

The delineator takes a close P wave for the tail of T, which lengthens QT by up to 40 ms at the fastest
levels alone. So it only finds the T wave, whose end is where the heart vector slows down.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from bspm.dsp.delineation.template import common_points
from bspm.model.arrays import Floats
from bspm.model.points import POINTS
from bspm.model.settings.waves import WaveSettings

_WANTED = [POINTS.index(name) for name in ("p_peak", "qrs_onset", "t_peak", "t_offset")]
_SMOOTHING_MS = 5.0
_SLACK_MS = 30.0  # after the delineator's end of T
_LEAST_HALF_P_MS, _USUAL_HALF_P_MS = 25.0, 35.0  # from the onset of P to its peak
_FURTHEST_MS = 10.0  # that the fall of T is carried on under P
_SHORTEST_PR_MS, _LONGEST_PR_MS = 120.0, 220.0
_NOTCH_MS = 40.0  # slowing down this long before the delineator's end is a notch in T
_STEEP = 0.4  # of the highest speed after the peak of T
_ENDED = 0.2  # of the speed with which T falls
_AT_REST = 0.35  # of that speed: a pause between T and P no deeper than this leaves the end in doubt
_DIP = 0.03  # of that speed: a smaller dip is noise
_PAUSE = 0.002  # of that speed: on the fall itself, even this is the start of P


class QtLimits(NamedTuple):
    qrs_onset: float  # in fractional samples; NaN is absent
    t_offset: float
    touches_p: bool  # the next P began before T had ended


def qt_limits(
    uv: Floats, rate_hz: float, *, fiducial: float, rr_ms: float, settings: WaveSettings
) -> QtLimits:
    points = common_points(uv, rate_hz, fiducial=fiducial, rr_ms=rr_ms, settings=settings)
    (p_peak, onset, t_peak, t_end), per_ms = points[_WANTED].tolist(), rate_hz / 1000
    if not np.isfinite([t_peak, t_end]).all():
        return QtLimits(onset, t_end, touches_p=False)
    p_is_near = rr_ms - (t_end - onset) / per_ms < _LONGEST_PR_MS
    first, next_p_peak = int(t_peak), p_peak + rr_ms * per_ms
    last = max(int(np.fmin(t_end + _SLACK_MS * per_ms, next_p_peak - _LEAST_HALF_P_MS * per_ms)), first)
    velocity = gaussian_filter1d(uv, _SMOOTHING_MS * per_ms, axis=1, order=1)
    speed = np.linalg.norm(velocity[:, first : last + 1], axis=0)
    steep = find_peaks(speed, height=_STEEP * speed.max(), prominence=_DIP * speed.max())[0]
    if not len(steep):  # the fall of T is hidden, or T has none
        return QtLimits(onset, np.nan if p_is_near else t_end, p_is_near)

    # A near P can be steeper than T, so there the first fall counts, up to the first pause.
    fall = int(steep[0] if p_is_near else steep[speed[steep].argmax()])
    speed = speed[fall:] / speed[fall]
    if p_is_near and len(dips := find_peaks(-speed, prominence=_PAUSE)[0]):
        speed = speed[: dips[0] + 1]
    end = first + fall + _slowed(speed, _FURTHEST_MS * per_ms if p_is_near else 0)
    if not p_is_near and end < t_end - _NOTCH_MS * per_ms:
        end = t_end
    under_p = end > next_p_peak - _USUAL_HALF_P_MS * per_ms
    if np.isnan(p_peak):  # merged with T, if there is no room for it after T
        under_p = rr_ms - (end - onset) / per_ms < _SHORTEST_PR_MS
    return QtLimits(onset, end, bool(under_p or (p_is_near and speed.min() > _AT_REST)))


def _slowed(speed: Floats, furthest: float) -> float:
    """The sample where a speed that starts at 1 is down to `_ENDED`: along a parabola, if it stops short."""
    slowest = int(speed.argmin())
    if speed[slowest] > _ENDED:
        beyond = slowest * np.sqrt((1 - _ENDED) / (1 - speed[slowest])) - slowest
        return slowest + float(min(beyond, furthest))
    slow = int(np.argmax(speed <= _ENDED))
    return float(np.interp(_ENDED, speed[[slow, slow - 1]], [slow, slow - 1]))
