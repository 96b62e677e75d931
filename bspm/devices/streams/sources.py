"""The kinds of live source."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from bspm.devices.streams.actiview import ActiView
from bspm.devices.streams.lsl import Lsl
from bspm.devices.streams.replay import Replay
from bspm.devices.streams.stream import Stream
from bspm.model.settings import Settings


class Source(NamedTuple):
    title: str
    address: str  # what the user gives
    make: Callable[[str, Settings, Sequence[str]], Stream]  # from that, and the layout's labels


SOURCES = {
    "actiview": Source("ActiView", "HOST:PORT", ActiView),
    "lsl": Source("LSL", "Stream name", Lsl),
    "replay": Source("Replay", "File", Replay),
}
