"""Two studies on one clock: any of their maps compared, every interval, and the course through the beat."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bspm.geometry.standard import standard_layout
from bspm.maps.choice import MapChoice
from bspm.maps.comparison import Comparison, common_skin, compare, correlation, rms
from bspm.maps.electrodes import mapped_rows
from bspm.maps.intervals import INTERVALS, beat_span_ms, format_ms, limit_ms, span_ms
from bspm.maps.potentials import immediate, integral
from bspm.maps.standard import moved, skin_mean
from bspm.model.arrays import Floats, Result
from bspm.model.errors import AnalysisError, BspmError, check_choice
from bspm.model.map import Map
from bspm.model.study import Study

LOCKS = {"qrs": "Locked at QRS onset", "stretch": "Stretched between wave limits"}

_STRETCH_LIMITS = ("p_onset", "p_offset", "qrs_onset", "qrs_offset", "t_offset")
_COURSE_STEP_MS = 2.0
_FAINT = 0.02  # of a beat's greatest RMS; the pattern of a fainter map is mostly noise


@dataclass(frozen=True, eq=False, kw_only=True)
class Course(Result):
    """The measures of `Comparison` at each moment; NaN where the second template does not reach."""

    times_ms: Floats = field(repr=False)  # on the first study's clock
    rms_a_uv: Floats = field(repr=False)
    rms_b_uv: Floats = field(repr=False)
    rms_difference_uv: Floats = field(repr=False)
    correlation: Floats = field(repr=False)  # NaN also where either map is faint


@dataclass(frozen=True, eq=False)
class Pair:
    """Times are those of `a`. `lock` says which moment of `b` each one meets."""

    a: Study
    b: Study
    lock: str = field(default="qrs", kw_only=True)

    def __post_init__(self) -> None:
        check_choice("time lock", self.lock, LOCKS)
        for study in (self.a, self.b):
            if study.layout is None:
                raise AnalysisError(
                    f"{study.subject} has no electrode positions, so its maps cannot be compared: "
                    "analyse the recording with a layout (--layout)."
                )

    def time_in_b(self, time_ms: ArrayLike) -> Floats:
        """Before the first limit and after the last, both clocks run at one speed."""
        own, other = self._knots_ms
        return np.asarray(time_ms) + np.interp(np.asarray(time_ms, float), own, other - own)

    def choice_in_b(self, choice: MapChoice) -> MapChoice:
        """A named interval keeps each study's own limits; times follow the lock."""
        marked_ms = choice.marked_ms(self.a)
        if choice.kind == "isochronic" or (choice.kind == "integral" and isinstance(choice.interval, str)):
            return choice
        times_ms = self.time_in_b(marked_ms).tolist()
        if min(times_ms) < 0 or max(times_ms) > self.b.template.duration_ms:
            raise AnalysisError(
                f"The beat of {self.b.subject} does not reach the time that matches "
                f"{' to '.join(map(format_ms, marked_ms))} ms: choose one nearer to the QRS."
            )
        return replace(choice, time_ms=times_ms[0], interval=(times_ms[0], times_ms[-1]), from_qrs=False)

    def compare(self, choice: MapChoice) -> Comparison:
        if choice.kind == "isochronic":  # each template starts at its own distance from the QRS
            choice = replace(choice, from_qrs=True)
        return compare(choice.of(self.a), self.choice_in_b(choice).of(self.b))

    @cached_property
    def intervals(self) -> dict[str, Comparison | None]:
        """The integral maps of all `INTERVALS`; None where either beat lacks the limits."""
        return {
            name: compare(integral(self.a, name), integral(self.b, name)) if self._both_have(name) else None
            for name in INTERVALS
        }

    @cached_property
    def course(self) -> Course:
        start_ms, end_ms = beat_span_ms(self.a)
        times_ms = np.arange(start_ms, end_ms, _COURSE_STEP_MS)
        maps = immediate(self.a, 0), immediate(self.b, 0)
        skin = common_skin(*maps)
        a = _on_standard(self.a, maps[0], times_ms)
        b = _on_standard(self.b, maps[1], self.time_in_b(times_ms))
        a, b = a - skin_mean(a, skin), b - skin_mean(b, skin)
        size_a, size_b = rms(a, skin), rms(b, skin)
        clear = (size_a > _FAINT * np.nanmax(size_a)) & (size_b > _FAINT * np.nanmax(size_b))
        return Course(
            times_ms=times_ms,
            rms_a_uv=size_a,
            rms_b_uv=size_b,
            rms_difference_uv=rms(a - b, skin),
            correlation=np.where(clear, correlation(a, b, skin), np.nan),
        )

    @cached_property
    def _knots_ms(self) -> Floats:
        """Two rows of matching times."""
        knots = [(limit_ms(self.a, "qrs_onset"), limit_ms(self.b, "qrs_onset"))]
        for point in _STRETCH_LIMITS if self.lock == "stretch" else ():
            own, other = self.a.waves.common(point), self.b.waves.common(point)
            # A limit that would stop either clock, or turn it back, is left out.
            if own is not None and other is not None and all((own - x) * (other - y) > 0 for x, y in knots):
                knots.append((own, other))
        return np.array(sorted(knots)).T

    def _both_have(self, interval: str) -> bool:
        with suppress(BspmError):
            return all(span_ms(study, interval) for study in (self.a, self.b))
        return False


def _on_standard(study: Study, map: Map, times_ms: Floats) -> Floats:
    """Times x standard points, for any map of this study's potentials."""
    template = study.template
    uv = [
        np.interp(times_ms, template.times_ms, template.uv[row], np.nan, np.nan) for row in mapped_rows(study)
    ]
    return moved(map, np.transpose(uv), standard_layout())
