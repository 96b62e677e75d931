"""BDF, BDF+, EDF and EDF+ recordings, read by window."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bspm.devices import biosemi_status
from bspm.devices.channels import distinct_labels, is_auxiliary, settle_rate, settle_unit, voltage_unit
from bspm.devices.edf_annotations import place, read_annotations, segments_of
from bspm.devices.edf_header import LENGTH_MARK, SIMULATED_MARK, Channel, EdfHeader, read_header
from bspm.devices.edf_records import channel_bytes, window_reader
from bspm.devices.own_marks import with_own_marks
from bspm.devices.source import SourceFile
from bspm.model.arrays import Floats
from bspm.model.errors import InputError, listing
from bspm.model.recording import Event, Header, Recording, Segment
from bspm.model.settings.reading import ReadingSettings

_SHORTEST_CLOCK_S = 5


def read_edf(source: SourceFile, reading: ReadingSettings) -> Recording:
    notes: list[str] = []
    header = read_header(source, notes)
    channels = _signal_channels(source.name, header, reading, notes)
    per_record = channels[0].per_record
    stated_hz = per_record / header.record_s
    rate_hz = settle_rate(source.name, stated_hz, reading, notes)
    labels = distinct_labels([channel.label for channel in channels], notes)
    gains, zeros = _calibration(source.name, channels, reading, notes)
    uncalibrated = [label for label, gain in zip(labels, gains, strict=True) if math.isnan(gain)]
    if uncalibrated:
        notes.append(f"The header gives no calibration for {listing(uncalibrated)}, which read as missing.")

    record_times, annotations = read_annotations(source, header, notes)
    segments = segments_of(source.name, header, record_times, per_record)
    first_s = record_times.get(0, 0.0)
    events = place([replace(a, onset_s=a.onset_s - first_s) for a in annotations], segments, stated_hz)
    n_samples = _length(header, per_record)
    segments[-1] = replace(segments[-1], stop=n_samples)
    segments = [replace(s, start_s=s.start_s * (stated_hz / rate_hz)) for s in segments]

    excluded: list[Event] = []
    if runs := _status(source, header, per_record, n_samples, notes):
        events += biosemi_status.triggers(runs)
        excluded = biosemi_status.faults(runs, rate_hz, notes)
        segments = _split(segments, biosemi_status.resumptions(runs), rate_hz, notes)
    digital = np.array([channel.digital for channel in channels])
    recording = Recording(
        labels=labels,
        rate_hz=rate_hz,
        n_samples=n_samples,
        reader=window_reader(source, header, channels, gains, zeros),
        segments=tuple(segments),
        events=tuple(sorted(events, key=lambda event: event.sample)),
        excluded=tuple(excluded),
        notes=tuple(notes),
        header=Header(header.format, header.fields["subject"], header.started, channels[0].filter),
        auxiliary=frozenset(label for label, c in zip(labels, channels, strict=True) if not _is_electrode(c)),
        bad_leads=dict.fromkeys(uncalibrated, "uncalibrated"),
        range_uv=np.sort(digital * gains[:, None] + zeros[:, None], axis=1),
        simulated=SIMULATED_MARK in header.fields["recording"],
    )
    if not channels[0].unit and _counts_seconds(recording):
        note = f"Channel {labels[0]} holds the time, and counts as no electrode."
        recording = replace(recording, auxiliary=recording.auxiliary | {labels[0]}, notes=(*notes, note))
    return with_own_marks(recording) if LENGTH_MARK in header.fields["recording"] else recording


def _counts_seconds(recording: Recording) -> bool:
    """Whether the first channel rises by one a second, as in the EDF files of g.tec's Simulink models."""
    if recording.duration_s < _SHORTEST_CLOCK_S or len(recording.labels) < 2:
        return False
    samples = np.linspace(0, 0.75 * recording.n_samples, 9).astype(int)  # the last record is padded
    values = np.array([recording.read(sample, sample + 1)[0, 0] for sample in samples])
    return bool(np.ptp(values - samples / recording.rate_hz) <= 1.5)  # it may be rounded to whole seconds


def _is_status(channel: Channel) -> bool:
    return channel.label.lower() == "status"


def _is_electrode(channel: Channel) -> bool:
    unclear = not channel.unit or channel.unit[-1] in "vV"
    return not is_auxiliary(channel.label) and (unclear or voltage_unit(channel.unit) is not None)


def _signal_channels(
    name: str, header: EdfHeader, reading: ReadingSettings, notes: list[str]
) -> list[Channel]:
    """Those at the rate that the user asks for, else at the rate of most electrodes."""
    signals = [c for c in header.channels if not c.is_annotation and not _is_status(c)]
    if not signals:
        raise InputError(f"{name} holds no signals, only annotations or triggers: open the recording itself.")
    if not header.record_s > 0:
        raise InputError(
            f"{name} gives its record length as {header.fields['record length']!r} seconds: "
            "the header is damaged, so copy or export it again."
        )
    votes = Counter(c.per_record for c in [c for c in signals if _is_electrode(c)] or signals)
    asked = [
        c.per_record for c in signals if math.isclose(c.per_record / header.record_s, reading.rate_hz or 0)
    ]
    chosen = asked[0] if asked else max(votes, key=lambda count: (votes[count], count))
    if others := [
        f"{c.label} ({c.per_record / header.record_s:g} Hz)" for c in signals if c.per_record != chosen
    ]:
        notes.append(
            f"Only the channels at {chosen / header.record_s:g} Hz were read. "
            f"Left out: {listing(others, 8)}; --rate-hz chooses another of these rates."
        )
    return [channel for channel in signals if channel.per_record == chosen]


def _calibration(
    name: str, channels: Sequence[Channel], reading: ReadingSettings, notes: list[str]
) -> tuple[Floats, Floats]:
    """Gain and zero of each channel, to µV. A sensor that measures no voltage keeps its own unit."""
    scales, assumed = [], []
    for channel in channels:
        unit = voltage_unit(channel.unit)
        if not _is_electrode(channel):
            scales.append(settle_unit(name, unit or "uV", ReadingSettings(), notes))
            continue
        if not channel.unit and reading.unit == "auto":
            unit = "uV"
            assumed.append(channel.label)
        scales.append(settle_unit(name, unit, reading, notes))
    if assumed:
        notes.append(f"The unit of {listing(assumed)} is blank, and µV was assumed; --unit gives another.")
    gains = np.array([channel.gain for channel in channels])
    zeros = np.array([c.physical[0] for c in channels]) - gains * [c.digital[0] for c in channels]
    return gains * scales, zeros * scales


def _length(header: EdfHeader, per_record: int) -> int:
    """The samples in the records, less the padding that our own writers declare."""
    stored = header.n_records * per_record
    declared = re.search(LENGTH_MARK + "([0-9]+)", header.fields["recording"])
    return int(declared[1]) if declared and stored - per_record < int(declared[1]) <= stored else stored


def _status(
    source: SourceFile, header: EdfHeader, per_record: int, n_samples: int, notes: list[str]
) -> biosemi_status.Runs | None:
    """The Status channel, on the signals' sample numbers."""
    channel = next(filter(_is_status, header.channels), None)
    if channel is None:
        return None
    blocks = (
        biosemi_status.unsigned(raw, header.sample_bytes) for _, raw in channel_bytes(source, header, channel)
    )
    runs = biosemi_status.find_runs(blocks, -(-n_samples * channel.per_record // per_record), notes)
    return replace(runs, starts=runs.starts * per_record // channel.per_record, n_samples=n_samples)


def _split(
    segments: Sequence[Segment], breaks: Sequence[int], rate_hz: float, notes: list[str]
) -> list[Segment]:
    """Cut the segments where the recording was paused."""
    if breaks:
        times = listing(f"{sample / rate_hz:.4g} s" for sample in breaks)
        notes.append(f"The recording was paused at {times}; the file does not say for how long.")
    pieces = []
    for segment in segments:
        starts = [segment.start, *sorted({b for b in breaks if segment.start < b < segment.stop})]
        for start, stop in zip(starts, [*starts[1:], segment.stop], strict=True):
            pieces.append(Segment(start, stop, segment.start_s + (start - segment.start) / rate_hz))
    return pieces
