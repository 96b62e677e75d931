"""The annotations of EDF+ and BDF+, and the gaps that their record times reveal."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from bspm.devices.edf_header import EdfHeader, decode_field
from bspm.devices.edf_records import channel_bytes
from bspm.devices.source import SourceFile
from bspm.model.errors import InputError
from bspm.model.recording import Event, Segment

_LIST = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{1,12}(?:\.\d*)?))?\x14(.*)", re.DOTALL)


@dataclass(frozen=True)
class Annotation:
    onset_s: float
    duration_s: float
    text: str


def read_annotations(
    source: SourceFile, header: EdfHeader, notes: list[str]
) -> tuple[dict[int, float], list[Annotation]]:
    """The start of each record that states one, and the annotations."""
    record_times: dict[int, float] = {}
    by_record: dict[int, list[Annotation]] = {}  # writers fill a record's channels before the next record
    damaged = 0
    channels = [channel for channel in header.channels if channel.is_annotation]
    for channel in channels:
        for first, block in channel_bytes(source, header, channel):
            for record, raw in enumerate(block, start=first):
                for index, item in enumerate(filter(None, raw.tobytes().rstrip(b"\0").split(b"\0"))):
                    match = _LIST.fullmatch(item)
                    if not match:
                        damaged += 1
                        continue
                    onset_s, texts = float(match[1]), match[3].split(b"\x14")
                    if index == 0 and channel is channels[0] and not texts[0]:
                        record_times[record] = onset_s
                    duration_s = float(match[2] or 0)
                    for text in filter(None, texts):
                        by_record.setdefault(record, []).append(
                            Annotation(onset_s, duration_s, decode_field(text))
                        )
    if damaged and "+" in header.format:
        notes.append(f"{damaged} damaged annotations were left out.")
    return record_times, [item for record in sorted(by_record) for item in by_record[record]]


def segments_of(
    name: str, header: EdfHeader, record_times: dict[int, float], per_record: int
) -> list[Segment]:
    """Runs of records that follow each other to within half a sample, timed from the first record."""
    if not header.format.endswith("+D"):
        return [Segment(0, header.n_records * per_record, 0.0)]
    starts = [0]
    slack_s = header.record_s / per_record / 2
    for record in range(header.n_records):
        if record not in record_times:
            raise InputError(f"{name} has gaps, but record {record + 1} has no time: export it again.")
        late_s = record_times[record] - record_times[starts[-1]] - (record - starts[-1]) * header.record_s
        if late_s < -header.record_s / 2:
            raise InputError(
                f"In {name}, record {record + 1} starts before the one ahead of it: export it again."
            )
        if abs(late_s) > slack_s:
            starts.append(record)
    return [
        Segment(start * per_record, stop * per_record, record_times[start] - record_times[0])
        for start, stop in zip(starts, [*starts[1:], header.n_records], strict=True)
    ]


def place(annotations: Iterable[Annotation], segments: Sequence[Segment], rate_hz: float) -> list[Event]:
    """Annotations at their samples. One that falls in a gap goes to the next sample recorded."""
    starts_s = [segment.start_s for segment in segments]

    def sample_at(time_s: float) -> int:
        segment = segments[max(0, bisect_right(starts_s, time_s) - 1)]
        return min(segment.start + max(0, round((time_s - segment.start_s) * rate_hz)), segment.stop)

    events = []
    for item in annotations:
        start, stop = sample_at(item.onset_s), sample_at(item.onset_s + item.duration_s)
        events.append(Event(min(start, segments[-1].stop - 1), item.text, max(0, stop - start)))
    return events
