"""The rate and the gaps of a recording, from its column of times."""

import re
from dataclasses import dataclass

import numpy as np

from bspm.model.arrays import Floats, Ints
from bspm.model.recording import Segment

SECONDS_PER_UNIT = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "µs": 1e-6}
TIME_HEADING = re.compile(
    r"t|(elapsed[ _]?)?time([ _]?stamps?)?|čas|cas|zeit|temps|tempo|tiempo|czas|seconds|m?s(ec)?"
)
COUNT_HEADING = re.compile(
    r"|#|n|no\.?|nr\.?|index|frame|samples?([ _]?(#|no\.?|number|index))?|vzorek|label|lead|channel"
)

_LONGEST_STEP_S = 0.025  # 40 Hz; taken as milliseconds it would be 40 kHz
_LONGEST_STEP_MS = 25


@dataclass(frozen=True)
class TimeAxis:
    """In the column's own unit."""

    step: float
    step_error: float  # what the rounding of the times leaves open
    starts: Ints  # the first sample of each run without a gap
    start_times: Floats

    def likely_unit(self) -> str | None:
        """The unit in which the step gives a rate that an ECG can have."""
        if self.step <= _LONGEST_STEP_S:
            return "s"
        return "ms" if self.step <= _LONGEST_STEP_MS else None

    def rate_hz(self, unit: str) -> float:
        """The roundest rate that agrees with the times."""
        rate = 1 / (self.step * SECONDS_PER_UNIT[unit])
        slack = rate * (self.step_error / self.step + 1e-9)
        candidates = (round(rate), *(round(rate, digits) for digits in range(1, 7)))
        return float(next((round_ for round_ in candidates if abs(round_ - rate) <= slack and round_), rate))

    def segments(self, n_samples: int, rate_hz: float) -> tuple[Segment, ...]:
        stops = [*self.starts[1:], n_samples]
        times_s = (self.start_times - self.start_times[0]) / self.step / rate_hz
        return tuple(map(Segment, map(int, self.starts), map(int, stops), map(float, times_s)))


def fit_time_axis(times: Floats) -> TimeAxis | None:
    """None unless the times rise evenly, apart from their rounding and a few gaps."""
    if len(times) < 2 or not (np.abs(times) < 1e30).all():
        return None
    steps = np.diff(times)
    if steps.min() < 0 or not steps.any():
        return None
    usual = max(np.quantile(steps, 0.98, method="lower"), steps[steps > 0].min())
    # Repeated times were rounded more coarsely than the step, so that only a long gap can be told.
    longest = usual * (1.5 if steps.all() else 15)
    even = steps <= longest
    step = float(steps[even].mean())
    starts = np.flatnonzero(np.r_[True, ~even])
    run = np.cumsum(np.r_[0, ~even])
    expected = times[starts][run] + (np.arange(len(times)) - starts[run]) * step
    if step < 1e-12 or np.abs(times - expected).max() > longest or usual > 100 * step:
        return None
    return TimeAxis(step, float(np.ptp(steps[even])) * len(starts) / int(even.sum()), starts, times[starts])
