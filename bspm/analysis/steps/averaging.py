"""The weighted mean of the aligned beats, kept as a few disjoint sets so that its scatter is known."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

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
_WRONG = 3.0  # times the usual departure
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

    def measure(self, beat: Floats, previous: Floats | None) -> Floats:
        """Per lead: its departure from the usual beat, its step from the previous one, and its roughness."""
        out = np.empty((3, len(beat)), np.float32)
        loops.unrest(beat, self._usual, self._usual if previous is None else previous, self._quiet, out)
        return out / self._norms

    def _calibrate(self, typical: list[Floats]) -> None:
        self._norms: Floats = np.ones((3, 1), np.float32)
        pairs = zip(typical[::2], typical[1::2], strict=False)
        self._norms = np.median([self.measure(*pair) for pair in pairs], axis=0) + np.float32(_LEAST_UV**2)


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
    total = None
    for beat, weights in _weighed(beats, scales):
        total = total or Sum(np.zeros_like(beat), np.zeros_like(weights))
        loops.accumulate(beat, weights, total.uv)
        total.weights[:] += weights
    assert total is not None
    return total


def _weighed(beats: Iterable[Floats], scales: Scales | None) -> Iterator[tuple[Floats, Floats]]:
    """A beat waits for the next one, since its weight depends on the steps to both neighbours."""
    if scales is None:
        yield from ((beat, np.ones(len(beat), np.float32)) for beat in beats)
        return
    own: Floats = np.empty(0)
    waiting, steps = None, list[Floats]()
    for beat in beats:
        measures = scales.measure(beat, waiting)
        if waiting is not None:
            steps = [*steps[-1:], measures[1]]
            yield waiting, _weights(own, steps)
        waiting, own = beat, measures
    if waiting is not None:
        yield waiting, _weights(own, steps[-1:] or [own[0]])


def _weights(measures: Floats, steps: list[Floats]) -> Floats:
    """Half for a typical beat, and never more than 1, so that no quiet beat rules the mean."""
    departure, _, roughness = measures
    return 1 / np.maximum(np.maximum(np.mean(steps, axis=0) + roughness, departure / _WRONG), 1)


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
