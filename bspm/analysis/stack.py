"""One wave of one lead, beat after beat, and how much it varies."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bspm.analysis.beat_choice import BeatChoice, choose_beats
from bspm.analysis.signals import each_beat
from bspm.model.arrays import Floats, Ints, Result
from bspm.model.errors import AnalysisError, check_choice
from bspm.model.progress import Progress, silent
from bspm.model.study import Study

WAVES = {
    "beat": ("Whole beat", None),
    "p": ("P wave", ("p_onset", "p_offset")),
    "qrs": ("QRS", ("qrs_onset", "qrs_offset")),
    "t": ("T wave", ("t_onset", "t_offset")),
    "stt": ("ST-T", ("qrs_offset", "t_offset")),
}
"""The title, and the points between which it lies."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Stack(Result):
    uv: Floats = field(repr=False)  # beats x samples
    times_ms: Floats = field(repr=False)  # on the template's axis
    beats: Ints = field(repr=False)  # indices into the study's beats
    lead: str
    wave: str

    @property
    def departures_uv(self) -> Floats:
        """Each beat's RMS distance from the mean of the beats."""
        return np.sqrt(np.mean((self.uv - self.uv.mean(axis=0)) ** 2, axis=1))

    @property
    def variation_uv(self) -> float:
        """The SD between beats, as an RMS over the wave. It includes the noise."""
        return float(np.sqrt(self.uv.var(axis=0, ddof=1).mean()))

    @property
    def variation_percent(self) -> float | None:
        """Of the mean wave's RMS; None in a lead that is flat."""
        size_uv = float(np.sqrt(np.mean(self.uv.mean(axis=0) ** 2)))
        return 100 * self.variation_uv / size_uv if size_uv else None

    def table(self) -> tuple[list[str], list[list[float]]]:
        """A row for each sample, and a column in µV for each beat, numbered from 1."""
        header = ["time_ms", *(f"beat_{beat + 1}_uv" for beat in self.beats)]
        return header, np.column_stack([self.times_ms, self.uv.T]).tolist()

    def to_dict(self) -> dict[str, Any]:
        return {
            "lead": self.lead,
            "wave": self.wave,
            "beats": len(self.beats),
            "variation_uv": self.variation_uv,
            "variation_percent": self.variation_percent,
        }


def stack_beats(
    study: Study,
    *,
    lead: str | None = None,
    wave: str = "beat",
    beats: BeatChoice = "averaged",
    progress: Progress = silent,
) -> Stack:
    """By default in the lead where the wave is largest. A beat whose wave is cut by a break is left out."""
    template, chosen, span = study.template, choose_beats(study, beats), _span(study, wave)
    if lead is None:
        lead = template.labels[np.argmax(np.where(study.good, np.ptp(template.uv[:, span], axis=1), -1))]
    row = template.row(lead)
    uv = np.empty((len(chosen), span.stop - span.start))
    for place, beat in enumerate(each_beat(study, chosen)):
        progress("Stacking beats", place / len(chosen))
        uv[place] = beat[row, span]
    whole = np.isfinite(uv).all(axis=1)
    if whole.sum() < 2:
        raise AnalysisError(f"A stack needs two whole beats, but the choice has {whole.sum()}.")
    return Stack(uv=uv[whole], times_ms=template.times_ms[span], beats=chosen[whole], lead=lead, wave=wave)


def _span(study: Study, wave: str) -> slice:
    check_choice("wave", wave, WAVES)
    title, points = WAVES[wave]
    times_ms = study.template.times_ms
    if points is None:
        return slice(0, len(times_ms))
    start_ms, stop_ms = np.array([study.waves.common(point) for point in points], float)
    inside = np.flatnonzero((times_ms >= start_ms) & (times_ms <= stop_ms))
    if len(inside) < 2:
        raise AnalysisError(f"The averaged beat has no {title} to stack: choose another wave.")
    return slice(inside[0], inside[-1] + 1)
