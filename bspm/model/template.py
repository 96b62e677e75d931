"""The averaged beat."""

from dataclasses import dataclass, field

import numpy as np

from bspm.model.arrays import Floats, Result
from bspm.model.errors import check_choice


@dataclass(frozen=True, eq=False, kw_only=True)
class Template(Result):
    """Leads x samples in µV, all finite. Times count from the first sample.

    `scatter_uv` holds how the averages of a few disjoint sets of the beats differ from `uv`, scaled so
    that the standard error of any linear measure f(uv) is the root of the sum over the sets of f(set)².
    It has one degree of freedom fewer than it has sets, and no sets where there was one beat.
    """

    uv: Floats = field(repr=False)
    labels: tuple[str, ...] = field(repr=False)
    rate_hz: float
    fiducial_ms: float  # the point inside the QRS on which the beats were aligned
    n_beats: int
    rr_ms: float | None  # the median interval before the averaged beats
    noise_uv: Floats = field(repr=False)  # per lead, the RMS noise left in the average
    scatter_uv: Floats = field(repr=False)  # sets x leads x samples; float16, so widen it before summing

    @property
    def times_ms(self) -> Floats:
        return np.arange(self.uv.shape[1]) * (1000 / self.rate_hz)

    @property
    def duration_ms(self) -> float:
        """The time of the last sample."""
        return (self.uv.shape[1] - 1) * 1000 / self.rate_hz

    def row(self, label: str) -> int:
        check_choice("lead", label, self.labels)
        return self.labels.index(label)
