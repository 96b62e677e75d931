"""A stream on its way to a BDF, readable as a recording while it grows."""

import threading
from itertools import count, pairwise
from pathlib import Path

import numpy as np

from bspm.devices import biosemi_status
from bspm.devices.bdf_stream import BdfWriter, record_shape
from bspm.devices.biosemi_status import CMS_IN_RANGE, NEW_EPOCH, TRIGGER_BITS
from bspm.devices.channels import ascii_labels, is_auxiliary
from bspm.devices.recordings import read
from bspm.devices.streams.stream import Block, Description
from bspm.model.arrays import Floats, Ints
from bspm.model.errors import InputError, OutputError, listing
from bspm.model.recording import Header, Recording, SampleReader, Segment

_KEPT_S = 20  # in memory, beyond the record that is not yet on disk
_MOST_KEPT_VALUES = 500_000_000
_LABEL_BYTES = 16


class Tape:
    """One thread appends, and any may read. An older file is never replaced: `path` gets a number."""

    def __init__(self, path: Path, description: Description, *, simulated: bool = False) -> None:
        self.description, self.simulated = description, simulated or description.simulated
        labels, rate_hz = description.labels, description.rate_hz
        self._per_record, record_s = record_shape(rate_hz)
        capacity = round((_KEPT_S + record_s) * rate_hz)
        if capacity * len(labels) > _MOST_KEPT_VALUES:
            raise InputError(f"{len(labels)} channels at {rate_hz:g} Hz are too many to follow: check both.")
        self._notes = list(description.notes)
        self.stored_labels = tuple(ascii_labels(labels, _LABEL_BYTES, self._notes))
        self.path = _claimed(path)
        self._writer = BdfWriter(
            self.path,
            self.stored_labels,
            rate_hz,
            step_uv=description.step_uv,
            simulated=self.simulated,
        )
        self.n_samples = 0
        self._top_uv = self._writer.top_uv
        self._ring = np.zeros((len(labels), capacity), np.float32)
        self._flags = [(0, CMS_IN_RANGE)]  # where the amplifier's bits change, and to what
        self._clipped = np.zeros(len(labels), bool)
        self._broken = False
        self._lock = threading.Lock()
        self._file: SampleReader | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        clipped = listing([self.description.labels[row] for row in np.flatnonzero(self._clipped)], 8)
        note = f"Values missing or past ±{self._top_uv / 1000:.0f} mV were stored at that limit: {clipped}."
        return (*self._notes, *[note] * bool(clipped))

    def mark_break(self) -> None:
        """The next sample does not follow the last one."""
        self._broken = True

    def append(self, block: Block) -> None:
        """Samples that no lead has a value for become a break."""
        self._broken |= block.after_break
        known = np.asarray(np.isfinite(block.uv).any(axis=0))
        status = np.full(len(known), CMS_IN_RANGE) if block.status is None else block.status.copy()
        cuts = {*range(0, len(known), self._per_record), *(np.flatnonzero(np.diff(known)) + 1).tolist()}
        for start, stop in pairwise([*sorted(cuts), len(known)]):
            if known[start]:
                self._store(block.uv[:, start:stop], status[start:stop])
            self._broken = not known[start]

    def recording(self) -> Recording:
        """What has arrived so far, with the breaks and flags that the file will show."""
        with self._lock:
            n_samples, flags = self.n_samples, np.array(self._flags)
        description, runs = self.description, biosemi_status.Runs(flags[:, 0], flags[:, 1], n_samples)
        edges = [0, *biosemi_status.resumptions(runs), n_samples]
        return Recording(
            labels=description.labels,
            rate_hz=description.rate_hz,
            n_samples=n_samples,
            reader=self._read_into,
            segments=tuple(Segment(a, b, a / description.rate_hz) for a, b in pairwise(edges)),
            excluded=tuple(biosemi_status.faults(runs, description.rate_hz, [])),
            header=Header(format="BDF"),
            path=self.path,
            auxiliary=frozenset(filter(is_auxiliary, description.labels)),
            range_uv=np.tile([-self._top_uv, self._top_uv], (len(description.labels), 1)).astype(float),
            simulated=self.simulated,
        )

    def close(self) -> None:
        """A file without a sample is removed."""
        self._writer.close()
        if self.n_samples:
            self._file = read(self.path).reader
        else:
            self.path.unlink()

    def _store(self, uv: Floats, status: Ints) -> None:
        if self._broken and self.n_samples:
            status[0] |= NEW_EPOCH
        self._writer.write(uv, status)
        kept = np.fmin(np.fmax(uv, -self._top_uv), self._top_uv)
        self._clipped |= (kept != uv).any(axis=1)
        flags, at = status & ~TRIGGER_BITS, self.n_samples % self._ring.shape[1]
        room = min(self._ring.shape[1] - at, len(flags))
        with self._lock:
            if not self.n_samples:
                self._flags = [(0, int(flags[0]))]
            changes = np.flatnonzero(np.diff(flags, prepend=self._flags[-1][1]))
            self._flags += zip((self.n_samples + changes).tolist(), flags[changes].tolist(), strict=True)
            self._ring[:, at : at + room] = kept[:, :room]
            self._ring[:, : len(flags) - room] = kept[:, room:]
            self.n_samples += len(flags)

    def _read_into(self, start: int, out: Floats) -> None:
        capacity = self._ring.shape[1]
        with self._lock:
            old = min(max(self.n_samples - capacity - start, 0), out.shape[1])
            at, recent = (start + old) % capacity, out[:, old:]
            room = min(capacity - at, recent.shape[1])
            recent[:, :room] = self._ring[:, at : at + room]
            recent[:, room:] = self._ring[:, : recent.shape[1] - room]
        if old:
            self._file = self._file or read(self.path).reader
            part = out if old == out.shape[1] else np.empty((len(out), old), out.dtype)
            self._file(start, part)
            out[:, :old] = part


def _claimed(path: Path) -> Path:
    """`path`, or the first free one of name-2, name-3 ..., made as an empty file."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        names = (path.with_stem(f"{path.stem}-{n}") if n > 1 else path for n in count(1))
        free = next(name for name in names if not name.exists())
        free.touch(exist_ok=False)
    except OSError as error:
        raise OutputError(f"Could not write {path}: {error.strerror}.") from error
    return free
