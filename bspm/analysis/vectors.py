"""The P, QRS and T loops of a study, and their measures. The recording is not needed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bspm.analysis.leads import DerivedLeads, xyz
from bspm.dsp.loops import PLANES, Loop, angle_deg, azimuth_deg, elevation_deg, loop, vector_at
from bspm.model.arrays import Floats, Result
from bspm.model.errors import AnalysisError
from bspm.model.points import WAVE_LIMITS
from bspm.model.study import Study

_SMOOTHING_MS = {"p": 24.0, "qrs": 8.0, "t": 48.0}  # the window of the fit for a loop's length and speed
_LEAST_SAMPLES = 3

LOOP_MEASURES = {
    "integral_mv_ms": ("Area vector", "mV·ms"),
    "integral_azimuth_deg": ("Area vector's azimuth", "°"),
    "integral_elevation_deg": ("Area vector's elevation", "°"),
    "peak_uv": ("Peak vector", "µV"),
    "peak_azimuth_deg": ("Peak vector's azimuth", "°"),
    "peak_elevation_deg": ("Peak vector's elevation", "°"),
    "normal_azimuth_deg": ("Plane normal's azimuth", "°"),
    "normal_elevation_deg": ("Plane normal's elevation", "°"),
    "planarity": ("Planarity", ""),
    "roundness": ("Roundness", ""),
    "area_mv2": ("Enclosed area", "mV²"),
    "length_mv": ("Length", "mV"),
    "mean_speed_mv_s": ("Mean speed", "mV/s"),
    "peak_speed_mv_s": ("Peak speed", "mV/s"),
    **{f"{name}_rotation": (f"{plane.title} rotation", "") for name, plane in PLANES.items()},
}
"""Titles and units. In `Vectors.measures` each name follows 'p_', 'qrs_' and 't_'."""

BEAT_MEASURES = {
    "qrs_t_angle_deg": ("QRS-T angle, area vectors", "°"),
    "qrs_t_peak_angle_deg": ("QRS-T angle, peak vectors", "°"),
    "gradient_mv_ms": ("Ventricular gradient", "mV·ms"),
    "gradient_azimuth_deg": ("Gradient's azimuth", "°"),
    "gradient_elevation_deg": ("Gradient's elevation", "°"),
    "sai_qrst_mv_ms": ("Summed absolute QRST integral", "mV·ms"),
}

_SHORT = {"counter-clockwise": "CCW", "clockwise": "CW", "figure of eight": "eight"}

Value = float | str | None
Table = tuple[list[str], list[list[Value]]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Vectors(Result):
    xyz_uv: Floats = field(repr=False)  # 3 x the template's samples, from the chosen origin
    times_ms: Floats = field(repr=False)
    loops: Mapping[str, Loop] = field(repr=False)  # "p", "qrs" and "t"; an absent wave has none
    measures: Mapping[str, Value] = field(repr=False)  # None where the wave is absent
    leads: DerivedLeads
    subject: str

    def at(self, time_ms: float) -> Floats:
        """The heart vector, in µV."""
        return vector_at(self.xyz_uv, self.times_ms, time_ms)

    def to_dict(self) -> dict[str, Any]:
        return {**self.measures, "xyz_source": self.leads.method, "notes": [self.leads.source]}

    def table(self) -> Table:
        """A header, and a row for each measure with a column for each loop and one for the whole QRST."""
        rows: list[list[Value]] = [
            [title, unit, None, None, None, self.measures[name]]
            for name, (title, unit) in BEAT_MEASURES.items()
        ]
        rows += [
            [title, unit, *(self.measures[f"{wave}_{name}"] for wave in WAVE_LIMITS), None]
            for name, (title, unit) in LOOP_MEASURES.items()
        ]
        return ["Measure", "Unit", "P", "QRS", "T", "QRST"], rows

    def short_tables(self) -> tuple[Table, Table]:
        """For a narrow page: the measures of QRS and T together, and those of each loop."""
        rows = [
            [f"{title} ({unit})" if unit else title, *(_SHORT.get(str(cell), cell) for cell in cells)]
            for title, unit, *cells in self.table()[1]
        ]
        beat, loops = rows[: len(BEAT_MEASURES)], rows[len(BEAT_MEASURES) :]
        return (
            (["QRS and T together", ""], [[row[0], row[-1]] for row in beat]),
            (["Loop", "P", "QRS", "T"], [row[:-1] for row in loops]),
        )


def vectors(study: Study) -> Vectors:
    leads, template, waves = xyz(study), study.template, study.waves
    if waves.qrs_onset_ms is None or waves.qrs_offset_ms is None:
        raise AnalysisError("The averaged beat has no QRS limits, so it has no loops: set them by hand.")
    uv = leads.uv
    if study.settings.vectors.origin == "qrs_onset":
        uv = uv - vector_at(uv, template.times_ms, waves.qrs_onset_ms)[:, None]
    loops = {}
    for wave, (first, last) in WAVE_LIMITS.items():
        start_ms, end_ms = waves.common(first), waves.common(last)
        if start_ms is None or end_ms is None:
            continue
        if (end_ms - start_ms) * template.rate_hz / 1000 >= _LEAST_SAMPLES:
            loops[wave] = loop(uv, template.rate_hz, (start_ms, end_ms), smoothing_ms=_SMOOTHING_MS[wave])
    return Vectors(
        xyz_uv=uv,
        times_ms=template.times_ms,
        loops=loops,
        measures=_measures(loops),
        leads=leads,
        subject=study.subject,
    )


def _measures(loops: Mapping[str, Loop]) -> dict[str, Value]:
    found = _of_beat(loops["qrs"], loops["t"]) if "qrs" in loops and "t" in loops else {}
    for wave, each in loops.items():
        found |= {f"{wave}_{name}": value for name, value in _of_loop(each).items()}
    known = {name: value for name, value in found.items() if isinstance(value, str) or np.isfinite(value)}
    names = [*BEAT_MEASURES, *(f"{wave}_{name}" for wave in WAVE_LIMITS for name in LOOP_MEASURES)]
    return {name: known.get(name) for name in names}


def _of_beat(qrs: Loop, t: Loop) -> dict[str, float | str]:
    absolute = sum(np.trapezoid(np.abs(each.xyz_uv), each.times_ms).sum() for each in (qrs, t))
    return {
        "qrs_t_angle_deg": angle_deg(qrs.integral_mv_ms, t.integral_mv_ms),
        "qrs_t_peak_angle_deg": angle_deg(qrs.peak_uv, t.peak_uv),
        **_polar("gradient", "mv_ms", qrs.integral_mv_ms + t.integral_mv_ms),
        "sai_qrst_mv_ms": float(absolute) / 1000,
    }


def _of_loop(each: Loop) -> dict[str, float | str]:
    shape = ("planarity", "roundness", "area_mv2", "length_mv", "mean_speed_mv_s", "peak_speed_mv_s")
    return {
        **_polar("integral", "mv_ms", each.integral_mv_ms),
        **_polar("peak", "uv", each.peak_uv),
        **(_direction("normal", each.normal) if each.area_mv2 else {}),
        **{name: getattr(each, name) for name in shape},
        **{f"{plane}_rotation": each.rotation(plane) for plane in PLANES},
    }


def _polar(name: str, unit: str, vector: Floats) -> dict[str, float]:
    return {f"{name}_{unit}": float(np.linalg.norm(vector)), **_direction(name, vector)}


def _direction(name: str, vector: Floats) -> dict[str, float]:
    return {f"{name}_azimuth_deg": azimuth_deg(vector), f"{name}_elevation_deg": elevation_deg(vector)}
