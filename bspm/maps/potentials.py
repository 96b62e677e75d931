"""The maps that are linear in the potentials: at one time, and summed over an interval."""

import numpy as np

from bspm.maps.electrodes import electrode_map
from bspm.maps.intervals import Span, check_time, format_ms, interval_named, span_ms
from bspm.model.arrays import Floats
from bspm.model.map import Map
from bspm.model.study import Study

UV_PER_MV = 1000


def immediate(study: Study, time_ms: float) -> Map:
    """The potentials in µV, `time_ms` after the template's first sample; linear between samples."""
    check_time(study, time_ms)
    template = study.template
    weights = np.maximum(0, 1 - np.abs(template.times_ms - time_ms) * template.rate_hz / 1000)
    detail = f"{format_ms(time_ms)} ms"
    if (onset_ms := study.waves.qrs_onset_ms) is not None:
        side = "before" if time_ms < onset_ms else "after"
        detail += f", {format_ms(abs(time_ms - onset_ms))} ms {side} QRS onset"
    return _weighted(study, weights, unit="µV", kind="immediate", title="Potential", detail=detail)


def integral(study: Study, interval: str | Span = "qrs") -> Map:
    """The area in mV·ms over an interval named in `INTERVALS`, or over (start_ms, end_ms).

    It is the exact area under the straight lines between samples, so neighbouring intervals add up.
    """
    start, end = span_ms(study, interval)
    times_ms, period_ms = study.template.times_ms, 1000 / study.template.rate_hz
    shares = _share_before((end - times_ms) / period_ms) - _share_before((start - times_ms) / period_ms)
    return _weighted(
        study,
        shares * period_ms / UV_PER_MV,
        unit="mV·ms",
        kind="integral",
        title=f"{interval_named(interval).title} integral" if isinstance(interval, str) else "Integral",
        detail=f"{format_ms(start)} to {format_ms(end)} ms",
    )


def _share_before(limit: Floats) -> Floats:
    """How much of a sample's triangle, two periods wide, lies before a limit so many periods after it."""
    limit = np.clip(limit, -1, 1)
    return 0.5 + limit - limit * np.abs(limit) / 2


def _weighted(study: Study, weights: Floats, *, unit: str, kind: str, title: str, detail: str) -> Map:
    template, used = study.template, np.flatnonzero(weights)
    scatter = template.scatter_uv
    return electrode_map(
        study,
        template.uv[:, used] @ weights[used],
        scatter=scatter[:, :, used].astype(float) @ weights[used] if len(scatter) else None,
        unit=unit,
        kind=kind,
        title=title,
        detail=detail,
        referenced=True,
    )
