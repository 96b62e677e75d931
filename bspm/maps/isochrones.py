"""Maps of when something happens at each electrode, and of how long it lasts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bspm.maps.electrodes import electrode_map, mapped_rows
from bspm.maps.intervals import Span, format_ms, limit_ms, span_ms
from bspm.model.arrays import Floats
from bspm.model.errors import AnalysisError, check_choice
from bspm.model.map import Map
from bspm.model.points import POINTS
from bspm.model.study import Study

# The SD of the Gaussian that smooths a slope: half power at 88 Hz in the QRS, and 17 Hz in the slow T wave.
QRS_SMOOTHING_MS = 1.5
T_SMOOTHING_MS = 8.0

Measure = Callable[[Study, Floats], Floats]
"""Takes the study and potentials shaped like its template's; gives milliseconds for each lead."""


@dataclass(frozen=True)
class Isochrone:
    title: str
    measure: Measure
    duration: bool = False  # a length of time, which has no origin
    from_slopes: bool = False  # taken from the potentials given, so that their scatter gives an error


def _steepest_rise(uv: Floats, rate_hz: float, span: Span, smoothing_ms: float) -> Floats:
    """The time of each lead's highest peak of slope in the span, by a parabola; NaN if it never rises."""
    from scipy.ndimage import gaussian_filter1d

    per_ms = rate_hz / 1000
    slope = gaussian_filter1d(uv, max(smoothing_ms * per_ms, 0.5), order=1, mode="nearest")
    first = max(1, int(np.ceil(span[0] * per_ms)))
    stop = min(uv.shape[1] - 1, int(span[1] * per_ms) + 1)
    if stop <= first:
        return np.full(len(uv), np.nan)
    before, at, after = (slope[:, first + shift : stop + shift] for shift in (-1, 0, 1))
    peaks = np.where((at > before) & (at >= after), at, 0)
    best = np.arange(len(uv)), peaks.argmax(axis=1)
    found = peaks[best] > 0
    curvature = np.where(found, before[best] - 2 * at[best] + after[best], np.nan)
    return (first + best[1] + (before[best] - after[best]) / (2 * curvature)) / per_ms


def _activation(study: Study, uv: Floats) -> Floats:
    return _steepest_rise(-uv, study.template.rate_hz, span_ms(study, "qrs"), QRS_SMOOTHING_MS)


def _recovery(study: Study, uv: Floats) -> Floats:
    # Nearer than this, the smoothing would carry the last stroke of the QRS into the T wave.
    clear_ms = limit_ms(study, "qrs_offset") + 3 * T_SMOOTHING_MS
    span = max(clear_ms, study.waves.t_onset_ms or 0), limit_ms(study, "t_offset")
    return _steepest_rise(uv, study.template.rate_hz, span, T_SMOOTHING_MS)


def _activation_to_recovery(study: Study, uv: Floats) -> Floats:
    return _recovery(study, uv) - _activation(study, uv)


def _point(point: str) -> Isochrone:
    wave, part = point.split("_")
    title = f"{wave.upper()} {'end' if part == 'offset' else part}"
    return Isochrone(title, lambda study, _: study.waves.per_lead(point))


def _length(title: str, start: str, end: str) -> Isochrone:
    return Isochrone(
        title, lambda study, _: study.waves.per_lead(end) - study.waves.per_lead(start), duration=True
    )


ISOCHRONES = {
    "activation": Isochrone("Activation time", _activation, from_slopes=True),
    "recovery": Isochrone("Recovery time", _recovery, from_slopes=True),
    "ari": Isochrone(
        "Activation-recovery interval", _activation_to_recovery, duration=True, from_slopes=True
    ),
    **{point: _point(point) for point in POINTS},
    "p_duration": _length("P duration", "p_onset", "p_offset"),
    "pr": _length("PR interval", "p_onset", "qrs_onset"),
    "qrs_duration": _length("QRS duration", "qrs_onset", "qrs_offset"),
    "st": _length("ST segment", "qrs_offset", "t_onset"),
    "stt": _length("ST-T interval", "qrs_offset", "t_offset"),
    "t_duration": _length("T duration", "t_onset", "t_offset"),
    "t_peak_to_end": _length("T peak to T end", "t_peak", "t_offset"),
    "qt": _length("QT interval", "qrs_onset", "t_offset"),
}


def isochronic(study: Study, what: str = "activation", *, from_qrs: bool = False) -> Map:
    """A time or a duration named in `ISOCHRONES`, in ms; NaN at an electrode that lacks the wave.

    Times count from the template's first sample, or with `from_qrs` from the QRS onset of all leads
    together, which is the clock on which two studies can be compared.
    """
    check_choice("isochronic measure", what, ISOCHRONES)
    entry, template, rows = ISOCHRONES[what], study.template, mapped_rows(study)
    uv = template.uv.astype(float)
    values = entry.measure(study, uv)
    if np.isnan(values[rows]).all():
        raise AnalysisError(f"No electrode of {study.subject} has a value for {what}: choose another map.")
    scatter = None
    if entry.from_slopes and len(template.scatter_uv):
        scatter = np.array([entry.measure(study, uv + part) - values for part in template.scatter_uv])
    origin_ms = limit_ms(study, "qrs_onset") if from_qrs and not entry.duration else 0.0
    return electrode_map(
        study,
        values - origin_ms,
        scatter=scatter,
        unit="ms",
        kind="isochronic",
        title=entry.title,
        detail="" if entry.duration else _clock(study, from_qrs),
        signed=False,
    )


def _clock(study: Study, from_qrs: bool) -> str:
    if from_qrs:
        return "from QRS onset"
    onset_ms = study.waves.qrs_onset_ms
    return "" if onset_ms is None else f"QRS onset at {format_ms(onset_ms)} ms"
