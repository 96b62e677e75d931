"""The rhythm of a study: its RR artefacts and its variability. The recording is not needed."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bspm.dsp.rr_artefacts import CLASSES, EXTRA, MISSED, NORMAL, Intervals, classify, correct, prematurity
from bspm.dsp.variability import MEASURES as VARIABILITY_MEASURES
from bspm.dsp.variability import Variability, unmeasured, variability
from bspm.model.arrays import Floats, Ints, Mask, Result
from bspm.model.beats import Beats
from bspm.model.study import Study

MEASURES = {
    "beats_found": ("Beats", ""),
    "heart_rate_bpm": ("Heart rate", "/min"),
    **VARIABILITY_MEASURES,
    **{f"{name}_beats": (f"{name.capitalize()} beats", "") for name in CLASSES},
    "normal_intervals": ("Normal intervals", ""),
    "interpolated_intervals": ("Interpolated intervals", ""),
}
"""Titles and units."""

_EARLY, _ON_TIME = 0.9, 0.05  # of the usual interval
_ALIKE = 0.75  # the correlation with the averaged QRS


@dataclass(frozen=True, eq=False, kw_only=True)
class Rhythm(Result):
    times_s: Floats = field(repr=False)  # of each beat found
    rr_ms: Floats = field(repr=False)  # before each beat, as found; NaN across a break
    classes: Ints = field(repr=False)  # each beat's index in `rr_artefacts.CLASSES`
    intervals: Intervals  # corrected, unless the settings say otherwise
    variability: Variability
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """An absent measure is None, with its reason under "absent"."""
        counts = np.bincount(self.classes, minlength=len(CLASSES))
        absent = dict(self.variability.absent)
        # Ectopics are beats of the heart, so the rate counts them; the detector's mistakes are not.
        known = np.isfinite(self.rr_ms)
        cycles = known.sum() + counts[MISSED] - counts[EXTRA]
        if not known.any():
            absent["heart_rate_bpm"] = "needs two successive beats"
        interpolated = self.intervals.interpolated
        return {
            "beats_found": len(self.classes),
            "heart_rate_bpm": float(60_000 * cycles / self.rr_ms[known].sum()) if known.any() else None,
            **{f"{name}_beats": int(count) for name, count in zip(CLASSES, counts, strict=True)},
            "normal_intervals": int((~interpolated).sum()),
            "interpolated_intervals": int(interpolated.sum()),
            **{name: self.variability.values.get(name) for name in VARIABILITY_MEASURES},
            "absent": absent,
            "notes": list(self.notes),
        }

    def measures(self) -> tuple[list[str], list[list[object]]]:
        found = self.to_dict()
        return ["Measure", "Value", "Unit"], [
            [title, found[name], unit] for name, (title, unit) in MEASURES.items()
        ]

    def remarks(self) -> list[str]:
        """Why measures are absent, and the notes."""
        titles: dict[str, list[str]] = {}
        for name, reason in self.to_dict()["absent"].items():
            titles.setdefault(reason, []).append(MEASURES[name][0])
        return [*(f"{', '.join(names)}: {reason}." for reason, names in titles.items()), *self.notes]

    def table(self) -> tuple[list[str], list[list[object]]]:
        """The series as found, a row for each beat from 1; then as corrected, a row for each interval."""
        found = zip(self.times_s.tolist(), self.rr_ms.tolist(), self.classes, strict=True)
        series = self.intervals
        used = zip(series.times_s.tolist(), series.rr_ms.tolist(), series.interpolated, strict=True)
        rows: list[list[object]] = [
            ["found", number, time_s, rr_ms, CLASSES[kind]]
            for number, (time_s, rr_ms, kind) in enumerate(found, 1)
        ]
        rows += [
            ["corrected", None, time_s, rr_ms, "interpolated" if made else "measured"]
            for time_s, rr_ms, made in used
        ]
        return ["series", "beat", "time_s", "rr_ms", "class"], rows


def rhythm(study: Study) -> Rhythm:
    beats, settings = study.beats, study.settings.rhythm
    classes = beat_classes(study)
    used = classes if settings.correct_artefacts else np.full(len(beats), NORMAL)
    intervals = correct(beats.times_s, beats.rr_ms, used)
    corrected_percent = 100 * intervals.interpolated.sum() / max(1, len(intervals.rr_ms))
    if corrected_percent > settings.max_corrected_percent:
        found = unmeasured(
            f"{corrected_percent:.0f} % of the intervals are artefacts, and max_corrected_percent is "
            f"{settings.max_corrected_percent:g}"
        )
    else:
        found = variability(intervals)
    notes = []
    if not settings.correct_artefacts and (classes != NORMAL).any():
        notes.append("RR artefacts were left uncorrected, so they count as variability.")
    if study.waves.p_peak_ms is None and "sdnn_ms" in found.values:
        notes.append("The averaged beat has no P wave, so the variability may not be that of a sinus rhythm.")
    return Rhythm(
        times_s=beats.times_s,
        rr_ms=beats.rr_ms,
        classes=classes,
        intervals=intervals,
        variability=found,
        notes=tuple(notes),
    )


def beat_classes(study: Study) -> Ints:
    """Each beat's index in `rr_artefacts.CLASSES`, from its timing and its shape."""
    return classify(study.beats.rr_ms, odd_shape=_odd_shape(study.beats), settings=study.settings.rhythm)


def _odd_shape(beats: Beats) -> Mask:
    """Beats of a second shape, unless it is alike and on time, as the normal one is in another posture.

    One that fits no class may only be noisy, so it must also come early.
    """
    timing = prematurity(beats.rr_ms)
    odd = (beats.classes < 0) & (timing < _EARLY)
    for shape in np.unique(beats.classes[beats.classes > 0]):
        own = beats.classes == shape
        alike = np.median(beats.correlations[own]) >= _ALIKE
        odd |= own & ~(alike and abs(np.median(timing[own]) - 1) <= _ON_TIME)
    return odd
