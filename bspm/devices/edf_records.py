"""Windows of samples from the records of an EDF or BDF file.

Plain reads are used, not a memory map, since a mapped file that shrinks kills the process.
"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from io import FileIO

import numpy as np

from bspm.devices.edf_header import RECORD_COUNT_OFFSET, Channel, EdfHeader
from bspm.devices.source import SourceFile
from bspm.model.arrays import Floats, Ints
from bspm.model.recording import SampleReader

_CHUNK_BYTES = 1 << 19  # read at once, so that it is still in the processor's cache when it is decoded
_SEEK_BYTES = 1 << 14  # copying this much costs about as much as one more read


def window_reader(
    source: SourceFile, header: EdfHeader, channels: Sequence[Channel], gains: Floats, zeros: Floats
) -> SampleReader:
    """The reader of `channels`, which share one rate, as `digital * gain + zero`."""
    offsets = np.array([channel.offset for channel in channels], np.int64)
    per_record, width, record_bytes = channels[0].per_record, header.sample_bytes, header.record_bytes
    most_records, recent = max(1, _CHUNK_BYTES // record_bytes), threading.local()

    def fetch(file: FileIO, record: int, n_records: int, skip: int, count: int) -> tuple[Ints, Ints]:
        """Bytes that hold the samples, a row for each record, and where each channel starts in a row."""
        position, starts = header.size + record * record_bytes, offsets + skip * width
        if n_records == 1 and record_bytes > len(channels) * (count * width + _SEEK_BYTES):
            raw = np.empty((len(channels), count * width), np.uint8)
            for row, start in zip(raw, starts.tolist(), strict=True):
                source.fill(file, position + start, row)
            return raw.reshape(1, -1), np.arange(len(channels), dtype=np.int64) * raw.shape[1]
        if n_records > 1:
            raw = np.empty((n_records, record_bytes), np.uint8)
            source.fill(file, position, raw)
            return raw, starts
        return one_record(file, record), starts

    def one_record(file: FileIO, record: int) -> Ints:
        """Each thread keeps its last two, since the windows of successive beats overlap."""
        kept: dict[int, Ints] = vars(recent).setdefault("records", {})
        if record not in kept:
            raw = kept.pop(next(iter(kept))) if len(kept) == 2 else np.empty((1, record_bytes), np.uint8)
            source.fill(file, header.size + record * record_bytes, raw)
            kept[record] = raw
        return kept[record]

    def read_into(start: int, out: Floats) -> None:
        from bspm.devices.edf_decoder import decode

        if len(out) != len(channels):  # the compiled loop checks no bounds
            raise ValueError(f"The buffer has {len(out)} rows for {len(channels)} channels.")
        with _opened(source, header) as file:
            at, total = 0, out.shape[1]
            while at < total:
                record, skip = divmod(int(start) + at, per_record)
                count = min(per_record - skip, total - at)
                n_records = min(most_records, (total - at) // per_record) if count == per_record else 1
                raw, starts = fetch(file, record, n_records, skip, count)
                decode(raw, starts, width, count, gains, zeros, out, at)
                at += n_records * count

    return read_into


def channel_bytes(source: SourceFile, header: EdfHeader, channel: Channel) -> Iterator[tuple[int, Ints]]:
    """One channel through the whole file, undecoded: the first record's number, and records x bytes."""
    size = channel.per_record * header.sample_bytes
    apart = header.record_bytes - size > _SEEK_BYTES
    step = max(1, _CHUNK_BYTES // (size if apart else header.record_bytes))
    with _opened(source, header) as file:
        for first in range(0, header.n_records, step):
            count = min(step, header.n_records - first)
            position = header.size + first * header.record_bytes
            raw = np.empty((count, size if apart else header.record_bytes), np.uint8)
            if apart:
                for index, row in enumerate(raw):
                    source.fill(file, position + index * header.record_bytes + channel.offset, row)
                yield first, raw
            else:
                source.fill(file, position, raw)
                yield first, raw[:, channel.offset : channel.offset + size]


def _opened(source: SourceFile, header: EdfHeader) -> AbstractContextManager[FileIO]:
    """A recording that is still being written may grow while it is read."""
    return source.opened(same_start=RECORD_COUNT_OFFSET if header.unfinished else 0)
