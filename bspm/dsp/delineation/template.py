"""The wave points of one averaged beat, in fractional samples. NaN is absent."""

import numpy as np

from bspm.dsp.delineation.neighbours import windows
from bspm.dsp.delineation.network import BEFORE, WINDOWS_AT_ONCE, log_odds
from bspm.dsp.delineation.points import OFFSETS, QRS_LIMITS, WAVES, Windows, find_points, room_between
from bspm.dsp.delineation.views import ONE_VIEW, components, views
from bspm.dsp.quadratic_spline import RATE_HZ, bridged, smoothed
from bspm.model.arrays import Floats, Mask
from bspm.model.points import POINTS
from bspm.model.settings.waves import WaveSettings
from bspm.model.threads import in_threads

_WAVE_LIMITS = [[POINTS.index(f"{wave}_{end}") for end in ("onset", "offset")] for wave in WAVES]
_SLACK = np.array([[-4, 4], [-3, 3], [-15, 6]])  # samples by which a lead's wave may pass the common limits
_UNDER_T = 5  # samples by which P may begin before the T wave ends


def common_points(
    uv: Floats, rate_hz: float, *, fiducial: float, rr_ms: float | None, settings: WaveSettings
) -> Floats:
    """The eleven points from all leads together. `fiducial` is any sample inside the QRS."""
    step, interval = rate_hz / RATE_HZ, np.array([(rr_ms or np.inf) * RATE_HZ / 1000])
    # The second look is from a place that the complex itself defines. So it hardly matters where the fiducial
    # lay, or where the samples fell.
    next_centre = fiducial / step
    for _ in range(2):
        centre = next_centre
        cut, known = _window(uv, rate_hz, centre)
        principal = components(cut)
        beat = principal[:, None]
        around = Windows(own=beat, typical=beat, known=known[None], room=room_between(interval, interval))
        points = find_points(around, views(principal), settings)[0]
        if np.isnan(points[QRS_LIMITS]).any():
            break
        next_centre = centre - BEFORE + _centre_of_motion(principal, *points[QRS_LIMITS])
    named = dict(zip(POINTS, points, strict=True))
    # At a high rate P merges with the T wave before it, which is this beat's own, one interval earlier.
    if named["p_peak"] < named["t_offset"] - interval[0] or named["p_onset"] < named["t_peak"] - interval[0]:
        points[: POINTS.index("qrs_onset")] = np.nan
    elif named["p_onset"] < (earliest := named["t_offset"] - interval[0] - _UNDER_T):
        points[POINTS.index("p_onset")] = min(earliest, named["p_peak"])
    if np.isfinite(named["r_peak"]):  # a complex that the beat's ends cut into reaches those
        points[QRS_LIMITS] = np.where(np.isnan(points[QRS_LIMITS]), [-np.inf, np.inf], points[QRS_LIMITS])
    return np.clip((points + centre - BEFORE) * step, 0, uv.shape[1] - 1)


class EachLead:
    """The leads one by one, around a sample in the `middle` of the QRS.

    The network reads each only once, so that the points follow a moved limit quickly.
    """

    def __init__(self, uv: Floats, rate_hz: float, middle: float) -> None:
        self.middle = middle
        self._step, self._last = rate_hz / RATE_HZ, uv.shape[1] - 1
        cut, known = _window(uv, rate_hz, middle / self._step)

        def read(first: int) -> tuple[Floats, Mask, Floats]:
            leads = cut[first : first + WINDOWS_AT_ONCE]
            each_known = np.tile(known, (len(leads), 1))
            return leads[None], each_known, log_odds(leads, leads, each_known)

        self._batches = in_threads(read, range(0, len(cut), WINDOWS_AT_ONCE))

    def points(self, common: Floats, settings: WaveSettings) -> Floats:
        """Leads x the eleven points, near the common waves and only where there is one."""
        start = self.middle / self._step - BEFORE
        room = common[_WAVE_LIMITS] / self._step - start + _SLACK
        room = np.where(np.isnan(room) & ~np.isnan(room[:, ::-1]), [-np.inf, np.inf], room)
        batches = [
            Windows(
                own=leads, typical=leads, known=known, room=np.tile(room, (len(known), 1, 1)), log_odds=odds
            )
            for leads, known, odds in self._batches
        ]
        points = np.concatenate(in_threads(lambda batch: find_points(batch, ONE_VIEW, settings), batches))
        return np.clip((points + start) * self._step, 0, self._last)


def _window(uv: Floats, rate_hz: float, centre: float) -> tuple[Floats, Mask]:
    """The leads around a fractional sample at 250 Hz, and the window's times that lie inside the beat."""
    nearest = round(centre)
    signal, times = bridged(smoothed(uv, rate_hz, RATE_HZ, phase=centre - nearest)), centre + OFFSETS[:-1]
    return windows(signal, np.array(nearest), OFFSETS), (times >= 0) & (
        times < uv.shape[1] * RATE_HZ / rate_hz
    )


def _centre_of_motion(signal: Floats, onset: float, offset: float) -> float:
    times, speed = np.arange(signal.shape[1] - 1), np.linalg.norm(np.diff(signal), axis=0)
    weights = (speed + 1e-20) * np.clip(np.minimum(times - onset, offset - times) + 1, 0, 1)
    return float(weights @ times / weights.sum())
