"""Every single-number measure of a study, as one row of a table."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from bspm.analysis import late_potentials
from bspm.analysis.alternans import MEASURES as ALTERNANS_MEASURES
from bspm.analysis.alternans import alternans
from bspm.analysis.rhythm import MEASURES as RHYTHM_MEASURES
from bspm.analysis.rhythm import rhythm
from bspm.analysis.vectors import BEAT_MEASURES, LOOP_MEASURES, vectors
from bspm.dsp.attributes import intervals
from bspm.maps.intervals import INTERVALS
from bspm.maps.isochrones import isochronic
from bspm.maps.potentials import integral
from bspm.model.errors import AnalysisError, BspmError
from bspm.model.points import POINTS
from bspm.model.study import Study

_LEAST_ELECTRODES = 8  # for SDAT


def sdat_ms(study: Study) -> float:
    """The SD of the activation times at the torso's measured electrodes."""
    found = isochronic(study, "activation")
    times_ms = found.values[~found.rebuilt & np.isfinite(found.values)]
    if len(times_ms) < _LEAST_ELECTRODES:
        raise AnalysisError(
            f"SDAT needs {_LEAST_ELECTRODES} measured electrodes, but {study.subject} has {len(times_ms)}."
        )
    return float(times_ms.std(ddof=1))


def _quality(study: Study) -> dict[str, Any]:
    template, applied = study.template, study.applied
    return {
        "simulated": study.source.simulated,
        "layout": study.layout.name if study.layout else None,
        "rate_hz": template.rate_hz,
        "duration_s": study.source.n_samples / template.rate_hz,
        "good_leads": int(study.good.sum()),
        "bad_leads": len(study.bad_leads),
        "bad_lead_labels": ", ".join(study.bad_leads),
        "beats_averaged": template.n_beats,
        "noise_uv": float(np.median(template.noise_uv[study.good])),
        "reference": applied.reference,
        "baseline": applied.baseline,
        "mains_hz": applied.mains_hz,
    }


def _intervals(study: Study) -> dict[str, Any]:
    points = {name: np.array(study.waves.common(name), float) for name in POINTS}
    found = intervals(points, np.array(study.template.rr_ms, float))
    absent = {
        name: "needs a wave or an RR interval that is absent" for name in found if np.isnan(found[name])
    }
    return {name: float(value) for name, value in found.items()} | {"absent": absent}


def _extremes(interval: str) -> Callable[[Study], dict[str, Any]]:
    def measure(study: Study) -> dict[str, Any]:
        map = integral(study, interval)
        high, low = np.nanargmax(map.values), np.nanargmin(map.values)
        values = float(map.values[high]), map.labels[high], float(map.values[low]), map.labels[low]
        return dict(zip(_EXTREMES, values, strict=True))

    return measure


class _Group(NamedTuple):
    title: str
    prefix: str
    names: Sequence[str]
    measure: Callable[[Study], Mapping[str, Any]]  # may hold "absent" and "notes" beside the names


_QUALITY = (
    "simulated",
    "layout",
    "rate_hz",
    "duration_s",
    "good_leads",
    "bad_leads",
    "bad_lead_labels",
    "beats_averaged",
    "noise_uv",
    "reference",
    "baseline",
    "mains_hz",
)
_INTERVALS = (
    "p_duration_ms",
    "pr_ms",
    "qrs_duration_ms",
    "st_ms",
    "t_duration_ms",
    "qt_ms",
    "qtc_bazett_ms",
    "qtc_fridericia_ms",
)
_EXTREMES = ("max_mv_ms", "max_at", "min_mv_ms", "min_at")
_VECTORS = (*BEAT_MEASURES, *(f"{wave}_{name}" for wave in ("p", "qrs", "t") for name in LOOP_MEASURES))

_GROUPS = (
    _Group("Quality", "", _QUALITY, _quality),
    _Group("Intervals", "", _INTERVALS, _intervals),
    _Group("Rhythm", "", tuple(RHYTHM_MEASURES), lambda study: rhythm(study).to_dict()),
    _Group("Alternans", "alternans_", ALTERNANS_MEASURES, lambda study: alternans(study).to_dict()),
    *(
        _Group(f"{one.title} integral", f"{key}_integral_", _EXTREMES, _extremes(key))
        for key, one in INTERVALS.items()
    ),
    _Group("SDAT", "", ("sdat_ms",), lambda study: {"sdat_ms": sdat_ms(study)}),
    _Group(
        "Vectors",
        "vector_",
        ("xyz_source", *_VECTORS),
        lambda study: vectors(study).to_dict() | {"notes": ()},
    ),
    _Group(
        "Late potentials",
        "late_",
        (*late_potentials.MEASURES, "verdict", "withheld_because"),
        lambda study: late_potentials.late_potentials(study).to_dict(),
    ),
)

COLUMNS = (*(group.prefix + name for group in _GROUPS for name in group.names), "absent", "notes")
"""The same for every study, so that tables from different runs can be joined."""


def all_measures(study: Study) -> dict[str, Any]:
    """By `COLUMNS`. A measure that the study does not give is None, with the reason under "absent"."""
    row: dict[str, Any] = dict.fromkeys(COLUMNS)
    missing: dict[str, list[str]] = {}  # by the reason
    notes = list(study.notes)
    for group in _GROUPS:
        try:
            found = group.measure(study)
        except BspmError as error:
            missing.setdefault(str(error), []).append(group.title)
            continue
        row |= {group.prefix + name: _cell(found[name]) for name in group.names}
        notes += found.get("notes", ())
        for name, reason in found.get("absent", {}).items():
            if name in group.names:
                missing.setdefault(reason, []).append(group.prefix + name)
    absent = " | ".join(f"{', '.join(names)}: {reason}" for reason, names in missing.items())
    return row | {"absent": absent, "notes": " | ".join(dict.fromkeys(notes))}


def _cell(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return "; ".join(value)
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not np.isfinite(value) else value
