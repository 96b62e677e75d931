"""What every source of live samples gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from bspm.model.arrays import Floats, Ints
from bspm.model.errors import BspmError, InputError

POLL_S = 0.05
"""The longest that `Stream.read` waits."""


class DroppedError(BspmError):
    """The source cannot be reached now, but may be later."""


@dataclass(frozen=True, kw_only=True)
class Description:
    labels: tuple[str, ...]
    rate_hz: float
    step_uv: float  # at which the samples are stored
    simulated: bool = False
    rate_is_stated: bool = True  # by the source itself; if not, only the samples' pace can bear it out
    reference: str | None = None  # as `Recording.reference`
    bad_leads: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = field(default=(), compare=False)


class Block(NamedTuple):
    uv: Floats  # leads x samples, without a break among them
    status: Ints | None = None  # BioSemi's 24 bits for each sample
    after_break: bool = False


class Stream(Protocol):
    name: str

    def open(self) -> Description:
        """Connect, or connect again. Raises `DroppedError` within a few seconds if that fails."""

    def read(self) -> list[Block]:
        """What has arrived, if anything. Raises `DroppedError`, or `EOFError` where no more can come."""

    def close(self) -> None: ...


def given_labels(name: str, labels: Sequence[str], count: int) -> tuple[str, ...]:
    """The user's labels for a stream of `count` signals."""
    if len(labels) != count:
        raise InputError(f"{name} sends {count} signals, but `labels` names {len(labels)}: give one each.")
    return tuple(labels)
