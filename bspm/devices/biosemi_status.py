"""BioSemi's Status channel: triggers in its low 16 bits, and the amplifier's flags above them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from bspm.model.arrays import Ints
from bspm.model.recording import Event

TRIGGER_BITS = 0xFFFF
NEW_EPOCH = 1 << 16
CMS_IN_RANGE = 1 << 20
BATTERY_LOW = 1 << 22
AMPLIFIER_BITS = 0xFE0000  # an amplifier sets some of these; a program that writes only triggers sets none
MAX_EVENTS = 100_000

_FAULTS = {"CMS out of range": (CMS_IN_RANGE, 0), "Battery low": (BATTERY_LOW, BATTERY_LOW)}


@dataclass(frozen=True)
class Runs:
    """A channel as the samples at which its value changes, and the values from there on."""

    starts: Ints
    values: Ints
    n_samples: int

    def spans(self, bits: int) -> Iterator[tuple[int, int, int]]:
        """Start, length and value of each stretch over which these bits stay the same."""
        values = self.values & bits
        new = np.flatnonzero(np.diff(values, prepend=-1))
        starts = self.starts[new]
        lengths = np.diff(starts, append=self.n_samples)
        return zip(map(int, starts), map(int, lengths), map(int, values[new]), strict=True)


def find_runs(blocks: Iterable[Ints], n_samples: int, notes: list[str]) -> Runs:
    """Of non-negative values. Trigger bits that never rest are dropped, to keep the result small."""
    starts, values = [], []
    done, last, changes = 0, -1, 0
    for block in blocks:
        if changes > MAX_EVENTS:
            block = block & ~TRIGGER_BITS
        new = np.flatnonzero(np.diff(block, prepend=block.dtype.type(last)))
        new = new[new < n_samples - done]
        starts.append(new + done)
        values.append(block[new])
        done, last, changes = done + len(block), block[-1], changes + len(new)
    if changes > MAX_EVENTS:
        notes.append(
            f"The trigger channel changes more than {MAX_EVENTS} times; later triggers were left out."
        )
    return Runs(np.concatenate(starts), np.concatenate(values), n_samples)


def unsigned(raw: Ints, width: int) -> Ints:
    """Little-endian bytes as bits, never scaled."""
    columns = raw.reshape(-1, width)
    bits = columns[:, 0].astype(np.int32)
    for byte in range(1, width):
        bits |= columns[:, byte].astype(np.int32) << 8 * byte
    return bits


def triggers(runs: Runs) -> list[Event]:
    return [
        Event(start, f"Trigger {code}", length, code)
        for start, length, code in runs.spans(TRIGGER_BITS)
        if code
    ]


def resumptions(runs: Runs) -> list[int]:
    """The samples at which recording went on after a pause."""
    return [start for start, _, bit in runs.spans(NEW_EPOCH) if bit and start]


def faults(runs: Runs, rate_hz: float, notes: list[str]) -> list[Event]:
    """The spans that the amplifier flags."""
    if not (runs.values & AMPLIFIER_BITS).any():
        return []
    events = []
    for text, (bit, faulty) in _FAULTS.items():
        spans = [Event(start, text, length) for start, length, value in runs.spans(bit) if value == faulty]
        if spans:
            seconds = sum(span.n_samples for span in spans) / rate_hz
            notes.append(
                f"{text} for {seconds:.4g} of {runs.n_samples / rate_hz:.4g} s, "
                f"first at {spans[0].sample / rate_hz:.4g} s."
            )
        events += spans
    return sorted(events, key=lambda event: event.sample)
