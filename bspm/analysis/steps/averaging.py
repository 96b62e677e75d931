"""The weighted mean of the aligned beats, kept as a few disjoint sets so that its scatter is known."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from bspm.analysis.steps.conditioning import Conditioner
from bspm.analysis.steps.sorting import Window
from bspm.analysis.threads import Done, in_threads, part_of
from bspm.dsp.averaging import loops
from bspm.dsp.averaging.mains import away_from_qrs, hum
from bspm.model.arrays import Floats

SETS = 8
"""Runs of successive beats, so that noise which outlasts a beat still shows between them."""

_PROBE_BEATS = 12
_FEWEST_TO_WEIGH = 6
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
    """Weighs each lead of a beat by its noise, slow and fast, against that of a few typical beats."""

    def __init__(self, typical: list[Floats], window: Window, rate_hz: float) -> None:
        from_qrs_ms = np.abs(np.arange(window.length) - window.before) * 1000 / rate_hz
        self._quiet = (from_qrs_ms > _QRS_MS).astype(np.float32)
        # Twice: the second mean is free of any artefact among the typical beats themselves.
        self._usual = sum(typical[1:], typical[0]) / np.float32(len(typical))
        self._norms = self._typical_unrest(typical)
        first = add_up(typical, self)
        self._usual = first.uv / first.weights[:, None]
        self._norms = self._typical_unrest(typical)

    def weights(self, beat: Floats) -> Floats:
        """Half for a typical beat, and never more than 1, so that no quiet beat rules the mean."""
        return 1 / np.maximum((self._unrest(beat) / self._norms).sum(axis=0), 1)

    def _typical_unrest(self, typical: list[Floats]) -> Floats:
        floor = np.float32(0.01) * self._quiet.sum() + np.float32(1e-9)  # 0.1 µV RMS
        return np.median([self._unrest(beat) for beat in typical], axis=0) + floor

    def _unrest(self, beat: Floats) -> Floats:
        out = np.empty((2, len(beat)), np.float32)
        loops.unrest(beat, self._usual, self._quiet, out)
        return out


def probe_beats(conditioner: Conditioner, places: Floats, window: Window) -> list[Floats]:
    """A few beats from all over the recording."""
    some = places[np.unique(np.linspace(0, len(places) - 1, _PROBE_BEATS).round().astype(int))]
    return in_threads(lambda place: conditioner.window(place - window.before, window.length), some.tolist())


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
    if weighted and len(places) >= _FEWEST_TO_WEIGH:
        scales = Scales(probe_beats(conditioner, places, window), window, rate_hz)

    def add_run(run: Floats) -> Sum:
        return add_up((conditioner.window(place - window.before, window.length) for place in run), scales)

    # Each set grows by a few beats a round, so that progress shows and a cancel is heard soon.
    runs = np.array_split(places, min(SETS, len(places)))
    rounds, sets = -(-len(runs[-1]) // _BEATS_PER_TASK), list[Sum]()
    for turn in range(rounds):
        parts = [np.array_split(run, rounds)[turn] for run in runs]
        sums = in_threads(add_run, parts, part_of(done, turn / rounds, (turn + 1) / rounds))
        sets = [old + new for old, new in zip(sets, sums, strict=True)] if sets else sums
    return combined(sets, window, rate_hz, mains_hz)


def add_up(beats: Iterable[Floats], scales: Scales | None) -> Sum:
    total = None
    for beat in beats:
        weights = np.ones(len(beat), np.float32) if scales is None else scales.weights(beat)
        total = total or Sum(np.zeros_like(beat), np.zeros_like(weights))
        loops.accumulate(beat, weights, total.uv)
        total.weights[:] += weights
    assert total is not None
    return total


def combined(sets: list[Sum], window: Window, rate_hz: float, mains_hz: float | None) -> Average:
    """The mean of all sets, and how they differ from it, both free of what is left of the mains."""
    sums, weights = (
        np.array([part.uv for part in sets]),
        np.array([part.weights for part in sets])[:, :, None],
    )
    if mains_hz is not None:
        quiet = away_from_qrs(window.length, rate_hz, np.array([window.before]))
        for part in sums:
            part -= hum(part, rate_hz, mains_hz, quiet)
    total, count = weights.sum(axis=0), len(sets)
    mean = sums.sum(axis=0) / total
    if count == 1:
        return Average(mean, sums[:0])
    sums -= weights * mean
    sums *= np.float32(np.sqrt(count / (count - 1))) / total
    return Average(mean, sums)
