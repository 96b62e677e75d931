"""Any recording, played at its own speed or faster."""

import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bspm.devices.biosemi_status import CMS_IN_RANGE, TRIGGER_BITS
from bspm.devices.recordings import read_with
from bspm.devices.streams.stream import Block, Description
from bspm.model.arrays import Ints
from bspm.model.errors import InputError
from bspm.model.recording import Recording
from bspm.model.settings import Settings
from bspm.model.settings.live import BIOSEMI_STEP_NV

_MOST_S = 1.0  # given at once
_TOP_STEPS = 2**23
_ECG_STEP_UV = 0.125  # an ActiveTwo built for ECG; its range of 1 V holds any electrode's offset


class Replay:
    def __init__(self, path: str, settings: Settings, electrodes: Sequence[str] = ()) -> None:
        self.name = Path(path).name
        # `leads` is applied to the copy, as it is for any stream.
        self._recording = read_with(path, settings.changed(reading={"leads": ()}).reading)
        if self._recording.one_beat:
            raise InputError(f"{self.name} holds one averaged beat: replay a recording.")
        self._speed = settings.live.speed
        self._rows = [
            row for row, label in enumerate(self._recording.labels) if label not in self._recording.auxiliary
        ]
        self._at, self._started = 0, 0.0

    def open(self) -> Description:
        recording, self._started = self._recording, time.monotonic()
        widest_uv = 0 if recording.range_uv is None else np.nanmax(np.abs(recording.range_uv[self._rows]))
        fine_uv = BIOSEMI_STEP_NV / 1000
        return Description(
            labels=tuple(recording.labels[row] for row in self._rows),
            rate_hz=recording.rate_hz,
            step_uv=_ECG_STEP_UV if widest_uv > 1.001 * fine_uv * _TOP_STEPS else fine_uv,
            simulated=recording.simulated,
            reference=recording.reference,
            bad_leads=recording.bad_leads,
            notes=(*recording.notes, "This is a replay of a file."),
        )

    def read(self) -> list[Block]:
        recording, start = self._recording, self._at
        if start == recording.n_samples:
            raise EOFError
        segment = next(segment for segment in recording.segments if start < segment.stop)
        due = int((time.monotonic() - self._started) * self._speed * recording.rate_hz)
        self._at = stop = min(due, segment.stop, start + round(_MOST_S * recording.rate_hz))
        if stop == start:
            return []
        uv = recording.read(start, stop)[self._rows]
        return [Block(uv, status_of(recording, start, stop), after_break=0 < start == segment.start)]

    def close(self) -> None:
        """A recording holds no file open."""


def status_of(recording: Recording, start: int, stop: int) -> Ints:
    """BioSemi's Status bits for these samples: the triggers, and any excluded span as CMS out of range."""
    status = np.full(stop - start, CMS_IN_RANGE)
    for event in recording.events:
        end = event.sample + max(event.n_samples, 1)
        if event.code is not None and event.sample < stop and end > start:
            status[max(event.sample - start, 0) : end - start] |= event.code & TRIGGER_BITS
    for span in recording.excluded:
        status[max(span.sample - start, 0) : max(span.sample + span.n_samples - start, 0)] &= ~CMS_IN_RANGE
    return status
