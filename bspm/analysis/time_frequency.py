"""One lead of a study's averaged beat in time and frequency. The recording is not needed."""

from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from bspm.analysis.leads import twelve_leads, xyz
from bspm.dsp.levels import Levels, levels
from bspm.dsp.packets import Packets, packets
from bspm.dsp.scalogram import Scalogram, scalogram
from bspm.model.arrays import Floats, Result
from bspm.model.errors import AnalysisError, InputError, check_choice
from bspm.model.leads import standard_lead
from bspm.model.settings.scalogram import ScalogramSettings
from bspm.model.study import Study
from bspm.model.version import VERSION

_WAVES = {
    "p": ("p_onset", "p_offset"),
    "qrs": ("qrs_onset", "qrs_offset"),
    "t": ("qrs_offset", "t_offset"),
    "qrst": ("qrs_onset", "t_offset"),
}
MARGIN_MS = 30.0  # shown on each side of a wave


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

    def parameters(self) -> dict[str, Any]:
        """All that went into the results; what is unset is left out."""
        given = {name: value for name, value in asdict(self.settings).items() if value not in (None, ())}
        about = {"subject": self.subject, "version": VERSION, "rate_hz": self.rate_hz}
        return about | given | {"lead": self.lead} | ({"lead_source": self.source} if self.source else {})

    def _samples(self, start_ms: float, end_ms: float) -> slice:
        start, stop = np.searchsorted(self.times_ms, [start_ms - 1e-6, end_ms + 1e-6]).tolist()
        return slice(start, stop)


def time_frequency(study: Study) -> TimeFrequency:
    """As the study's scalogram settings ask."""
    settings, template, leads = study.settings.scalogram, study.template, named_leads(study)
    lead = settings.lead or template.labels[int(np.argmax(np.ptp(template.uv, axis=1) * study.good))]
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


def named_leads(study: Study) -> dict[str, tuple[Floats, str]]:
    """The samples and the source of each lead on offer. The study's own label wins over a derived lead's."""
    leads = {}
    for derive in (xyz, twelve_leads):
        with suppress(AnalysisError):
            derived = derive(study)
            leads |= {
                label: (uv, derived.source) for label, uv in zip(derived.labels, derived.uv, strict=True)
            }
    for label, uv, good in zip(study.template.labels, study.template.uv, study.good, strict=True):
        leads[label] = uv, "" if good else f"{label} is rebuilt from its neighbours."
    return leads


def _wave_ms(study: Study) -> tuple[float, float]:
    wave = study.settings.scalogram.wave
    if wave == "beat":
        return 0.0, study.template.duration_ms
    start_ms, end_ms = map(study.waves.common, _WAVES[wave])
    if start_ms is None or end_ms is None:
        raise AnalysisError(f"The averaged beat has no limits for {wave.upper()}: choose another wave.")
    return start_ms, end_ms
