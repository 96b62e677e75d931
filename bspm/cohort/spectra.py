"""The wavelet packet spectra of one lead and wave in every subject."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from bspm.analysis.time_frequency import time_frequency
from bspm.cohort.map_set import require
from bspm.cohort.members import Cohort, Member
from bspm.cohort.studies import measured
from bspm.model.arrays import Floats, Result
from bspm.model.errors import AnalysisError, InputError, listing
from bspm.model.progress import Progress, silent
from bspm.model.settings.scalogram import ScalogramSettings
from bspm.model.study import Study

DEFAULT_SETTINGS = ScalogramSettings(lead="X", wave="qrs")
_OCTAVES_HZ = (16, 32, 64, 128)


@dataclass(frozen=True, eq=False, kw_only=True)
class Spectrum(Result):
    """One subject's leaves. Their bands follow the sampling rate, so subjects are compared by density."""

    bands_hz: Floats = field(repr=False)  # leaves x (from, to)
    power_uv2: Floats = field(repr=False)
    share_percent: Floats = field(repr=False)
    simulated: bool

    @property
    def density_uv2_per_hz(self) -> Floats:
        return self.power_uv2 / np.diff(self.bands_hz)[:, 0]


@dataclass(frozen=True, eq=False, kw_only=True)
class Spectra:
    name: str  # of the cohort, to show
    settings: ScalogramSettings
    by_member: dict[Member, Spectrum] = field(repr=False)  # group by group
    notes: tuple[str, ...]

    @property
    def title(self) -> str:
        wave = "the beat" if self.settings.wave == "beat" else self.settings.wave.upper()
        return f"{wave} in {self.settings.lead}"

    def shares(self) -> tuple[list[str], list[list[object]]]:
        """A row for each subject, with the leaves gathered into octaves by their middles."""
        edges_hz = [0, *_OCTAVES_HZ, np.inf]
        names = [f"{low}-{high} Hz" for low, high in pairwise(edges_hz[:-1])] + [f"over {edges_hz[-2]} Hz"]
        rows: list[list[object]] = []
        for member, one in self.by_member.items():
            sums = np.histogram(one.bands_hz.mean(axis=1), edges_hz, weights=one.share_percent)[0]
            rows.append([member.subject, member.group, *sums.round(3).tolist()])
        return ["subject", "group", *names], rows

    def table(self) -> tuple[list[str], list[list[object]]]:
        """A row for each leaf of each subject."""
        header = ["subject", "group", "leaf", "low_hz", "high_hz", "rms_uv", "power_uv2", "share_percent"]
        rows: list[list[object]] = []
        for member, one in self.by_member.items():
            values = np.column_stack([one.bands_hz, np.sqrt(one.power_uv2), one.power_uv2, one.share_percent])
            rows += [[member.subject, member.group, leaf, *row] for leaf, row in enumerate(values.tolist())]
        return header, rows


def spectra(
    cohort: Cohort, settings: ScalogramSettings = DEFAULT_SETTINGS, *, progress: Progress = silent
) -> Spectra:
    """With the same settings for all, whatever each study's own are."""
    require(len(cohort.members), 1, "A spectrum")
    if not settings.lead or settings.box_ms:
        raise InputError(
            "Subjects are compared in one lead and wave: name the lead, and leave box_ms out of [scalogram]."
        )
    found, reasons = {}, {}
    for place, member in enumerate(sorted(cohort.members, key=cohort.group_order)):
        progress("Taking the spectra", place / len(cohort.members))
        if isinstance(spectrum := measured(member, _spectrum, settings), str):
            reasons[member.subject] = spectrum
        else:
            found[member] = spectrum
    reason = next(iter(reasons.values()), "")
    if not found:
        raise AnalysisError(reason)
    return Spectra(
        name=cohort.shown_name(simulated=any(one.simulated for one in found.values())),
        settings=settings,
        by_member=found,
        notes=(f"Left out: {listing(reasons, 12)}. {reason}",) if reasons else (),
    )


def _spectrum(study: Study, settings: ScalogramSettings) -> Spectrum:
    try:
        found = time_frequency(replace(study, settings=replace(study.settings, scalogram=settings))).packets
    except InputError as error:  # such as a lead that only the other subjects' layouts have
        raise AnalysisError(str(error)) from error
    return Spectrum(
        bands_hz=found.bands_hz,
        power_uv2=found.power_uv2,
        share_percent=found.share_percent,
        simulated=study.source.simulated,
    )
