"""The eleven points and the attributes of every beat in every lead, and their means."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from bspm.analysis.beat_choice import BeatChoice, choose_beats
from bspm.analysis.signals import conditioned
from bspm.analysis.sources import recording_of
from bspm.dsp.attributes import ATTRIBUTES, attributes, named_by_sign
from bspm.dsp.delineation.beats import delineate
from bspm.model.arrays import Floats, Ints, Result
from bspm.model.errors import listing
from bspm.model.points import POINTS
from bspm.model.progress import Progress, silent
from bspm.model.study import Study


def _title(point: str) -> str:
    wave, part = point.split("_")
    return f"{wave.upper()} {'end' if part == 'offset' else part}"


COLUMNS = {f"{point}_ms": _title(point) for point in POINTS} | ATTRIBUTES
"""Each with its title. Points count from the template's first sample, with the beat laid over it."""

_CONTEXT_S = 2.0  # on each side of a block, so that its first and last beats have their neighbours
_BLOCK_VALUES = 16_000_000  # of all leads together: 128 MB
_BLOCK_S = (4.0, 60.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class AttributeTable(Result):
    values: Floats = field(repr=False)  # beats x leads x COLUMNS; NaN is missing
    beats: Ints = field(repr=False)  # indices into the study's beats
    labels: tuple[str, ...] = field(repr=False)
    times_s: Floats = field(repr=False)
    rr_ms: Floats = field(repr=False)

    @property
    def title(self) -> str:
        beats = f"{len(self.beats)} beats" if len(self.beats) > 1 else f"Beat {self.beats[0] + 1}"
        return f"{beats} in lead{'s' * (len(self.labels) > 1)} {listing(self.labels, 3)}"

    def summary(self, leads: Iterable[str] | None = None) -> dict[str, dict[str, float | None]]:
        """Each column's mean and SD over the beats and leads that have it, and how many do."""
        rows = slice(None) if leads is None else [self.labels.index(label) for label in leads]
        found = {}
        for name, column in zip(COLUMNS, self.values[:, rows].reshape(-1, len(COLUMNS)).T, strict=True):
            known = column[np.isfinite(column)]
            found[name] = {
                "mean": float(known.mean()) if len(known) else None,
                "sd": float(known.std(ddof=1)) if len(known) > 1 else None,
                "found": len(known),
                "missing": len(column) - len(known),
            }
        return found

    def measures(self) -> tuple[list[str], list[list[object]]]:
        """The summary, to be read."""
        rows: list[list[object]] = [
            [COLUMNS[name], each["mean"], each["sd"], "µV" if name.endswith("_uv") else "ms", each["missing"]]
            for name, each in self.summary().items()
        ]
        return ["Measure", "Mean", "SD", "Unit", "Missing"], rows

    def by_beat(self) -> tuple[list[str], Iterator[list[object]]]:
        """A header, and a row for each beat in each lead. Beats are numbered from 1."""
        rows = (
            [int(beat) + 1, float(time_s), float(rr_ms), label, *values]
            for beat, time_s, rr_ms, leads in zip(
                self.beats, self.times_s, self.rr_ms, self.values, strict=True
            )
            for label, values in zip(self.labels, leads.tolist(), strict=True)
        )
        return ["beat", "time_s", "rr_ms", "lead", *COLUMNS], rows

    def by_lead(self) -> tuple[list[str], Iterator[list[object]]]:
        """A header, and the mean over the beats for each column of each lead."""
        rows: Iterator[list[object]] = (
            [label, name, *figures.values()]
            for label in self.labels
            for name, figures in self.summary([label]).items()
        )
        return ["lead", "measure", "mean", "sd", "found", "missing"], rows


def attribute_table(
    study: Study,
    *,
    leads: Sequence[str] | None = None,
    beats: BeatChoice = "averaged",
    progress: Progress = silent,
) -> AttributeTable:
    """Each lead is delineated by itself. By default they are all those that were measured, not rebuilt."""
    template, chosen = study.template, choose_beats(study, beats)
    rows = list(dict.fromkeys(map(template.row, leads))) if leads else np.flatnonzero(study.good).tolist()
    values = np.full((len(chosen), len(rows), len(COLUMNS)), np.nan)
    samples, ms = study.beats.samples, 1000 / template.rate_hz
    done = 0
    for places, start, stop in _blocks(study, samples[chosen]):
        uv = conditioned(study, start, stop)
        near = slice(*np.searchsorted(samples, [start, stop]))
        wanted = chosen[places]
        origin_ms = (samples[wanted] + study.beats.fractions[wanted] - start) * ms - template.fiducial_ms
        for column, row in enumerate(rows):
            progress("Delineating each beat", (done + len(places) * column / len(rows)) / len(chosen))
            points = delineate(
                uv[row], template.rate_hz, samples[near] - start, settings=study.settings.waves
            )
            points = {name: points[name][wanted - near.start] for name in POINTS}
            points = named_by_sign(uv[row], template.rate_hz, points)
            measured = attributes(uv[row], template.rate_hz, points, study.beats.rr_ms[wanted])
            times_ms = [points[name] * ms - origin_ms for name in POINTS]
            values[places, column] = np.column_stack([*times_ms, *measured.values()])
        done += len(places)
    return AttributeTable(
        values=values,
        beats=chosen,
        labels=tuple(template.labels[row] for row in rows),
        times_s=study.beats.times_s[chosen],
        rr_ms=study.beats.rr_ms[chosen],
    )


def _blocks(study: Study, samples: Ints) -> Iterator[tuple[Ints, int, int]]:
    """Places in `samples`, and the window to read for them, which never crosses a break.

    The windows do not depend on which beats were chosen, so neither do a beat's values.
    """
    rate_hz = study.template.rate_hz
    length = round(np.clip(_BLOCK_VALUES / len(study.template.labels) / rate_hz, *_BLOCK_S) * rate_hz)
    context = round(_CONTEXT_S * rate_hz)
    for segment in recording_of(study).segments:
        for start in range(segment.start, segment.stop, length):
            stop = min(start + length, segment.stop)
            places = np.arange(*np.searchsorted(samples, [start, stop]))
            if len(places):
                yield places, max(start - context, segment.start), min(stop + context, segment.stop)
