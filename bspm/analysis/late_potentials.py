"""Simson's analysis of a study's QRS and P wave, with its verdict. The recording is not needed."""

from dataclasses import dataclass, field
from typing import Any

from bspm.analysis.leads import DerivedLeads, xyz
from bspm.dsp.bidirectional import FilteredWave
from bspm.dsp.filtered_p import filtered_p_wave
from bspm.dsp.fractal import RISK_DIMENSION, Attractor, attractor
from bspm.dsp.simson import Simson, simson
from bspm.dsp.verdict import Verdict, verdict
from bspm.model.errors import AnalysisError
from bspm.model.settings.late_potentials import LatePotentialSettings
from bspm.model.study import Study

MEASURES = {
    "fqrs_ms": ("Filtered QRS duration", "ms"),
    "rms40_uv": ("RMS of the last 40 ms", "µV"),
    "las40_ms": ("Time under 40 µV at the end", "ms"),
    "noise_uv": ("Noise", "µV"),
    "fractal_dimension": ("Fractal dimension", ""),
    "p_duration_ms": ("Filtered P duration", "ms"),
    "p_rms20_uv": ("P: RMS of the last 20 ms", "µV"),
    "p_rms30_uv": ("P: RMS of the last 30 ms", "µV"),
    "p_rms40_uv": ("P: RMS of the last 40 ms", "µV"),
    "p_noise_uv": ("P: noise", "µV"),
}
"""Titles and units."""

OWN_LIMITS = ("qrs_onset_ms", "qrs_offset_ms", "p_onset_ms", "p_offset_ms")
"""The settings that overrule the limits found."""

_HARMLESS_HIGHPASS_HZ = 1.0


@dataclass(frozen=True, eq=False, kw_only=True)
class LatePotentials:
    qrs: Simson
    verdict: Verdict
    attractor: Attractor | None = field(repr=False)
    p: FilteredWave | None = field(repr=False)
    p_absent: str  # a sentence that says why there is no `p`
    n_beats: int
    leads: DerivedLeads = field(repr=False)
    settings: LatePotentialSettings = field(repr=False)
    subject: str
    notes: tuple[str, ...]

    @property
    def measures(self) -> dict[str, float | None]:
        """By the names in `MEASURES`; None is absent."""
        found = {name: getattr(self.qrs, name) for name in ("fqrs_ms", "rms40_uv", "las40_ms", "noise_uv")}
        if self.attractor is not None:
            found["fractal_dimension"] = self.attractor.dimension
        if self.p is not None:
            found |= {"p_duration_ms": self.p.duration_ms, "p_noise_uv": self.p.noise_uv}
            found |= {f"p_rms{ms}_uv": self.p.terminal_rms_uv(ms) for ms in (20, 30, 40)}
        return {name: found.get(name) for name in MEASURES}

    @property
    def limits(self) -> dict[str, str]:
        """What counts as abnormal, for the measures that have a limit."""
        return {
            "fqrs_ms": f"> {self.settings.max_fqrs_ms:g}",
            "rms40_uv": f"< {self.settings.min_rms40_uv:g}",
            "las40_ms": f"> {self.settings.max_las40_ms:g}",
            "noise_uv": f"> {self.settings.max_noise_uv:g}",
            "fractal_dimension": f"> {RISK_DIMENSION:g}",
        }

    @property
    def flagged(self) -> tuple[str, ...]:
        """The measures that pass their limit."""
        others = {
            "noise_uv": self.qrs.noise_uv > self.settings.max_noise_uv,
            "fractal_dimension": self.attractor is not None and self.attractor.dimension > RISK_DIMENSION,
        }
        return (*self.verdict.abnormal, *(name for name, passed in others.items() if passed))

    def table(self, *, with_verdict: bool = False) -> tuple[list[str], list[list[Any]]]:
        measures, limits = self.measures, self.limits
        rows = [
            [title, measures[name], unit, limits.get(name, "")] for name, (title, unit) in MEASURES.items()
        ]
        rows.append(["Beats averaged", self.n_beats, "", ""])
        if with_verdict:
            rows.append(["Verdict", str(self.verdict), "", ""])
        return ["Measure", "Value", "Unit", "Abnormal"], rows

    def to_dict(self) -> dict[str, Any]:
        return {
            **self.measures,
            "verdict": self.verdict.outcome,
            "criteria_met": list(self.verdict.abnormal),
            "withheld_because": list(self.verdict.withheld),
            "beats_averaged": self.n_beats,
            "qrs_onset_ms": self.qrs.onset_ms,
            "qrs_offset_ms": self.qrs.offset_ms,
            "p_onset_ms": None if self.p is None else self.p.onset_ms,
            "p_offset_ms": None if self.p is None else self.p.offset_ms,
            "highpass_hz": self.settings.highpass_hz,
            "lowpass_hz": self.settings.lowpass_hz,
            "xyz_source": self.leads.method,
            "notes": list(self.notes),
        }


def late_potentials(study: Study) -> LatePotentials:
    leads, template, settings = xyz(study), study.template, study.settings.late_potentials
    onset_ms, offset_ms = qrs_limits_ms(study)
    qrs = filtered_qrs(study, leads)
    try:
        p, p_absent = _filtered_p(study, leads, min(onset_ms, qrs.onset_ms)), ""
    except AnalysisError as error:
        p, p_absent = None, str(error)
    return LatePotentials(
        qrs=qrs,
        verdict=verdict(qrs, settings, unfiltered_ms=offset_ms - onset_ms, obstacles=_obstacles(study)),
        attractor=attractor(qrs),
        p=p,
        p_absent=p_absent,
        n_beats=template.n_beats,
        leads=leads,
        settings=settings,
        subject=study.subject,
        notes=tuple(note for note in (leads.source, *_caveats(study, leads, p), p_absent) if note),
    )


def filtered_qrs(study: Study, leads: DerivedLeads) -> Simson:
    near_ms = sum(qrs_limits_ms(study)) / 2
    return simson(leads.uv, study.template.rate_hz, settings=study.settings.late_potentials, near_ms=near_ms)


def qrs_limits_ms(study: Study) -> tuple[float, float]:
    """Those of the unfiltered QRS."""
    onset_ms, offset_ms = study.waves.qrs_onset_ms, study.waves.qrs_offset_ms
    if onset_ms is None or offset_ms is None:
        raise AnalysisError(
            "The averaged beat has no QRS limits, so it cannot be filtered: set them by hand."
        )
    return onset_ms, offset_ms


def _filtered_p(study: Study, leads: DerivedLeads, qrs_onset_ms: float) -> FilteredWave:
    onset_ms, offset_ms = study.waves.p_onset_ms, study.waves.p_offset_ms
    if onset_ms is None or offset_ms is None:
        raise AnalysisError("The averaged beat has no P wave.")
    return filtered_p_wave(
        leads.uv,
        study.template.rate_hz,
        p_ms=(onset_ms, offset_ms),
        qrs_onset_ms=qrs_onset_ms,
        settings=study.settings.late_potentials,
    )


def _obstacles(study: Study) -> tuple[str, ...]:
    filters = study.settings.filters
    cuts_hz = filters.butterworth * filters.butterworth_hz, filters.lynn_highpass * filters.lynn_highpass_hz
    reasons = {
        "a smoothing filter has removed the late potentials' band": filters.savitzky_golay
        or filters.lynn_lowpass,
        "a two-way high-pass has spread the QRS": max(cuts_hz) > _HARMLESS_HIGHPASS_HZ,
    }
    return tuple(reason for reason, holds in reasons.items() if holds)


def _caveats(study: Study, leads: DerivedLeads, p: FilteredWave | None) -> list[str]:
    settings = study.settings.late_potentials
    estimated = leads.method in ("kors", "inverse_dower")
    noisy_p = p is not None and p.noise_uv > settings.max_noise_uv
    caveats = {
        "Noise hides the ends of the filtered P wave, so its duration may be too short.": noisy_p,
        "The limits were published for measured orthogonal leads, not for estimated ones.": estimated,
        "The study holds one beat, whose earlier filtering is unknown.": study.template.n_beats == 1,
        "A limit was set by hand.": any(getattr(settings, name) is not None for name in OWN_LIMITS),
    }
    return [caveat for caveat, holds in caveats.items() if holds]
