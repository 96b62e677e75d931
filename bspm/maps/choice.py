"""Which map of a study is wanted, in a form that can be asked of several studies."""

from dataclasses import dataclass

import numpy as np

from bspm.maps.electrodes import mapped_rows
from bspm.maps.intervals import Span, limit_ms, span_ms
from bspm.maps.isochrones import isochronic
from bspm.maps.potentials import immediate, integral
from bspm.model.errors import check_choice
from bspm.model.map import Map
from bspm.model.study import Study

SIMPLE_KINDS = ("immediate", "integral", "isochronic")


@dataclass(frozen=True, kw_only=True)
class MapChoice:
    kind: str = "integral"
    interval: str | Span = "qrs"  # of an integral map
    time_ms: float | None = None  # of an immediate map; None for the strongest moment of the QRS
    measure: str = "activation"  # of an isochronic map
    from_qrs: bool = False  # times count from QRS onset, not from the template's first sample

    def __post_init__(self) -> None:
        check_choice("kind of map", self.kind, SIMPLE_KINDS)

    def of(self, study: Study) -> Map:
        study.require_layout()
        if self.kind == "immediate":
            return immediate(study, self._moment_ms(study))
        if self.kind == "integral":
            return integral(study, self.interval_in(study))
        return isochronic(study, self.measure, from_qrs=self.from_qrs)

    def marked_ms(self, study: Study) -> tuple[float, ...]:
        """The time or the span of the beat that the map shows, if it has one."""
        if self.kind == "immediate":
            return (self._moment_ms(study),)
        return span_ms(study, self.interval_in(study)) if self.kind == "integral" else ()

    def interval_in(self, study: Study) -> str | Span:
        """The interval's name, or its times from the template's first sample."""
        if isinstance(self.interval, str):
            return self.interval
        return self.interval[0] + self._origin_ms(study), self.interval[1] + self._origin_ms(study)

    def _moment_ms(self, study: Study) -> float:
        return strongest_ms(study) if self.time_ms is None else self.time_ms + self._origin_ms(study)

    def _origin_ms(self, study: Study) -> float:
        return limit_ms(study, "qrs_onset") if self.from_qrs else 0.0


def strongest_ms(study: Study, interval: str | Span = "qrs") -> float:
    """The time at which the potentials differ most across the torso."""
    (start, end), times_ms = span_ms(study, interval), study.template.times_ms
    spread = study.template.uv[mapped_rows(study)].std(axis=0)
    return float(times_ms[np.argmax(np.where((times_ms >= start) & (times_ms <= end), spread, -1))])
