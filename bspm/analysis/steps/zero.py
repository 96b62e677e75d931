"""Where in the beat the potential is taken as zero."""

from dataclasses import dataclass

import numpy as np

from bspm.model.arrays import Floats
from bspm.model.points import POINTS

_WIDTH_MS = 20.0  # with mains, one of its periods, in which it cancels
_BEFORE_P_MS, _BEFORE_QRS_MS = 10.0, 4.0  # from the knot's end to the wave's onset
_USUAL_ONSET_MS, _USUAL_PR_MS = 60.0, 200.0  # before the fiducial point and the QRS, where none is found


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


def choose_knot(
    asked: str, points_ms: Floats | None, *, fiducial_ms: float, rr_ms: float | None, mains_hz: float | None
) -> Knot:
    """Before the P wave, since the PR segment holds the atria's repolarisation, if the rate leaves room."""
    if asked == "none":
        return Knot("none", None)
    found = (
        {}
        if points_ms is None
        else {n: ms for n, ms in zip(POINTS, points_ms, strict=True) if np.isfinite(ms)}
    )
    width_ms = 1000 / mains_hz if mains_hz else _WIDTH_MS
    qrs_ms = found.get("qrs_onset", fiducial_ms - _USUAL_ONSET_MS)
    p_ms = found.get("p_onset", qrs_ms - _USUAL_PR_MS)
    last_t_ms = found.get("t_offset", -np.inf) - rr_ms if rr_ms else 0.0
    room = "p_onset" in found and p_ms - _BEFORE_P_MS - width_ms / 2 >= max(last_t_ms, 0)
    kind = asked if asked != "auto" else "tp" if room else "pr"
    end_ms = float(max(p_ms - _BEFORE_P_MS if kind == "tp" else qrs_ms - _BEFORE_QRS_MS, width_ms / 2))
    return Knot(kind, (max(end_ms - width_ms, 0.0), end_ms))
