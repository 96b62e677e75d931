"""The traces under a scrolling view: read in the background, a tile at a time, and thinned to its pixels."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from bspm.model.arrays import Floats
from bspm.model.progress import Progress
from bspm.model.recording import Recording
from bspm.model.study import Study
from bspm.viewer.state.events import Event
from bspm.viewer.state.jobs import Job, Jobs

_TILE_BINS = 256
_MOST_TILES = 48  # three screens of the widest kind
_MOST_VALUES = 2_000_000  # read at once, whatever the rate and the speed


class Traces(NamedTuple):
    times_s: Floats  # recorded time, which leaves out the gaps
    uv: Floats  # leads x times; NaN where nothing is known


@dataclass(frozen=True, eq=False)
class Signal:
    recording: Recording
    labels: tuple[str, ...]
    read: Callable[[int, int], Floats]


def raw_signal(recording: Recording) -> Signal:
    return Signal(recording, recording.labels, recording.read)


def signal_of(study: Study, *, raw: bool) -> Signal:
    """As the file holds it, or as it was conditioned for averaging."""
    from bspm.analysis.signals import conditioned
    from bspm.analysis.sources import recording_of

    recording = recording_of(study)
    if raw:
        return raw_signal(recording)
    return Signal(recording, study.template.labels, partial(conditioned, replace(study, recording=recording)))


def thinned(signal: Signal, start: int, stop: int, per_bin: int) -> Traces:
    """The least and the greatest of each `per_bin` samples, in their order, so that no spike is lost."""
    stop = min(stop, signal.recording.n_samples)
    at_once = per_bin * max(1, _MOST_VALUES // (per_bin * len(signal.labels)))
    blocks = (signal.read(first, min(first + at_once, stop)) for first in range(start, stop, at_once))
    if per_bin <= 2:
        uv = np.hstack(list(blocks))
        return Traces(np.arange(start, stop) / signal.recording.rate_hz, uv.astype(np.float32))
    uv = np.hstack([_extremes(block, per_bin) for block in blocks])
    samples = start + (np.arange(uv.shape[1]) + 0.5) * per_bin / 2
    return Traces(samples / signal.recording.rate_hz, uv)


def _extremes(uv: Floats, per_bin: int) -> Floats:
    bins = np.pad(uv, ((0, 0), (0, -uv.shape[1] % per_bin)), mode="edge").reshape(len(uv), -1, per_bin)
    places = np.sort(np.stack([bins.argmin(axis=2), bins.argmax(axis=2)], axis=2), axis=2)
    return np.take_along_axis(bins, places, axis=2).reshape(len(uv), -1).astype(np.float32)


class Strip:
    """Its work and its memory depend on the view's width, never on the recording's length."""

    def __init__(self, jobs: Jobs) -> None:
        self.arrived = Event[None]()
        self._jobs = jobs
        self._job: Job | None = None
        self._source: tuple[Signal, int] | None = None
        self._tiles: dict[int, Traces] = {}
        self._error: Exception | None = None

    def traces(self, signal: Signal, start_s: float, stop_s: float, columns: int) -> list[Traces]:
        """What is ready of this span. The rest, and a tile to either side, is fetched."""
        rate_hz = signal.recording.rate_hz
        per_bin = max(1, int((stop_s - start_s) * rate_hz / columns + 1e-6))
        if self._source != (signal, per_bin):
            self._source, self._tiles, self._error = (signal, per_bin), {}, None
        if self._error is not None:
            raise self._error
        length = per_bin * _TILE_BINS
        end = (signal.recording.n_samples - 1) // length
        first, last = int(start_s * rate_hz) // length, min(int(stop_s * rate_hz) // length, end)
        shown = range(first, last + 1)
        self._fetch([index for index in (*shown, last + 1, first - 1) if 0 <= index <= end])
        return [self._tiles[index] for index in shown if index in self._tiles]

    def _fetch(self, wanted: list[int]) -> None:
        missing = [index for index in wanted if index not in self._tiles]
        if self._job is not None or not missing or (source := self._source) is None:
            return
        signal, per_bin = source
        length = per_bin * _TILE_BINS

        def read(progress: Progress) -> dict[int, Traces]:
            return {i: thinned(signal, i * length, (i + 1) * length, per_bin) for i in missing}

        def ended(outcome: dict[int, Traces] | Exception) -> None:
            self._job = None
            if source == self._source and isinstance(outcome, Exception):
                self._error = outcome
            elif source == self._source and isinstance(outcome, dict):
                tiles = self._tiles | outcome
                nearest = sorted(tiles, key=lambda index: abs(index - wanted[0]))
                self._tiles = {index: tiles[index] for index in nearest[: max(_MOST_TILES, 2 * len(wanted))]}
            self.arrived.emit(None)

        self._job = self._jobs.start("Reading", read, ended, ended, quiet=True)
