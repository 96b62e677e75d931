"""The wave points of the averaged beat."""

from dataclasses import dataclass, field

from bspm.model.arrays import Floats, Result
from bspm.model.errors import check_choice
from bspm.model.points import POINTS


@dataclass(frozen=True, eq=False, kw_only=True)
class Waves(Result):
    """Milliseconds from the template's first sample, from all good leads together. None is absent."""

    p_onset_ms: float | None
    p_peak_ms: float | None
    p_offset_ms: float | None
    qrs_onset_ms: float | None
    q_peak_ms: float | None
    r_peak_ms: float | None
    s_peak_ms: float | None
    qrs_offset_ms: float | None
    t_onset_ms: float | None
    t_peak_ms: float | None
    t_offset_ms: float | None
    per_lead_ms: Floats = field(repr=False)  # the template's leads x POINTS, each by itself; NaN is absent

    def common(self, point: str) -> float | None:
        """A point by its name in `POINTS`."""
        check_choice("wave point", point, POINTS)
        value: float | None = getattr(self, f"{point}_ms")
        return value

    def per_lead(self, point: str) -> Floats:
        """A point in each of the template's leads."""
        check_choice("wave point", point, POINTS)
        return self.per_lead_ms[:, POINTS.index(point)]
