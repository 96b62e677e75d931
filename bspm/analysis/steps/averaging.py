"""The weighted mean of the aligned beats, kept as a few disjoint sets so that its scatter is known."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from bspm.analysis.steps.conditioning import Conditioner
from bspm.analysis.steps.sorting import Window
from bspm.dsp.averaging import loops
from bspm.dsp.averaging.mains import away_from_qrs, hum
from bspm.model.arrays import Floats
from bspm.model.threads import Done, in_threads, part_of

SETS = 8
"""Runs of successive beats, so that noise which outlasts a beat still shows between them."""

_PROBE_PAIRS, _PROBE_VALUES = 8, 20_000_000
_LEAST_UV = 0.1  # less noise than this counts as none
FEWEST_TO_WEIGH = 6
_QRS_MS = 70.0  # on each side of the fiducial point; breathing changes this part, and that is no noise
_BEATS_PER_TASK = 64


@dataclass(frozen=True, eq=False)
class Average:
    uv: Floats  # leads x samples
    scatter_uv: Floats  # as `Template.scatter_uv`


@dataclass(frozen=True, eq=False)
class Sum:
    """Beats added up, each lead with its weight."""

    uv: Floats
    weights: Floats

    def __add__(self, other: "Sum") -> "Sum":
        return Sum(self.uv + other.uv, self.weights + other.weights)


class Scales:
    """Weighs each lead of a beat by its noise, as a multiple of the noise in a few pairs of typical beats.

    Slow noise is measured between neighbouring beats. Measured against a first mean, it would pull the
    result toward that mean's own error; the mean only serves to catch a lead that has gone wholly wrong.
    """

    def __init__(self, typical: list[Floats], window: Window, rate_hz: float) -> None:
        from_qrs_ms = np.abs(np.arange(window.length) - window.before) * 1000 / rate_hz
        self._quiet = (from_qrs_ms > _QRS_MS).astype(np.float32) / window.length
        self._usual = sum(typical[1:], typical[0]) / np.float32(len(typical))
        self._calibrate(typical)
        # Again, with a mean that is free of any artefact among the typical beats themselves.
        first = add_up(typical, self)
        self._usual = first.uv / first.weights[:, None]
        self._calibrate(typical)

    def add(self, first: Floats, rest: Iterable[Floats], total: Sum) -> None:
        """A beat waits for the next one, since its weight depends on the steps to both neighbours."""
        steps = np.full(len(first), np.nan)

        def add_one(beat: Floats, neighbour: Floats, norms: Floats) -> None:
            loops.add_weighed(
                beat, self._usual, neighbour, self._quiet, norms, steps, total.uv, total.weights
            )

        before, waiting = None, first
        for beat in rest:
            add_one(waiting, beat, self._norms)
            before, waiting = waiting, beat
        if before is None:  # alone, its departure stands in for its step
            add_one(waiting, self._usual, self._norms[[0, 0, 2]])
        else:
            add_one(waiting, before, self._norms)

    def _calibrate(self, typical: list[Floats]) -> None:
        pairs = zip(typical[::2], typical[1::2], strict=False)
        unrest = [loops.unrest_by_lead(beat, self._usual, other, self._quiet) for beat, other in pairs]
        self._norms: Floats = np.median(unrest, axis=0) + np.float32(_LEAST_UV**2)


def probe_beats(conditioner: Conditioner, places: Floats, window: Window) -> list[Floats]:
    """A few pairs of successive beats from all over the recording."""
    pairs = min(max(_PROBE_VALUES // (2 * len(conditioner.leads.rows) * window.length), 3), _PROBE_PAIRS)
    firsts = np.unique(2 * np.linspace(0, max(len(places) // 2 - 1, 0), pairs).astype(int))
    read = in_threads(
        lambda first: list(conditioner.beats(places[first : first + 2], window)), firsts.tolist()
    )
    return [beat for pair in read for beat in pair]


def average(
    conditioner: Conditioner,
    places: Floats,
    window: Window,
    *,
    weighted: bool,
    mains_hz: float | None,
    done: Done | None = None,
) -> Average:
    rate_hz, scales = conditioner.leads.recording.rate_hz, None
    if weighted and len(places) >= FEWEST_TO_WEIGH:
        scales = Scales(probe_beats(conditioner, places, window), window, rate_hz)

    def add_run(run: Floats) -> Sum:
        return add_up(conditioner.beats(run, window), scales)

    # Each set grows by a few beats a round, so that progress shows and a cancel is heard soon.
    runs = np.array_split(places, min(SETS, len(places)))
    rounds, sets = -(-len(runs[-1]) // _BEATS_PER_TASK), list[Sum]()
    for turn in range(rounds):
        parts = [np.array_split(run, rounds)[turn] for run in runs]
        sums = in_threads(add_run, parts, part_of(done, turn / rounds, (turn + 1) / rounds))
        sets = [old + new for old, new in zip(sets, sums, strict=True)] if sets else sums
    return combined(sets, window, rate_hz, mains_hz)


def add_up(beats: Iterable[Floats], scales: Scales | None) -> Sum:
    """At least one beat, in their order in time."""
    first = next(beats := iter(beats))
    total = Sum(np.zeros_like(first), np.zeros(len(first), np.float32))
    if scales is not None:
        scales.add(first, beats, total)
        return total
    for beat in chain([first], beats):
        total.uv[:] += beat
        total.weights[:] += 1
    return total


def combined(sets: list[Sum], window: Window, rate_hz: float, mains_hz: float | None) -> Average:
    """The mean of all sets, and how they differ from it, both free of what is left of the mains."""
    sums, weights = (
        np.empty((len(sets), *sets[0].uv.shape), np.float32),
        np.array([s.weights for s in sets])[..., None],
    )
    quiet = away_from_qrs(window.length, rate_hz, np.array([window.before]))

    def clean(index: int) -> None:
        uv = sets[index].uv
        np.subtract(uv, 0 if mains_hz is None else hum(uv, rate_hz, mains_hz, quiet), out=sums[index])

    in_threads(clean, range(len(sets)))
    total, count = weights.sum(axis=0), len(sets)
    mean = sums.sum(axis=0) / total
    if count == 1:
        return Average(mean, sums[:0])
    for part, weight in zip(sums, weights, strict=True):
        part -= weight * mean
        part *= np.float32(np.sqrt(count / (count - 1))) / total
    return Average(mean, sums)
