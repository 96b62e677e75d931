"""The amplitudes and intervals of each beat of one lead, from its wave points."""

from collections.abc import Mapping

import numpy as np

from bspm.model.arrays import Floats

ATTRIBUTES = {
    "p_amplitude_uv": "P amplitude",
    "r_amplitude_uv": "R amplitude",
    "t_amplitude_uv": "T amplitude",
    "p_duration_ms": "P duration",
    "qrs_duration_ms": "QRS duration",
    "t_duration_ms": "T duration",
    "pr_ms": "PR",
    "p_to_r_peak_ms": "P onset to R peak",
    "s_duration_ms": "S duration",
    "st_ms": "ST",
    "qt_ms": "QT",
    "qtc_bazett_ms": "QTc (Bazett)",
    "qtc_fridericia_ms": "QTc (Fridericia)",
}
"""Each with its title."""

_SPANS = {
    "p_duration_ms": ("p_onset", "p_offset"),
    "qrs_duration_ms": ("qrs_onset", "qrs_offset"),
    "t_duration_ms": ("t_onset", "t_offset"),
    "pr_ms": ("p_onset", "qrs_onset"),
    "p_to_r_peak_ms": ("p_onset", "r_peak"),
    "st_ms": ("qrs_offset", "t_onset"),
    "qt_ms": ("qrs_onset", "t_offset"),
}
_DEFLECTIONS = ("q_peak", "r_peak", "s_peak")
_LEVEL_MS = 20  # a whole period of 50 Hz


def intervals(points_ms: Mapping[str, Floats], rr_ms: Floats) -> dict[str, Floats]:
    """The attributes that need no signal. NaN where a point, or for QTc the interval before, is NaN."""
    found = {name: points_ms[last] - points_ms[first] for name, (first, last) in _SPANS.items()}
    return found | {
        "qtc_bazett_ms": found["qt_ms"] / np.sqrt(rr_ms / 1000),
        "qtc_fridericia_ms": found["qt_ms"] / np.cbrt(rr_ms / 1000),
    }


def named_by_sign(uv: Floats, rate_hz: float, points: Mapping[str, Floats]) -> dict[str, Floats]:
    """The points with Q, R and S as a cardiologist names them: R is upward, and a QS complex has only a Q.

    The delineator's R is the main deflection, up or down, which in an RS complex changes from beat to beat.
    """
    level = _level_before(uv, points["qrs_onset"], _level_width(rate_hz))
    first, main, last = (points[name] for name in _DEFLECTIONS)
    heights = [np.nan_to_num(_at(uv, peak) - level) for peak in (first, main, last)]
    none = np.full(len(main), np.nan)
    r_first = (heights[0] > 0) & (heights[0] >= heights[2])
    downward = np.where(r_first, [none, first, main], [main, np.where(heights[2] > 0, last, none), none])
    named = np.where(heights[1] < 0, downward, [first, main, last])
    return {**points, **dict(zip(_DEFLECTIONS, named, strict=True))}


def attributes(uv: Floats, rate_hz: float, points: Mapping[str, Floats], rr_ms: Floats) -> dict[str, Floats]:
    """`ATTRIBUTES` for each beat; `points` are samples of `uv`, as `named_by_sign` gives them.

    P is measured from the level just before its onset, and R and T from that just before the QRS.
    """
    ms, width = 1000 / rate_hz, _level_width(rate_hz)
    qrs_level = _level_before(uv, points["qrs_onset"], width)
    s_widths = [
        _s_width(uv, *beat)
        for beat in zip(qrs_level, points["qrs_onset"], points["s_peak"], points["qrs_offset"], strict=True)
    ]
    found = intervals({name: samples * ms for name, samples in points.items()}, rr_ms) | {
        "p_amplitude_uv": _at(uv, points["p_peak"]) - _level_before(uv, points["p_onset"], width),
        "r_amplitude_uv": _at(uv, points["r_peak"]) - qrs_level,
        "t_amplitude_uv": _at(uv, points["t_peak"]) - qrs_level,
        "s_duration_ms": np.array(s_widths) * ms,
    }
    return {name: found[name] for name in ATTRIBUTES}


def _at(uv: Floats, samples: Floats) -> Floats:
    """The nearest sample's value: a line between two samples would cut the top off a peak."""
    inside = (samples >= 0) & (samples <= len(uv) - 1)
    return np.where(inside, uv[np.rint(np.where(inside, samples, 0)).astype(int)], np.nan)


def _level_width(rate_hz: float) -> int:
    return max(1, round(_LEVEL_MS * rate_hz / 1000))


def _level_before(uv: Floats, samples: Floats, width: int) -> Floats:
    return _at(uv, samples[:, None] - np.arange(width)).mean(axis=1)


def _s_width(uv: Floats, level: float, onset: float, peak: float, offset: float) -> float:
    """In samples, between the crossings of the level on each side of the S peak, or the end of the QRS."""
    if np.isnan(level + onset + peak + offset):
        return np.nan
    top = round(peak)
    depth = (uv[int(onset) : int(np.ceil(offset)) + 1] - level) * np.sign(uv[top] - level)
    before, after = depth[top - int(onset) :: -1], depth[top - int(onset) :]
    if not (before[0] > 0 and (before <= 0).any()):
        return np.nan
    return _crossing(before) + min(_crossing(after), offset - top)


def _crossing(depth: Floats) -> float:
    """Where `depth`, which starts positive, first reaches zero."""
    past = int(np.argmax(depth <= 0))
    return float(past + depth[past] / (depth[past - 1] - depth[past])) if past else np.inf
