"""The wave points of one averaged beat, in fractional samples. NaN is absent."""

import numpy as np

from bspm.dsp.delineation.neighbours import windows
from bspm.dsp.delineation.network import BEFORE, WINDOWS_AT_ONCE
from bspm.dsp.delineation.points import OFFSETS, QRS_LIMITS, WAVES, Windows, find_points, room_between
from bspm.dsp.delineation.views import ONE_VIEW, components, views
from bspm.dsp.quadratic_spline import RATE_HZ, bridged, smoothed
from bspm.model.arrays import Floats, Mask
from bspm.model.points import POINTS
from bspm.model.settings.waves import WaveSettings

_WAVE_LIMITS = [[POINTS.index(f"{wave}_{end}") for end in ("onset", "offset")] for wave in WAVES]
_SLACK = np.array([[-4, 4], [-3, 3], [-15, 6]])  # samples by which a lead's wave may pass the common limits


def common_points(
    uv: Floats, rate_hz: float, *, fiducial: float, rr_ms: float | None, settings: WaveSettings
) -> Floats:
    """The eleven points from all leads together. `fiducial` is any sample inside the QRS."""
    signal, step = components(bridged(smoothed(uv, rate_hz, RATE_HZ))), rate_hz / RATE_HZ
    interval = np.array([(rr_ms or np.inf) * RATE_HZ / 1000])
    centre = round(fiducial / step)
    # The second look is from the middle of the complex, so that it hardly matters where the fiducial lay.
    for _ in range(2):
        beat = windows(signal, np.array([centre]), OFFSETS)
        known = _known(centre, uv.shape[1] / step)[None]
        around = Windows(own=beat, typical=beat, known=known, room=room_between(interval, interval))
        points = find_points(around, views(signal), settings)[0] + centre - BEFORE
        if np.isnan(points[QRS_LIMITS]).any():
            break
        centre = round(points[QRS_LIMITS].mean())
    named = dict(zip(POINTS, points, strict=True))
    # At a high rate P merges with the T wave before it, which is this beat's own, one interval earlier.
    if named["p_peak"] < named["t_offset"] - interval[0] or named["p_onset"] < named["t_peak"] - interval[0]:
        points[: POINTS.index("qrs_onset")] = np.nan
    points = np.clip(points * step, 0, uv.shape[1] - 1)
    if np.isfinite(points[POINTS.index("r_peak")]):  # a complex that the beat's ends cut into reaches those
        points[QRS_LIMITS] = np.where(np.isnan(points[QRS_LIMITS]), [0, uv.shape[1] - 1], points[QRS_LIMITS])
    return points


def lead_points(uv: Floats, rate_hz: float, *, common: Floats, settings: WaveSettings) -> Floats:
    """Leads x the eleven points: each lead by itself, near the common waves and only where there is one."""
    points, step = np.full((len(uv), len(POINTS)), np.nan), rate_hz / RATE_HZ
    if np.isnan(common[QRS_LIMITS]).any():
        return points
    centre = round(common[QRS_LIMITS].mean() / step)
    cut = windows(bridged(smoothed(uv, rate_hz, RATE_HZ)), np.array(centre), OFFSETS)
    room = common[_WAVE_LIMITS] / step - centre + BEFORE + _SLACK
    room = np.where(np.isnan(room) & ~np.isnan(room[:, ::-1]), [-np.inf, np.inf], room)
    for first in range(0, len(uv), WINDOWS_AT_ONCE):
        beats = cut[None, first : first + WINDOWS_AT_ONCE]
        known = np.tile(_known(centre, uv.shape[1] / step), (beats.shape[1], 1))
        around = Windows(own=beats, typical=beats, known=known, room=np.tile(room, (len(known), 1, 1)))
        points[first : first + WINDOWS_AT_ONCE] = find_points(around, ONE_VIEW, settings)
    return np.clip((points + centre - BEFORE) * step, 0, uv.shape[1] - 1)


def _known(centre: int, length: float) -> Mask:
    times = centre + OFFSETS[:-1]
    return (times >= 0) & (times < length)
