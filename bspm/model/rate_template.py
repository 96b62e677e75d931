"""The averaged beat of one heart rate."""

from dataclasses import dataclass, field

import numpy as np

from bspm.model.arrays import Floats, Result


@dataclass(frozen=True, eq=False, kw_only=True)
class RateTemplate(Result):
    """Frank's X, Y, Z. Times count from the point inside the QRS on which the beats were aligned."""

    bpm: float
    n_beats: int
    xyz_uv: Floats = field(repr=False)  # 3 x samples
    rate_hz: float
    start_ms: float  # the time of the first sample
    qrs_onset_ms: float  # NaN where it was not found
    t_offset_ms: float
    touches_p: bool = False  # the next P begins before T has ended, so that end is uncertain

    @property
    def times_ms(self) -> Floats:
        return self.start_ms + np.arange(self.xyz_uv.shape[1]) * (1000 / self.rate_hz)

    @property
    def qt_ms(self) -> float:
        return self.t_offset_ms - self.qrs_onset_ms
