"""A Lab Streaming Layer stream, through pylsl."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from types import ModuleType
from typing import Any

import numpy as np

from bspm.devices.biosemi_status import CMS_IN_RANGE, TRIGGER_BITS
from bspm.devices.channels import (
    check_channel_count,
    distinct_labels,
    is_auxiliary,
    printable,
    settle_rate,
    settle_unit,
    voltage_unit,
)
from bspm.devices.streams.stream import Block, Description, DroppedError, given_labels
from bspm.devices.xdf import shortest_gap_s
from bspm.model.arrays import Floats
from bspm.model.errors import InputError, listing
from bspm.model.settings import Settings
from bspm.model.settings.live import BIOSEMI_STEP_NV

SIMULATED_TAG = "simulated"

_RESOLVE_S = 1.5  # one round of LSL's queries
_OPEN_S = 3.0
_BUFFER_S = 60
_MOST_VALUES = 1 << 20  # taken at once
_TYPES = {1: np.float32, 2: np.float64, 4: np.int32, 5: np.int16}  # by LSL's channel format
_TRIGGER = "Trig1"  # BioSemi's app sends it first, and calls EXG1 EX1
_SHORT_EXG = re.compile(r"EX(?=[1-8]$)")


def load_pylsl() -> ModuleType:
    try:
        import pylsl
    except (ImportError, RuntimeError, OSError) as error:
        cause = str(error).strip().splitlines()[0].rstrip(".")
        raise InputError(
            f"Lab Streaming Layer needs pylsl, which did not load ({cause}): pip install 'bspm-suite[live]'."
        ) from error
    return pylsl


class Lsl:
    def __init__(self, name: str, settings: Settings, electrodes: Sequence[str]) -> None:
        """`electrodes` are the layout's labels, which name nameless channels if they are as many."""
        self.name = f"The LSL stream {name}"
        self._wanted, self._settings, self._electrodes = name, settings, tuple(electrodes)
        self._pylsl = load_pylsl()
        self._inlet: Any = None
        self._last_stamp = np.nan

    def open(self) -> Description:
        self.close()
        found = self._resolve()
        if found.channel_format() not in _TYPES or not found.nominal_srate():
            raise InputError(f"{self.name} holds markers, not a signal at a steady rate: name another.")
        check_channel_count(self.name, found.channel_count())
        self._inlet = self._pylsl.StreamInlet(found, max_buflen=_BUFFER_S)
        try:
            description = self._describe(self._inlet.info(_OPEN_S))
            self._inlet.open_stream(_OPEN_S)
        except RuntimeError as error:  # pylsl's base of a timeout and a loss
            raise DroppedError(f"{self.name} does not answer") from error
        count = found.channel_count()
        self._buffer = np.empty((_MOST_VALUES // count, count), _TYPES[found.channel_format()])
        self._gap_s, self._last_stamp = shortest_gap_s(description.rate_hz), np.nan
        return description

    def read(self) -> list[Block]:
        try:
            _, stamps = self._inlet.pull_chunk(0.0, len(self._buffer), self._buffer)
        except RuntimeError as error:
            raise DroppedError(f"{self.name} was lost") from error
        if not len(stamps):
            return []
        values = self._buffer[: len(stamps)].T
        gaps = np.flatnonzero(np.diff(stamps, prepend=self._last_stamp) > self._gap_s).tolist()
        self._last_stamp = stamps[-1]
        edges = sorted({0, *gaps, len(stamps)})
        return [self._block(values[:, start:stop], start in gaps) for start, stop in pairwise(edges)]

    def close(self) -> None:
        self._inlet = None  # pylsl disconnects as it goes

    def _block(self, values: Floats, after_break: bool) -> Block:
        status = None
        if self._trigger is not None:
            status = np.nan_to_num(values[self._trigger]).astype(np.int64) & TRIGGER_BITS | CMS_IN_RANGE
        return Block(values[self._rows] * self._scales[:, None], status, after_break)

    def _resolve(self) -> Any:
        # By listing them all, since a name goes into LSL's own query unescaped.
        streams = self._pylsl.resolve_streams(_RESOLVE_S)
        named = [stream for stream in streams if stream.name() == self._wanted]
        if len(named) > 1:
            hosts = listing(printable(stream.hostname()) for stream in named)
            raise InputError(f"{len(named)} LSL streams are named {self._wanted} (on {hosts}): rename one.")
        if not named:
            others = listing(sorted(printable(stream.name()) for stream in streams), 8) or "none"
            raise DroppedError(f"{self.name} was not found (streams seen: {others})")
        return named[0]

    def _describe(self, info: Any) -> Description:
        reading, step_nv, notes = self._settings.reading, self._settings.live.step_nv, list[str]()
        channels = list(_channels(info))
        if len(channels) != info.channel_count():
            channels = [("", "")] * info.channel_count()
        names = [name for name, _ in channels]
        self._trigger = names.index(_TRIGGER) if _TRIGGER in names else None
        self._rows = [row for row in range(len(names)) if row != self._trigger]
        labels = self._labels([names[row] for row in self._rows], notes)
        units = [channels[row][1] for row in self._rows]
        floats = np.issubdtype(_TYPES[info.channel_format()], np.floating)
        self._scales = self._scales_of(labels, units, floats, notes) * (step_nv / BIOSEMI_STEP_NV)
        if step_nv != BIOSEMI_STEP_NV:
            notes.append(f"The stream's values were scaled from {BIOSEMI_STEP_NV} nV a step to {step_nv:g}.")
        return Description(
            labels=labels,
            rate_hz=settle_rate(self.name, info.nominal_srate(), reading, notes),
            step_uv=step_nv / 1000,
            simulated=info.desc().child_value(SIMULATED_TAG) == "true",
            notes=tuple(notes),
        )

    def _labels(self, names: list[str], notes: list[str]) -> tuple[str, ...]:
        if self._settings.reading.labels:
            return given_labels(self.name, self._settings.reading.labels, len(names))
        if not any(names) and len(names) == len(self._electrodes):
            notes.append("The stream does not name its channels, so they were taken in the layout's order.")
            return self._electrodes
        kept = [name if name in self._electrodes else _SHORT_EXG.sub("EXG", name) for name in names]
        return distinct_labels(kept, notes)

    def _scales_of(self, labels: Sequence[str], units: list[str], floats: bool, notes: list[str]) -> Floats:
        """µV per value. LSL's convention for floats is µV, but integers may be any amplifier's steps."""
        reading, scales, assumed = self._settings.reading, [], []
        for label, text in zip(labels, units, strict=True):
            unit = voltage_unit(text)
            if unit is None and is_auxiliary(label):
                scales.append(1.0)
                continue
            if unit is None and floats and reading.unit == "auto":
                unit = "uV"
                assumed.append(label)
            scales.append(settle_unit(self.name, unit, reading, notes))
        if assumed:
            notes.append(f"No voltage unit is stated for {listing(assumed)}: µV was assumed (--unit).")
        return np.array(scales)


def _channels(info: Any) -> Iterator[tuple[str, str]]:
    """Each channel's label and unit."""
    channel = info.desc().child("channels").child("channel")
    while not channel.empty():
        yield printable(channel.child_value("label")), channel.child_value("unit")
        channel = channel.next_sibling("channel")
