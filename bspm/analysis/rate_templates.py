"""An averaged beat in X, Y, Z for each level of heart rate (Kujala 2023)."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bspm.analysis.level_window import LevelWindow
from bspm.analysis.steps.search import named_beats
from bspm.analysis.xyz_signal import XyzSignal, xyz_signal
from bspm.dsp.rate_levels import rate_levels, smoothed_rate
from bspm.model.arrays import Floats, Ints, Mask, Result
from bspm.model.errors import AnalysisError, listing
from bspm.model.progress import Progress, silent
from bspm.model.rate_template import RateTemplate
from bspm.model.settings import Settings
from bspm.model.settings.templates import TemplateSettings
from bspm.model.study import Study

OUTLIER, DROPPED, OFF_RHYTHM, INCOMPLETE = "outlier", "dropped by hand", "off the rhythm", "incomplete"

_BEATS_PER_LEVEL = 8  # fewer than this on average, and there are fewer levels
_FEWEST_INTERVALS = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Level(Result):
    number: int  # from 1, the slowest
    beats: Ints = field(repr=False)  # indices into the study's beats, used or not
    low_bpm: float
    high_bpm: float
    scale: float  # the settings' cuts times this are the level's own
    template: RateTemplate | None  # None where no beat is left
    uncut: RateTemplate | None = field(repr=False)  # as far as the cuts can be moved


@dataclass(frozen=True, eq=False, kw_only=True)
class RateTemplates(Result):
    levels: tuple[Level, ...]

    # One entry for each of the study's beats.
    times_s: Floats = field(repr=False)
    bpm: Floats = field(repr=False)  # smoothed
    numbers: Ints = field(repr=False)  # of its level
    differences_percent: Floats = field(repr=False)  # from its level's median; NaN if incomplete
    reasons: tuple[str, ...] = field(repr=False)  # why it was left out; "" if it was used

    settings: TemplateSettings
    source: str
    subject: str
    simulated: bool
    notes: tuple[str, ...]

    @property
    def templates(self) -> list[RateTemplate]:
        return [level.template for level in self.levels if level.template]

    @property
    def used(self) -> Mask:
        return np.array(self.reasons) == ""

    def level_of(self, beat: int) -> Level:
        return self.levels[self.numbers[beat] - 1]

    def table(self) -> tuple[list[str], list[list[Any]]]:
        """A row for each level."""
        rows = []
        for level in self.levels:
            made = level.template
            bpm, used, touches_p = (made.bpm, made.n_beats, made.touches_p) if made else (None, 0, False)
            qt_ms = made.qt_ms if made and np.isfinite(made.qt_ms) else None
            rows.append(
                [level.number, bpm, level.low_bpm, level.high_bpm, len(level.beats), used, qt_ms, touches_p]
            )
        return [
            "level",
            "bpm",
            "low_bpm",
            "high_bpm",
            "beats_found",
            "beats_averaged",
            "qt_ms",
            "p_on_t",
        ], rows

    def beat_table(self) -> tuple[list[str], list[list[Any]]]:
        """A row for each beat, numbered from 1."""
        columns = self.times_s, self.bpm, self.numbers, self.differences_percent, np.array(self.reasons)
        rows = enumerate(zip(*(column.tolist() for column in columns), strict=True), start=1)
        header = ["beat", "time_s", "bpm", "level", "difference_percent", "left_out"]
        return header, [[number, *row] for number, row in rows]

    def to_dict(self) -> dict[str, Any]:
        header, rows = self.table()
        return {
            "subject": self.subject,
            "beats_found": len(self.reasons),
            "beats_averaged": int(self.used.sum()),
            "beats_left_out": {why: self.reasons.count(why) for why in dict.fromkeys(self.reasons) if why},
            "levels": [dict(zip(header, row, strict=True)) for row in rows],
            "notes": [self.source, *self.notes],
        }


def rate_templates(
    study: Study, *, signal: XyzSignal | None = None, progress: Progress = silent
) -> RateTemplates:
    """As the study's template settings ask. Passing `xyz_signal(study)` saves reading the recording again."""
    settings, beats = study.settings.templates, study.beats
    check_enough_beats(study)
    signal = signal or xyz_signal(study, progress=progress)
    bpm, strays = smoothed_rate(
        beats.rr_ms, n_beats=settings.smoothing_beats, tolerance=settings.rr_tolerance_percent / 100
    )
    numbers = 1 + rate_levels(bpm, min(settings.levels, max(len(beats) // _BEATS_PER_LEVEL, 1)))
    reasons = np.full(len(beats), "", dtype=object)
    reasons[strays | np.append(strays[1:], False)] = OFF_RHYTHM
    reasons[named_beats(beats.places, settings.dropped_beats, study.template.rate_hz)] = DROPPED

    differences, levels = np.empty(len(beats)), []
    for number in range(1, numbers.max() + 1):
        progress("Averaging the levels", (number - 1) / numbers.max())
        members = np.flatnonzero(numbers == number)
        scale = float(np.sqrt(60 / bpm[members].mean())) if settings.scale_cuts else 1.0
        window = LevelWindow(study, signal, scale)
        differences[members] = own = window.differences_percent(members, reasons[members] == "")
        judged = reasons[members] != DROPPED
        reasons[members[judged & (own > settings.threshold_percent)]] = OUTLIER
        reasons[members[judged & np.isnan(own)]] = INCOMPLETE
        used = members[reasons[members] == ""]
        template, uncut = window.average(used, float(bpm[used].mean())) if len(used) else (None, None)
        levels.append(
            Level(
                number=number,
                beats=members,
                low_bpm=float(bpm[members].min()),
                high_bpm=float(bpm[members].max()),
                scale=scale,
                template=template,
                uncut=uncut,
            )
        )
    return RateTemplates(
        levels=tuple(levels),
        times_s=beats.times_s,
        bpm=bpm,
        numbers=numbers,
        differences_percent=differences,
        reasons=tuple(reasons),
        settings=settings,
        source=signal.source,
        subject=study.subject,
        simulated=study.source.simulated,
        notes=tuple(_notes(levels, settings, reasons.tolist())),
    )


def check_enough_beats(study: Study) -> None:
    if (intervals := np.isfinite(study.beats.rr_ms).sum()) < _FEWEST_INTERVALS:
        raise AnalysisError(
            f"Templates by heart rate need at least {_FEWEST_INTERVALS} intervals between beats, "
            f"but this study has {intervals}: give a recording of many beats."
        )


def drop_beat(study: Study, index: int, *, dropped: bool = True) -> Settings:
    """The settings that leave this beat out of its level's template, or take that back."""
    study.beats.check_index(index)
    old, places = study.settings.templates.dropped_beats, study.beats.places
    samples = [sample for sample in old if index not in named_beats(places, [sample], study.template.rate_hz)]
    if dropped:
        samples.append(int(study.beats.samples[index]))
    return study.settings.changed(templates={"dropped_beats": sorted(samples)})


def _notes(levels: list[Level], settings: TemplateSettings, reasons: list[str]) -> Iterator[str]:
    if len(levels) < settings.levels:
        yield f"The beats and their rates are enough for only {len(levels)} of the {settings.levels} levels."
    if empty := [level.number for level in levels if not level.template]:
        yield f"No beat is left in level {listing(empty, 9)}."
    templates = {level.number: level.template for level in levels if level.template}
    if clipped := [number for number, each in templates.items() if each.t_offset_ms > each.times_ms[-1]]:
        yield f"The cut after the QRS clips the T wave in level {listing(clipped, 9)}: move it later."
    if touching := [number for number, each in templates.items() if each.touches_p]:
        yield f"The next P begins before T has ended in level {listing(touching, 9)}: QT is uncertain there."
    if 2 * reasons.count(OFF_RHYTHM) > len(reasons):
        yield "Most beats are off the rhythm: raise rr_tolerance_percent to use an irregular rhythm."
