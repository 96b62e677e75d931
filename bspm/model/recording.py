"""A recording: what the file says about itself, and a way to read its samples by window."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from bspm.model.arrays import Floats, Result
from bspm.model.errors import InputError, listing

MAX_CHANNELS = 4096
MAX_RATE_HZ = 200_000

SampleReader = Callable[[int, Floats], None]
"""Fills `out` (channels x samples, C order, float32 or float64) with µV from sample `start` on.

The window always lies inside the recording. Several threads may call it at once.
"""


@dataclass(frozen=True)
class Segment:
    """Samples `start` to `stop`, recorded without a break, `start_s` after the recording began."""

    start: int
    stop: int
    start_s: float


@dataclass(frozen=True)
class Event:
    """A trigger, an annotation, or a span with the reason why it is excluded."""

    sample: int
    text: str
    n_samples: int = 0
    code: int | None = None


@dataclass(frozen=True)
class Header:
    """For display only. `subject` may be a patient's name, and never enters a study."""

    format: str = "array"
    subject: str = field(default="", repr=False)
    started: str = ""
    filters: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Recording(Result):
    """Signal channels at one rate. The samples stay where they are until `read` asks for them."""

    labels: tuple[str, ...]
    rate_hz: float
    n_samples: int
    reader: SampleReader = field(repr=False)
    segments: tuple[Segment, ...] = ()  # left out, it becomes one segment
    events: tuple[Event, ...] = field(default=(), repr=False)
    excluded: tuple[Event, ...] = ()  # spans that the amplifier itself marks as invalid
    notes: tuple[str, ...] = ()  # what was assumed or repaired
    header: Header = field(default_factory=Header)
    path: Path | None = None
    options: Mapping[str, Any] = field(default_factory=dict)  # the keywords that open it again, as JSON
    auxiliary: frozenset[str] = frozenset()  # channels that are no electrodes: respiration, temperature
    bad_leads: Mapping[str, str] = field(default_factory=dict)  # by the file's word, with the reason
    range_uv: Floats | None = field(default=None, repr=False)  # channels x (lowest, highest) storable
    reference: str | None = None  # "wilson" where the format defines the potentials so
    one_beat: bool = False  # the format holds one averaged beat
    marks_ms: Mapping[str, float] = field(default_factory=dict)  # the file's own wave limits
    simulated: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.rate_hz <= MAX_RATE_HZ:
            raise InputError(f"The rate is {self.rate_hz} Hz, but must be above 0 and at most {MAX_RATE_HZ}.")
        if not 0 < len(self.labels) <= MAX_CHANNELS:
            raise InputError(
                f"The recording has {len(self.labels)} channels, but 1 to {MAX_CHANNELS} can be read: "
                "are its leads and samples the right way round?"
            )
        if repeated := [label for label, count in Counter(self.labels).items() if count > 1]:
            raise InputError(f"Each lead needs a label of its own, but {listing(repeated)} is repeated.")
        if not self.segments:
            object.__setattr__(self, "segments", (Segment(0, self.n_samples, 0.0),))

    @classmethod
    def from_array(cls, uv: ArrayLike, *, rate_hz: float, labels: Sequence[str] | None = None) -> Self:
        """A recording of a copy of `uv`: leads x samples, in µV. Labels default to 1, 2, 3 ..."""
        try:
            samples = np.array(uv, dtype=float, ndmin=2)
        except (TypeError, ValueError) as error:
            raise InputError(f"The samples must be an array of numbers ({error}).") from error
        if samples.ndim != 2 or not samples.size:
            raise InputError(f"The samples must be leads x samples, but their shape is {samples.shape}.")
        names = tuple(map(str, range(1, len(samples) + 1) if labels is None else labels))
        if len(names) != len(samples):
            raise InputError(
                f"There are {len(names)} labels for {len(samples)} rows: the array must be leads x samples."
            )
        return cls(
            labels=names, rate_hz=float(rate_hz), n_samples=samples.shape[1], reader=array_reader(samples)
        )

    @property
    def duration_s(self) -> float:
        """The time recorded, without the gaps."""
        return self.n_samples / self.rate_hz

    def read(self, start: int = 0, stop: int | None = None, *, dtype: DTypeLike = np.float64) -> Floats:
        """µV as stored, leads x samples. A window that passes the end gives fewer samples."""
        if start < 0 or (stop is not None and stop < start):
            raise InputError(f"Cannot read samples {start} to {stop}: a window runs forward from 0 or later.")
        stop = self.n_samples if stop is None else min(int(stop), self.n_samples)
        out = np.empty((len(self.labels), max(0, stop - int(start))), dtype)
        if out.size:
            self.reader(int(start), out)
        return out


def array_reader(uv: Floats) -> SampleReader:
    """The reader of samples that are already in memory."""

    def read_into(start: int, out: Floats) -> None:
        out[:] = uv[:, start : start + out.shape[1]]

    return read_into
