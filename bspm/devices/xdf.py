"""Lab Streaming Layer's XDF files, through pyxdf."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from bspm.devices.channels import check_channel_count, printable
from bspm.devices.matrix import from_matrix
from bspm.devices.source import SourceFile, library_errors
from bspm.devices.stored import Spool, Transposed
from bspm.model.arrays import Floats
from bspm.model.errors import InputError, MissingOptionError, check_choice, listing
from bspm.model.recording import Event, Recording, Segment
from bspm.model.settings.reading import ReadingSettings

XDF_MAGIC = b"XDF:"
_SHORTEST_GAP_S = 0.1  # the stamps of a steady stream jitter by some tens of milliseconds
_SHORTEST_GAP_SAMPLES = 5

Stream = dict[str, Any]


def read_xdf(source: SourceFile, reading: ReadingSettings) -> Recording:
    notes: list[str] = []
    streams, spools = _load(source, notes)
    stream = _choose(source.name, [s for s in streams if s["info"]["stream_id"] in spools], reading, notes)
    values, stamps = spools[stream["info"]["stream_id"]], stream["time_stamps"]
    if len(stamps) != values.shape[0]:
        raise InputError(
            f"{source.name} has {len(stamps)} times for {values.shape[0]} samples: copy it again."
        )
    channels = _children(stream["info"], "desc", "channels", "channel")
    if len(channels) != values.shape[1]:
        channels = [{}] * values.shape[1]
    units = [_text(channel, "unit") for channel in channels]
    recording = from_matrix(
        source.name,
        Transposed(values),
        reading,
        notes,
        format="XDF",
        labels=[_text(channel, "label") for channel in channels],
        units=units,
        rate_hz=float(_text(stream["info"], "nominal_srate")),
    )
    markers = [other for other in streams if other["info"]["stream_id"] not in spools]
    return replace(recording, segments=_segments(stamps, recording.rate_hz), events=_events(markers, stamps))


def _load(source: SourceFile, notes: list[str]) -> tuple[list[Stream], dict[int, Spool]]:
    """Every stream, with the values of the regular numeric ones diverted to disk."""
    try:
        import pyxdf
    except ImportError:
        raise InputError(
            f"{source.name} is XDF, which needs pyxdf: pip install 'bspm-suite[live]'."
        ) from None
    spools: dict[int, Spool] = {}

    def divert(values: Any, stamps: Floats, header: Stream, stream_id: int) -> tuple[Any, Floats, Stream]:
        if (
            not isinstance(values, np.ndarray)
            or not len(values)
            or not float(_text(header["info"], "nominal_srate"))
        ):
            return values, stamps, header
        if stream_id not in spools:
            check_channel_count(source.name, values.shape[1])
            spools[stream_id] = Spool(values.shape[1])
        spools[stream_id].append(values)
        return np.empty((len(values), 0)), stamps, header

    with library_errors(source.name, "XDF"), source.path.open("rb") as file, _damage_noted(notes):
        # Smoothing the times would hide the gaps.
        streams, _ = pyxdf.load_xdf(file, on_chunk=divert, dejitter_timestamps=False)
    source.check_unchanged()
    return streams, spools


@contextmanager
def _damage_noted(notes: list[str]) -> Iterator[None]:
    """pyxdf skips a damaged chunk and only logs it."""

    def note(record: logging.LogRecord) -> bool:
        text = "Parts of the file are damaged, and were left out."
        if record.levelno >= logging.ERROR and text not in notes:
            notes.append(text)
        return False

    logger = logging.getLogger("pyxdf.pyxdf")
    logger.addFilter(note)
    try:
        yield
    finally:
        logger.removeFilter(note)


def _choose(name: str, streams: list[Stream], reading: ReadingSettings, notes: list[str]) -> Stream:
    """The stream that the user names, else the one with the most channels."""
    if not streams:
        raise InputError(
            f"{name} holds no signals, only markers or empty streams: open the recording itself."
        )
    names = [_text(stream["info"], "name") for stream in streams]
    named = {
        text if names.count(text) == 1 else f"{text} ({stream['info']['stream_id']})": stream
        for text, stream in zip(names, streams, strict=True)
    }
    if reading.variable:
        check_choice(f"stream in {name}", reading.variable, named)
        return named[reading.variable]
    widths = {text: int(_text(stream["info"], "channel_count")) for text, stream in named.items()}
    widest = [text for text, width in widths.items() if width == max(widths.values())]
    if len(widest) > 1:
        raise MissingOptionError(
            f"{name} holds several signals ({listing(named, 8)}): name one as `variable` in [reading].",
            "variable",
        )
    if len(named) > 1:
        notes.append(f"Of the streams {listing(named, 8)}, {widest[0]} was read; `variable` chooses another.")
    return named[widest[0]]


def _children(node: Any, *path: str) -> list[Any]:
    """pyxdf gives XML as dictionaries of lists."""
    found = [node]
    for key in path:
        found = (found[0].get(key) or []) if found and isinstance(found[0], dict) else []
    return found


def _text(node: Any, key: str) -> str:
    found = _children(node, key)
    return printable(found[0]) if found and isinstance(found[0], str) else ""


def shortest_gap_s(rate_hz: float) -> float:
    """Time stamps further apart than this have a break between them."""
    return max(_SHORTEST_GAP_S, _SHORTEST_GAP_SAMPLES / rate_hz)


def _segments(stamps: Floats, rate_hz: float) -> tuple[Segment, ...]:
    jumps = np.abs(np.diff(stamps)) > shortest_gap_s(rate_hz)
    starts = [0, *(np.flatnonzero(jumps) + 1).tolist()]
    segments, earliest_s = [], 0.0
    for start, stop in zip(starts, [*starts[1:], len(stamps)], strict=True):
        segments.append(Segment(start, stop, max(earliest_s, float(stamps[start] - stamps[0]))))
        earliest_s = segments[-1].start_s + (stop - start) / rate_hz
    return tuple(segments)


def _events(markers: list[Stream], stamps: Floats) -> tuple[Event, ...]:
    """Each marker within the signal's time, at the nearest sample."""
    events = []
    rising = np.maximum.accumulate(stamps)
    for stream in markers:
        samples = np.interp(stream["time_stamps"], rising, np.arange(len(stamps)), left=-1, right=-1)
        for sample, values in zip(np.atleast_1d(samples), stream["time_series"], strict=True):
            if sample >= 0:
                events.append(Event(round(sample), printable(" ".join(map(str, values)))))
    return tuple(sorted(events, key=lambda event: event.sample))
