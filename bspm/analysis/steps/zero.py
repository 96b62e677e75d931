"""Where in the beat the potential is taken as zero."""

from dataclasses import dataclass

import numpy as np

from bspm.model.arrays import Floats
from bspm.model.errors import AnalysisError
from bspm.model.points import POINTS

_PERIOD_MS = 20.0  # a knot lasts whole periods of the mains, in which that cancels
_LONGEST_MS, _TP_SHARE = 61.0, 0.25
_USUAL_END_MS = 400.0  # of the T wave after the fiducial point, where none is found
_BEFORE_P_MS, _BEFORE_QRS_MS = 10.0, 4.0  # from the knot's end to the wave's onset
_USUAL_ONSET_MS, _USUAL_PR_MS = 60.0, 200.0  # before the fiducial point and the QRS, where none is found
_SHORTEST_MS = 2.0  # of a knot that the beat's own start cuts short
# A pacing spike bends within a few ms by a share of the QRS's size, and far more than the noise does.
_SPIKE_MS, _SPIKE_SHARE, _SPIKE_OVER_NOISE = 3.0, 0.04, 8.0
_SPIKE_REACH_MS = {"p_onset": 80.0, "qrs_onset": 50.0}  # before the onset


@dataclass(frozen=True)
class Knot:
    kind: str  # "tp", "pr" or "none"
    span_ms: tuple[float, float] | None  # of the template

    def from_beat(self, fiducial_ms: float, rate_hz: float) -> tuple[float, float] | None:
        """The span in samples from the fiducial point."""
        if self.span_ms is None:
            return None
        start, end = ((ms - fiducial_ms) * rate_hz / 1000 for ms in self.span_ms)
        return start, end

    def level(self, uv: Floats, rate_hz: float) -> Floats | float:
        """What must be taken from a beat to make it zero here."""
        if self.span_ms is None:
            return 0.0
        start, end = (round(ms * rate_hz / 1000) for ms in self.span_ms)
        return uv[..., start : max(end, start + 1)].mean(axis=-1, keepdims=True)


def before_spikes(points_ms: Floats, uv: Floats, rate_hz: float) -> Floats:
    """The points, with the onset of a paced wave moved back to its spike, which must stay out of the knot."""
    lag = max(round(_SPIKE_MS * rate_hz / 1000), 1)
    bends = np.linalg.norm(uv[:, lag:-lag] - (uv[:, : -2 * lag] + uv[:, 2 * lag :]) / 2, axis=0)
    size = np.linalg.norm(uv - uv.mean(axis=1, keepdims=True), axis=0).max()
    least = max(_SPIKE_SHARE * size, _SPIKE_OVER_NOISE * np.median(bends))
    spikes_ms, moved_ms = (np.flatnonzero(bends > least) + lag) * 1000 / rate_hz, points_ms.copy()
    for point, reach_ms in _SPIKE_REACH_MS.items():
        onset_ms = points_ms[POINTS.index(point)]
        moved_ms[POINTS.index(point)] = spikes_ms[spikes_ms > onset_ms - reach_ms].min(initial=onset_ms)
    return moved_ms


def choose_knot(
    asked: str,
    points_ms: Floats | None,
    *,
    fiducial_ms: float,
    rr_ms: float | None,
    mains_hz: float | None,
    lone: bool,
) -> Knot:
    """Before the P wave, since the PR segment holds the atria's repolarisation, if the rate leaves room.

    A `lone` beat is all that the recording holds.
    """
    if asked == "none":
        return Knot("none", None)
    points = {} if points_ms is None else dict(zip(POINTS, points_ms.tolist(), strict=True))
    found = {point: ms for point, ms in points.items() if np.isfinite(ms)}
    period_ms = 1000 / mains_hz if mains_hz else _PERIOD_MS
    qrs_ms = found.get("qrs_onset", fiducial_ms - _USUAL_ONSET_MS)
    tp_end_ms = found.get("p_onset", qrs_ms - _USUAL_PR_MS) - _BEFORE_P_MS
    tp_start_ms = found.get("t_offset", fiducial_ms + _USUAL_END_MS) - rr_ms if rr_ms else -np.inf
    has_tp = "p_onset" in found and tp_end_ms - max(tp_start_ms, 0) >= period_ms / 2
    if qrs_ms < _BEFORE_QRS_MS + _SHORTEST_MS and "qrs_onset" in found:
        if asked == "auto" and lone:
            return Knot("none", None)
        raise AnalysisError(
            "The beat begins with its QRS, which leaves no place to take as zero: "
            + ('set baseline = "none" to keep the recorded one.' if lone else "lengthen before_ms.")
        )
    if asked != "pr" and not has_tp and lone and found.get("p_onset", 0) >= 2 * _SHORTEST_MS:
        return Knot("tp", (0.0, min(found["p_onset"], period_ms) / 2))  # cut just before P
    if asked == "pr" or (asked == "auto" and not has_tp):
        kind, end_ms, periods = "pr", qrs_ms - _BEFORE_QRS_MS, 1.0
    else:
        # A longer knot has less noise, but it must keep clear of the U wave, and of a beat that comes early.
        room_ms = min(_TP_SHARE * (tp_end_ms - tp_start_ms), tp_end_ms, _LONGEST_MS)
        kind, end_ms, periods = "tp", tp_end_ms, max(room_ms // period_ms, 1)
    end_ms = max(end_ms, _SHORTEST_MS if kind == "pr" else period_ms / 2)
    return Knot(kind, (max(end_ms - periods * period_ms, 0.0), end_ms))
