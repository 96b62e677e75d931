"""The right answer to a simulated recording."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from bspm.model.arrays import Floats, Mask, Result
from bspm.simulate.rhythm import NORMAL


@dataclass(frozen=True, eq=False, kw_only=True)
class Truth(Result):
    """A wave limit is where its sources start or stop, so noise hides its faintest milliseconds."""

    # One entry per beat.
    times_s: Floats = field(repr=False)  # of the QRS peak, where the heart vector is longest
    kinds: tuple[str, ...] = field(repr=False)  # "N" normal, "A" atrial ectopic, "V" ventricular ectopic
    pr_ms: Floats = field(repr=False)  # NaN without a P wave
    qt_ms: Floats = field(repr=False)

    # A lone normal beat at the median rate, free of noise and faults.
    beat_uv: Floats = field(repr=False)  # the layout's electrodes x samples, against Wilson's terminal
    around_ms: Floats = field(repr=False)  # the times of its samples, from the QRS peak
    limits_ms: Mapping[str, float]  # "p_onset", "qrs_offset" ..., from the QRS peak

    faulty: Mapping[str, str]  # label -> fault

    @property
    def ectopic(self) -> Mask:
        return np.array(self.kinds) != NORMAL
