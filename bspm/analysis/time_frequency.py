"""One lead of a study's averaged beat in time and frequency. The recording is not needed."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from bspm.analysis.leads import all_derived
from bspm.dsp.levels import Levels, levels
from bspm.dsp.packets import Packets, packets
from bspm.dsp.scalogram import Scalogram, scalogram
from bspm.model.arrays import Floats, Result
from bspm.model.errors import AnalysisError, InputError, check_choice
from bspm.model.leads import standard_lead
from bspm.model.points import WAVE_LIMITS
from bspm.model.settings.scalogram import ScalogramSettings
from bspm.model.study import Study
from bspm.model.version import VERSION
from bspm.storage.transforms import Transform

_WAVES = WAVE_LIMITS | {"qrst": ("qrs_onset", "t_offset")}
MARGIN_MS = 30.0  # shown on each side of a wave
MOST_SUBJECTS = 48

_OWN_WAVELET = ("scaling_filter", "wavelet_filter")
KINDS = {
    "scalogram": (
        *("wavelet", "low_hz", "high_hz", "step_hz", "frequency_axis"),
        *("threshold_percent", "normalisation", "colour_scale", "colour_exponent"),
    ),
    "packets": ("packet_wavelet", "packet_level", "box_ms", "box_hz", "leaves", *_OWN_WAVELET),
    "levels": ("level_wavelet", "levels", "level_signals", *_OWN_WAVELET),
}
"""The three transforms, each with the settings that are its own."""


@dataclass(frozen=True, eq=False, kw_only=True)
class TimeFrequency(Result):
    """Each of the three transforms is computed when it is first used."""

    uv: Floats = field(repr=False)  # the whole averaged beat
    rate_hz: float
    lead: str
    source: str  # a sentence, for a lead that was derived or rebuilt
    wave_ms: tuple[float, float]
    settings: ScalogramSettings = field(repr=False)
    subject: str

    @property
    def times_ms(self) -> Floats:
        return np.arange(len(self.uv)) * (1000 / self.rate_hz)

    @property
    def shown(self) -> slice:
        return self._samples(self.wave_ms[0] - MARGIN_MS, self.wave_ms[1] + MARGIN_MS)

    @cached_property
    def scalogram(self) -> Scalogram:
        return scalogram(self.uv, self.rate_hz, settings=self.settings, span=self.shown)

    @cached_property
    def packets(self) -> Packets:
        start_ms, end_ms = self.settings.box_ms or self.wave_ms
        box = self._samples(start_ms, end_ms)
        if box.stop - box.start < 2:
            raise InputError(
                f"The box from {start_ms:g} to {end_ms:g} ms holds under two samples of the beat, "
                f"which ends at {self.times_ms[-1]:.0f} ms: move or widen it."
            )
        return packets(self.uv, self.rate_hz, settings=self.settings, span=box)

    @cached_property
    def levels(self) -> Levels:
        return levels(self.uv, self.rate_hz, settings=self.settings, span=self.shown)

    def parameters(self, kind: str) -> dict[str, Any]:
        """All that went into one of `KINDS`; what is unset is left out."""
        check_choice("kind", kind, KINDS)
        result, settings = getattr(self, kind), asdict(self.settings)
        parameters = {
            "kind": kind,
            "subject": self.subject,
            "version": VERSION,
            "lead": self.lead,
            "lead_source": self.source,
            "rate_hz": self.rate_hz,
            **{name: settings[name] for name in ("wave", "highpass_hz", *KINDS[kind])},
            **result.applied(),
        }
        return {name: value for name, value in parameters.items() if value not in (None, (), "")}

    def exported(self, kind: str) -> Transform:
        parameters, result = self.parameters(kind), getattr(self, kind)
        return Transform(parameters, result.arrays(), *result.table())

    def _samples(self, start_ms: float, end_ms: float) -> slice:
        start, stop = np.searchsorted(self.times_ms, [start_ms - 1e-6, end_ms + 1e-6]).tolist()
        return slice(start, stop)


def time_frequency(study: Study) -> TimeFrequency:
    """As the study's scalogram settings ask."""
    settings, template, leads = study.settings.scalogram, study.template, named_leads(study)
    lead = settings.lead or study.largest_lead
    if lead not in leads:
        lead = standard_lead(lead) or lead
    check_choice("lead", lead, leads)
    return TimeFrequency(
        uv=leads[lead][0],
        rate_hz=template.rate_hz,
        lead=lead,
        source=leads[lead][1],
        wave_ms=_wave_ms(study),
        settings=settings,
        subject=study.subject,
    )


def side_by_side(studies: Sequence[Study], settings: ScalogramSettings) -> list[TimeFrequency]:
    """The same lead and settings in each. The box is in the first one's times, and follows the QRS onset."""
    if len(studies) > MOST_SUBJECTS:
        raise InputError(f"{len(studies)} studies are given, but at most {MOST_SUBJECTS} fit side by side.")
    found: list[TimeFrequency] = []
    for study in studies:
        shift_ms = _anchor_ms(study) - _anchor_ms(studies[0])
        box_ms = tuple(time_ms + shift_ms for time_ms in settings.box_ms)
        try:
            if found and box_ms and not 0 <= box_ms[0] < box_ms[1] <= study.template.duration_ms:
                raise InputError("The box passes an end of the averaged beat: narrow it.")
            own = replace(settings, lead=found[0].lead if found else settings.lead, box_ms=box_ms)
            found.append(time_frequency(replace(study, settings=replace(study.settings, scalogram=own))))
        except (AnalysisError, InputError) as error:
            if len(studies) == 1:
                raise
            raise type(error)(f"{study.subject}: {error}") from error
    return found


def spectra(subjects: Sequence[TimeFrequency]) -> Transform:
    """The leaves of all these subjects as one table, with the first one's parameters."""
    first = subjects[0].exported("packets")
    own = ("subject", "lead_source", "rate_hz", "packet_level")
    parameters = {name: value for name, value in first.parameters.items() if name not in own}
    rows = [[each.subject, *row] for each in subjects for row in each.packets.table()[1]]
    header = ["subject", *first.header]
    columns = {
        name: np.array(column, object if name == "subject" else float)
        for name, *column in zip(header, *rows, strict=True)
    }
    return Transform(parameters, columns, header, rows)


def named_leads(study: Study) -> dict[str, tuple[Floats, str]]:
    """The samples and the source of each lead on offer. The study's own label wins over a derived lead's."""
    leads = {
        label: (uv, derived.source)
        for derived in all_derived(study)
        for label, uv in zip(derived.labels, derived.uv, strict=True)
    }
    for label, uv, good in zip(study.template.labels, study.template.uv, study.good, strict=True):
        leads[label] = uv, "" if good else f"{label} is rebuilt from its neighbours."
    return leads


def _anchor_ms(study: Study) -> float:
    return study.template.fiducial_ms if study.waves.qrs_onset_ms is None else study.waves.qrs_onset_ms


def _wave_ms(study: Study) -> tuple[float, float]:
    wave = study.settings.scalogram.wave
    if wave == "beat":
        return 0.0, study.template.duration_ms
    start_ms, end_ms = map(study.waves.common, _WAVES[wave])
    if start_ms is None or end_ms is None:
        raise AnalysisError(f"The averaged beat has no limits for {wave.upper()}: choose another wave.")
    return start_ms, end_ms
