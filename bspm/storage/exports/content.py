"""What an export holds, whatever its format."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from bspm.devices.own_marks import EXCLUDED_MARK, bad_lead_mark, beat_mark, gap_mark
from bspm.model.arrays import Floats, Ints
from bspm.model.errors import InputError
from bspm.model.layout import Kernel, Layout
from bspm.model.progress import Progress
from bspm.model.recording import Event, Recording

_BLOCK_VALUES = 1 << 21


@dataclass(frozen=True)
class BeatMark:
    sample: int
    dominant: bool  # of the commonest shape
    reason: str  # why it was not averaged; "" if it was


@dataclass(frozen=True, kw_only=True)
class Export:
    recording: Recording  # its `bad_leads` are flagged, and its `marks_ms` are wave limits
    layout: Layout | None = None  # where the leads are electrodes; it has no label that they lack
    kernel: Kernel = field(default_factory=dict)
    interpolation: str = "auto"
    subject: str = ""  # the user's own label, never a name from a file
    beats: tuple[BeatMark, ...] = ()

    def blocks(self, progress: Progress, *, multiple: int = 1) -> Iterator[Floats]:
        """All samples in turn, as leads x a multiple of `multiple` samples but for the last block."""
        recording = self.recording
        step = max(1, _BLOCK_VALUES // len(recording.labels) // multiple) * multiple
        for start in range(0, recording.n_samples, step):
            progress("Exporting", start / recording.n_samples)
            yield recording.read(start, start + step)

    def times_s(self, samples: Ints) -> Floats:
        """Since the recording began, gaps included."""
        starts, starts_s = np.array([(part.start, part.start_s) for part in self.recording.segments]).T
        own = np.searchsorted(starts, samples, side="right") - 1
        return starts_s[own] + (samples - starts[own]) / self.recording.rate_hz

    def remarks(self) -> list[Event]:
        """Every annotation but the beats, in order."""
        recording = self.recording
        events = [Event(0, bad_lead_mark(label, why)) for label, why in recording.bad_leads.items()]
        for before, segment in pairwise(recording.segments):
            gap_s = segment.start_s - before.start_s - (before.stop - before.start) / recording.rate_hz
            events.append(Event(segment.start, gap_mark(gap_s)))
        events += [
            Event(span.sample, EXCLUDED_MARK + span.text, span.n_samples) for span in recording.excluded
        ]
        for point, ms in recording.marks_ms.items():
            wave, _, place = point.partition("_")
            sample = min(round(ms * recording.rate_hz / 1000), recording.n_samples - 1)
            events.append(Event(sample, f"{wave.upper()} {place}"))
        return sorted([*events, *recording.events], key=lambda event: event.sample)

    def annotations(self) -> list[Event]:
        """The remarks and the beats, in order."""
        beats = (Event(beat.sample, beat_mark(beat.reason)) for beat in self.beats)
        return sorted([*self.remarks(), *beats], key=lambda event: event.sample)

    def check_size(self, most: int, n_rows: int, kind: str) -> None:
        if n_rows * self.recording.n_samples > most:
            raise InputError(
                f"{kind} can take {most / n_rows / self.recording.rate_hz:.3g} s of these signals, not "
                f"{self.recording.duration_s:.4g} s: choose a part with --start-s and --stop-s."
            )
