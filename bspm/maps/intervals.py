"""The spans of the beat that integral maps cover, between limits common to all leads."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bspm.maps.electrodes import mapped_rows
from bspm.model.errors import AnalysisError, InputError, check_choice
from bspm.model.study import Study

Span = tuple[float, float]
"""From and to, in milliseconds from the template's first sample."""

Q_ZONE_MS = 40.0  # the Q zone where no Q wave is common to the leads
# Of the leads. Round a whole torso, one side's Q is the other's R, and a normal septal Q reaches 55 to 85 %
# of them: a lower share would make the zone jump between two recordings of one person.
COMMON_SHARE = 0.95
ST_SHARE = 3 / 8  # of the ST-T interval
ST80_MS = 80.0


@dataclass(frozen=True)
class Interval:
    title: str
    description: str
    span: Callable[[Study], Span]


def limit_ms(study: Study, point: str) -> float:
    """A wave point of all leads together, which must be present."""
    time_ms = study.waves.common(point)
    if time_ms is None:
        raise AnalysisError(
            f"No {point} was found in the beat of {study.subject}: give the times yourself, "
            "or set the point under [corrections.limits_ms]."
        )
    return time_ms


def _between(start: str, end: str) -> Callable[[Study], Span]:
    return lambda study: (limit_ms(study, start), limit_ms(study, end))


def _q_zone(study: Study) -> Span:
    onset, offset = limit_ms(study, "qrs_onset"), limit_ms(study, "qrs_offset")
    end = _end_of_q(study, offset)
    return onset, min(onset + Q_ZONE_MS, offset) if end is None or end <= onset else end


def _end_of_q(study: Study, qrs_offset_ms: float) -> float | None:
    """The median time at which the mapped leads' Q waves return to zero, if nearly all have one."""
    template, rows = study.template, mapped_rows(study)
    rows = rows[study.good[rows]]
    ends_ms = []
    for uv, peak_ms in zip(template.uv[rows], study.waves.per_lead("q_peak")[rows], strict=True):
        inside = (template.times_ms >= peak_ms) & (template.times_ms <= qrs_offset_ms)
        part, times_ms = uv[inside], template.times_ms[inside]
        if (part >= 0).any() and (after := int(np.argmax(part >= 0))):
            ends_ms.append(np.interp(0, part[after - 1 : after + 1], times_ms[after - 1 : after + 1]))
    return float(np.median(ends_ms)) if len(ends_ms) > COMMON_SHARE * len(rows) else None


def _st(study: Study) -> Span:
    start, end = limit_ms(study, "qrs_offset"), limit_ms(study, "t_offset")
    return start, start + ST_SHARE * (end - start)


def _st80(study: Study) -> Span:
    start = limit_ms(study, "qrs_offset")
    return start, start + ST80_MS


INTERVALS = {
    "p": Interval("P", "P onset to P end", _between("p_onset", "p_offset")),
    "q": Interval("Q zone", "QRS onset to the end of Q, or 40 ms where no Q is common", _q_zone),
    "qrs": Interval("QRS", "QRS onset to QRS end", _between("qrs_onset", "qrs_offset")),
    "st": Interval("ST", "the first 3/8 of ST-T", _st),
    "st80": Interval("ST80", "the 80 ms after the QRS", _st80),
    "stt": Interval("ST-T", "QRS end to T end", _between("qrs_offset", "t_offset")),
    "qrst": Interval("QRST", "QRS onset to T end", _between("qrs_onset", "t_offset")),
}


def interval_named(name: str) -> Interval:
    """'ST-T' and 'stt' are the same."""
    key = name.casefold().replace("-", "").replace("_", "")
    check_choice("interval", key if key in INTERVALS else name, INTERVALS)
    return INTERVALS[key]


def span_ms(study: Study, interval: str | Span) -> Span:
    """The times of a named interval, or the given times once they are checked."""
    if isinstance(interval, str):
        start, end = interval_named(interval).span(study)
    else:
        try:
            start, end = map(float, interval)
        except (TypeError, ValueError) as error:
            raise InputError(f"An interval is a name or (start_ms, end_ms), but got {interval!r}.") from error
    check_time(study, start)
    check_time(study, end)
    if end <= start:
        raise InputError(f"The interval runs from {start:g} to {end:g} ms, but must end after it starts.")
    return start, end


def beat_span_ms(study: Study) -> Span:
    """From the first wave to the last; the template's own end where there is no T wave."""
    waves = study.waves
    start = waves.qrs_onset_ms if waves.p_onset_ms is None else waves.p_onset_ms
    return start or 0.0, waves.t_offset_ms or study.template.duration_ms


def check_time(study: Study, time_ms: float) -> None:
    last_ms = study.template.duration_ms
    if not (0 <= time_ms <= last_ms or math.isclose(time_ms, last_ms)):
        raise InputError(
            f"The time {time_ms:g} ms is outside the averaged beat: choose one from 0 to {last_ms:g} ms."
        )


def format_ms(time_ms: float) -> str:
    """To a tenth, without a trailing zero."""
    return f"{round(time_ms, 1) + 0.0:g}".replace("-", "−")
