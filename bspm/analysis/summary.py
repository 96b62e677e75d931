"""A study in a few numbers."""

from collections import Counter
from typing import Any

import numpy as np

from bspm.model.arrays import Floats
from bspm.model.points import POINTS
from bspm.model.study import Study


def summary(study: Study) -> dict[str, Any]:
    """Plain values, each key with its unit. None is absent or unknown."""
    template, waves, applied = study.template, study.waves, study.applied

    def between(first: str, last: str) -> float | None:
        start, end = waves.common(first), waves.common(last)
        return None if start is None or end is None else end - start

    return {
        "subject": study.subject,
        "layout": study.layout.name if study.layout else None,
        "leads": len(template.labels),
        "rate_hz": template.rate_hz,
        "beats_found": len(study.beats),
        "beats_averaged": template.n_beats,
        "beats_left_out": dict(Counter(filter(None, study.beats.reasons))),
        "heart_rate_bpm": _heart_rate_bpm(study.beats.rr_ms),
        "noise_uv": float(np.median(template.noise_uv[study.good])),
        "reference": applied.reference,
        "baseline": applied.baseline,
        "mains_hz": applied.mains_hz,
        "p_duration_ms": between("p_onset", "p_offset"),
        "pr_ms": between("p_onset", "qrs_onset"),
        "qrs_duration_ms": between("qrs_onset", "qrs_offset"),
        "qt_ms": between("qrs_onset", "t_offset"),
        "waves_ms": {point: waves.common(point) for point in POINTS},
        "bad_leads": dict(study.bad_leads),
        "notes": list(study.notes),
    }


def _heart_rate_bpm(rr_ms: Floats) -> float | None:
    """The median over all beats, averaged or not. By pairs of intervals, which a bigeminy alternates."""
    known = rr_ms[np.isfinite(rr_ms)]
    pairs = (known[1:] + known[:-1]) / 2 if len(known) > 1 else known
    return float(60_000 / np.median(pairs)) if len(pairs) else None
