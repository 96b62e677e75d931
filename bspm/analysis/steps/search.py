"""The pass through the whole recording. It finds the beats, and keeps a snippet of each and nothing else."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bspm.analysis.steps.channels import Channels
from bspm.analysis.steps.stretches import less, stretch_of
from bspm.analysis.steps.survey import Survey
from bspm.dsp.averaging import bands, loops
from bspm.dsp.averaging.alignment import snippet_reach
from bspm.dsp.detection.detect import detect_beats
from bspm.model.arrays import Floats, Ints
from bspm.model.beats import SAME_BEAT_S
from bspm.model.recording import Recording
from bspm.model.settings.detection import DetectionSettings
from bspm.model.threads import Done, in_threads, part_of

_CHUNK_S, _OVERLAP_S = 600.0, 15.0  # the detector sees this much at once, and this much more on each side
_BLOCK_VALUES = 1 << 19  # read at once, so that they are still in the processor's cache when they are mixed
_BLOCKS_PER_TASK = 16
_SHORTEST_S = 0.25
_DROPOUT_S = 1.5  # all leads stand still for longer than any diastole, even one that is free of noise
_ROUNDING = 1e-6  # of the signal's size


@dataclass(frozen=True, eq=False)
class Detections:
    places: Floats  # in the recording's samples: the middle of each snippet
    snippets: Floats  # beats x components x samples, in the QRS band
    stretches: Ints  # less the holes where a lead has no values, or all stand still


class Components:
    """A few mixtures of the good leads, thinned to about 250 Hz."""

    def __init__(self, recording: Recording, channels: Channels, survey: Survey) -> None:
        self.recording = recording
        self.every = bands.thinning(recording.rate_hz)
        self.rate_hz = recording.rate_hz / self.every
        self._rows, self._weights = (
            channels.rows[survey.good],
            survey.mixture.astype(np.float32, order="C"),
        )
        self._notch = bands.without_mains(self.rate_hz, survey.mains_hz)
        self._band = np.convolve(bands.qrs_band(self.rate_hz), self._notch)
        block = 1 << int(np.log2(_BLOCK_VALUES / len(recording.labels)))
        self._block = max(block // self.every, 1) * self.every

    def read(self, start: int, stop: int, done: Done | None = None) -> Floats:
        stop -= (stop - start) % self.every
        step = self._block * _BLOCKS_PER_TASK
        pieces = in_threads(lambda at: self._mixed(at, min(at + step, stop)), range(start, stop, step), done)
        return np.concatenate(pieces, axis=1)

    def quieted(self, components: Floats) -> Floats:
        return bands.filtered(components, self._notch)

    def snippets(self, components: Floats, middles: Ints) -> Floats:
        reach = snippet_reach(self.rate_hz)
        band = np.nan_to_num(bands.filtered(components, self._band)).astype(np.float32)
        around = middles[:, None] + np.arange(2 * reach + 1)
        return np.pad(band, ((0, 0), (reach, reach)))[:, around].transpose(1, 0, 2)

    def place(self, start: int, index: Ints) -> Floats:
        """Where thinned samples lie in the recording."""
        return start + index * self.every + (self.every - 1) / 2

    def _mixed(self, start: int, stop: int) -> Floats:
        n_channels, starts = len(self.recording.labels), range(start, stop, self._block)
        buffer = np.empty(n_channels * self._block, np.float32)
        mixed = np.zeros((len(starts), len(self._weights), self._block), np.float32)
        offsets = np.zeros(mixed.shape[:2])
        for block, at in enumerate(starts):
            uv = buffer[: n_channels * min(self._block, stop - at)].reshape(n_channels, -1)
            self.recording.reader(at, uv)
            loops.mix(uv, self._rows, self._weights, mixed[block], offsets[block])
        with np.errstate(invalid="ignore", over="ignore"):
            thin = np.concatenate(bands.thinned(mixed, self.every) + offsets[:, :, None], axis=1)
        thin[:, ~np.isfinite(thin).all(axis=0)] = np.nan
        return thin[:, : (stop - start) // self.every]


def search(
    components: Components, stretches: Ints, settings: DetectionSettings, done: Done | None
) -> Detections:
    rate_hz = components.recording.rate_hz
    size, overlap = round(_CHUNK_S * rate_hz), round(_OVERLAP_S * rate_hz)
    total, before = int((stretches[:, 1] - stretches[:, 0]).sum()), 0
    places, snippets, holes = [np.empty(0)], [], []
    for first, last in stretches[stretches[:, 1] - stretches[:, 0] >= _SHORTEST_S * rate_hz].tolist():
        latest, count = -np.inf, max(round((last - first) / size), 1)
        edges = np.linspace(first, last, count + 1).astype(int).tolist()
        for own, end in pairwise(edges):
            start, part = (
                max(own - overlap, first),
                part_of(done, before / total, (before + end - own) / total),
            )
            signal = components.read(start, min(end + overlap, last), part)
            _blank_dropouts(signal, components.rate_hz)
            found = detect_beats(components.quieted(signal), components.rate_hz, settings=settings)
            at = components.place(start, found)
            # A chunk's beats reach a little into the next one's, which then leaves those out.
            mine = (at > max(latest + SAME_BEAT_S * rate_hz, own - 1)) & (at < end + SAME_BEAT_S * rate_hz)
            latest, before = max(at[mine], default=latest), before + end - own
            places.append(at[mine])
            snippets.append(components.snippets(signal, found[mine]))
            holes += _holes(signal, start, components.every)
    joined = np.concatenate(snippets) if snippets else np.empty((0, 0, 0))
    return Detections(np.concatenate(places), joined, less(stretches, holes))


def corrected(
    found: Detections, components: Components, added: Iterable[int], removed: Iterable[int]
) -> Detections:
    """With the user's beats added and the false ones removed."""
    rate_hz = components.recording.rate_hz
    kept = np.ones(len(found.places), bool)
    kept[named_beats(found.places, removed, rate_hz)] = False
    places, snippets = list(found.places[kept]), list(found.snippets[kept])
    for sample in added:
        stretch = int(stretch_of(found.stretches, np.array(sample)))
        if stretch >= 0 and not len(named_beats(np.array(places), [sample], rate_hz)):
            first, last = found.stretches[stretch].tolist()
            start, stop = max(sample - round(rate_hz), first), min(sample + round(rate_hz), last)
            if stop - start < _SHORTEST_S * rate_hz:
                continue
            signal = components.read(start, stop)
            middle = np.array([min((sample - start) // components.every, signal.shape[1] - 1)])
            places.extend(components.place(start, middle))
            snippets.extend(components.snippets(signal, middle))
    order = np.argsort(places)
    return Detections(np.array(places)[order], np.array(snippets)[order], found.stretches)


def named_beats(places: Floats, samples: Iterable[int], rate_hz: float) -> Ints:
    """The beats that these sample numbers name: the nearest to each, where one is near."""
    nearest = [(int(np.abs(places - sample).argmin()), sample) for sample in samples if len(places)]
    return np.array(
        [beat for beat, sample in nearest if abs(places[beat] - sample) <= SAME_BEAT_S * rate_hz], int
    )


def _blank_dropouts(signal: Floats, rate_hz: float) -> None:
    """An amplifier that has stopped or saturated would else show as a pause of the heart."""
    size = np.abs(signal).max(axis=0)
    still = np.abs(np.diff(signal)).max(axis=0) <= _ROUNDING * size[1:]
    runs = np.flatnonzero(np.diff(still, prepend=False, append=False)).reshape(-1, 2)
    for first, last in runs[runs[:, 1] - runs[:, 0] >= _DROPOUT_S * rate_hz].tolist():
        signal[:, max(first - 1, 0) : last + 2] = np.nan


def _holes(signal: Floats, start: int, every: int) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(np.isnan(signal[0]), prepend=False, append=False))
    return [(first, last) for first, last in (start + edges.reshape(-1, 2) * every).tolist()]
