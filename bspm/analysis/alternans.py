"""T-wave alternans in each lead of a study: which beats are used, and whether there is any."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bspm.analysis.rhythm import beat_classes
from bspm.analysis.signals import each_beat
from bspm.dsp.alternans import LEAST_RUN, Alternation, alternation
from bspm.dsp.rr_artefacts import ECTOPIC, NORMAL
from bspm.model.arrays import Floats, Ints, Mask, Result
from bspm.model.errors import AnalysisError
from bspm.model.progress import Progress, silent
from bspm.model.study import Study

MEASURES = (
    "present",
    "lead",
    "voltage_uv",
    "peak_uv",
    "ratio",
    "noise_uv",
    "positive_leads",
    "beats",
    "start_s",
    "stop_s",
    "heart_rate_bpm",
)

_LEAST_BEATS = 64
_BIN_MS = 10  # the ST-T is averaged in bins, which keep its shape and lose most muscle noise
_RR_ALTERNATION_MS = 10  # from even to odd intervals; more than this can itself make T waves alternate


@dataclass(frozen=True, eq=False, kw_only=True)
class Alternans(Result):
    """The arrays of `by_lead` follow `labels`, the template's leads."""

    labels: tuple[str, ...] = field(repr=False)
    by_lead: Alternation
    positive: Mask = field(repr=False)  # the lead was measured, and passes every limit
    row: int  # the positive lead with the highest voltage; without one, the lead that comes nearest
    times_ms: Floats = field(repr=False)  # of the samples of `by_lead.wave_uv`, on the template's axis
    beats: Ints = field(repr=False)  # the indices of those used
    span_s: tuple[float, float]
    heart_rate_bpm: float  # of those beats; alternans depends on it
    notes: tuple[str, ...]

    @property
    def present(self) -> bool:
        return bool(self.positive.any())

    def of_lead(self, row: int) -> dict[str, Any]:
        """Without alternans no size is given, since it would be that of the noise."""
        found, present = self.by_lead, bool(self.positive[row])
        return {
            "present": present,
            "lead": self.labels[row],
            "voltage_uv": float(found.voltage_uv[row]) if present else None,
            "peak_uv": float(np.abs(found.wave_uv[row]).max()) if present else None,
            "ratio": float(found.ratio[row]) if present else None,
            "noise_uv": float(found.noise_uv[row]),
        }

    @property
    def stretch(self) -> str:
        start_s, stop_s = self.span_s
        return (
            f"{len(self.beats)} beats at {self.heart_rate_bpm:.0f} a minute, {start_s:.0f} to {stop_s:.0f} s"
        )

    def sentence(self, row: int | None = None) -> str:
        """The finding in words, for one lead or by default for all."""
        lead, count = self.of_lead(self.row if row is None else row), int(self.positive.sum())
        noise = f"noise of {lead['noise_uv']:.2g} µV in lead {lead['lead']}"
        if lead["present"]:
            size = (
                f"{lead['voltage_uv']:.3g} µV RMS (peak {lead['peak_uv']:.3g} µV, ratio {lead['ratio']:.0f})"
            )
            found = f"T-wave alternans of {size} over a {noise}"
        else:
            found = f"No T-wave alternans above the {noise}"
        leads = f" It shows in {count} of {len(self.labels)} leads." if count else ""
        return f"{found}, in {self.stretch}.{leads}"

    def table(self) -> tuple[list[str], list[list[Any]]]:
        return list(self.of_lead(0)), [list(self.of_lead(row).values()) for row in range(len(self.labels))]

    def to_dict(self, row: int | None = None) -> dict[str, Any]:
        """For one lead, by default that of `row`."""
        lead = self.of_lead(self.row if row is None else row)
        return {
            **lead,
            "positive_leads": int(self.positive.sum()),
            "beats": len(self.beats),
            "start_s": self.span_s[0],
            "stop_s": self.span_s[1],
            "heart_rate_bpm": self.heart_rate_bpm,
            "absent": {name: "no alternans stands above the noise" for name in lead if lead[name] is None},
            "notes": list(self.notes),
        }


def alternans(study: Study, *, progress: Progress = silent) -> Alternans:
    """Raises `AnalysisError`, with the reason, where it cannot be measured."""
    settings, template = study.settings.rhythm, study.template
    if not (study.beats.classes[study.beats.averaged] == 0).any():
        raise AnalysisError("Alternans is measured in the dominant beats, but another shape was averaged.")
    run_of = _runs(study)
    used = _choose_beats(study, run_of)
    edges = _bin_edges(study)
    binned = np.empty((len(used), len(template.labels), len(edges) - 1))
    for place, beat in enumerate(each_beat(study, used)):
        progress("Measuring alternans", place / len(used))
        binned[place] = np.add.reduceat(beat[:, : edges[-1]], edges[:-1], axis=1) / np.diff(edges)
    whole = np.isfinite(binned).all(axis=(1, 2))
    kept = whole & (np.bincount(run_of[used], whole)[run_of[used]] >= LEAST_RUN)
    used, binned = used[kept], binned[kept]
    _require_enough(len(used))

    runs = []
    for number in np.unique(run_of[used]):
        inside = run_of[used] == number
        places = used[inside] - used[inside][0]
        runs.append(np.full((places[-1] + 1, *binned.shape[1:]), np.nan))
        runs[-1][places] = binned[inside]
    found = alternation(runs)
    positive = (
        study.good
        & (found.voltage_uv >= settings.alternans_min_uv)
        & (found.ratio >= settings.alternans_min_ratio)
        & (found.chance * study.good.sum() <= settings.alternans_false_alarms)
    )
    rank = np.where(positive, found.voltage_uv, -1) if positive.any() else study.good - found.chance
    return Alternans(
        labels=template.labels,
        by_lead=found,
        positive=positive,
        row=int(np.argmax(rank)),
        times_ms=(edges[:-1] + edges[1:] - 1) / 2 * 1000 / template.rate_hz,
        beats=used,
        span_s=(float(study.beats.times_s[used[0]]), float(study.beats.times_s[used[-1]])),
        heart_rate_bpm=float(60_000 / np.nanmean(study.beats.rr_ms[used])),
        notes=_rr_note(study, used, run_of) if positive.any() else (),
    )


def _runs(study: Study) -> Ints:
    """For each beat the number of its undisturbed run, or -1.

    A run ends at a break and at any RR artefact. The beats on both sides of an ectopic are left out, since
    it overlaps the T wave before it and changes the one after.
    """
    classes = beat_classes(study)
    disturbed = (classes != NORMAL) | np.convolve(classes == ECTOPIC, [1, 1, 1])[1:-1].astype(bool)
    return np.where(disturbed, -1, np.cumsum(disturbed | np.isnan(study.beats.rr_ms)))


def _choose_beats(study: Study, run_of: Ints) -> Ints:
    """The usable beats among `alternans_beats` successive ones."""
    beats, settings = study.beats, study.settings.rhythm
    # Not `beats.averaged`: a choice of beats by their likeness could prefer the even ones to the odd.
    usable = (run_of >= 0) & (beats.classes == 0)
    usable &= ~np.isin(beats.samples, study.settings.corrections.excluded_beats)
    usable &= np.bincount(run_of + 1, usable)[run_of + 1] >= LEAST_RUN
    width = min(settings.alternans_beats, len(beats))
    if settings.alternans_start_s is None:
        # The most beats, and then the best QRS correlation: the ST-T itself has no say in the choice.
        merit = usable * (1 + np.nan_to_num(beats.correlations) / width)
        first = int(np.argmax(sliding_window_view(merit, width).sum(axis=1)))
    else:
        first = int(np.searchsorted(beats.times_s, settings.alternans_start_s))
    used = first + np.flatnonzero(usable[first : first + width])
    _require_enough(len(used))
    return used


def _require_enough(count: int) -> None:
    if count < _LEAST_BEATS:
        raise AnalysisError(
            f"Alternans needs {_LEAST_BEATS} normal beats in undisturbed runs of {LEAST_RUN} or more, "
            f"but the stretch has {count}."
        )


def _bin_edges(study: Study) -> Ints:
    start_ms, stop_ms = study.waves.qrs_offset_ms, study.waves.t_offset_ms
    if start_ms is None or stop_ms is None or stop_ms - start_ms < 2 * _BIN_MS:
        raise AnalysisError("Alternans is measured over the ST-T, but the averaged beat has no T wave.")
    edges_ms = np.linspace(start_ms, stop_ms, round((stop_ms - start_ms) / _BIN_MS) + 1)
    return np.unique(np.rint(edges_ms * study.template.rate_hz / 1000).astype(int))


def _rr_note(study: Study, used: Ints, run_of: Ints) -> tuple[str, ...]:
    longest = used[run_of[used] == np.argmax(np.bincount(run_of[used]))]
    rr_ms = study.beats.rr_ms[longest[0] + 1 : longest[-1] + 1]
    difference_ms = abs(rr_ms[::2].mean() - rr_ms[1::2].mean())
    if difference_ms < _RR_ALTERNATION_MS:
        return ()
    return (
        f"The RR intervals alternate by {difference_ms:.0f} ms, which can itself make T waves alternate.",
    )
