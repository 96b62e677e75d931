"""BioSemi ActiView's TCP stream: 3-byte values, all channels of a sample together, and nothing else."""

import socket
import time
from collections.abc import Sequence

import numpy as np

from bspm.devices.biosemi_status import unsigned
from bspm.devices.streams import framing
from bspm.devices.streams.stream import POLL_S, Block, Description, DroppedError, given_labels
from bspm.model.arrays import Ints
from bspm.model.errors import InputError, listing
from bspm.model.leads import ACTIVETWO_PINS
from bspm.model.settings import Settings

VALUE_BYTES = 3
USUAL_RATE_HZ = 2048.0

_EXG = tuple(f"EXG{number}" for number in range(1, 9))
_SENSORS = ("GSR1", "GSR2", "Erg1", "Erg2", "Resp", "Plet", "Temp")
_BANK = 32
_CONNECT_S = 2.0
_LOOK_S, _LOOK_BYTES = 1.0, 1 << 20  # held back after connecting, until the channels are counted
_MOST_BYTES = 1 << 22  # taken at once


class ActiView:
    def __init__(self, address: str, settings: Settings, electrodes: Sequence[str]) -> None:
        """`electrodes` are the layout's labels, which name the channels if they are as many."""
        self.name = f"ActiView at {address}"
        self._address = _host_and_port(address)
        self._reading, self._live, self._electrodes = settings.reading, settings.live, tuple(electrodes)
        if self._reading.unit != "auto":
            raise InputError("ActiView sends steps, not a unit: give the size of a step with --step-nv.")
        self._socket: socket.socket | None = None
        self._waiting = bytearray()
        self._count = 0  # of the channels, Status included; 0 until it is known
        self._has_status = False

    def open(self) -> Description:
        self.close()
        try:
            self._socket = socket.create_connection(self._address, _CONNECT_S)
        except (OSError, UnicodeError) as error:
            raise DroppedError(f"{self.name} does not answer ({_cause(error)})") from error
        self._socket.settimeout(POLL_S)
        values, notes = self._first_values(), list[str]()
        count = self._counted(values, notes)
        if not self._count:
            self._count, self._has_status = count, self._sends_status(values, count)
        rate_hz = self._reading.rate_hz or USUAL_RATE_HZ
        notes.append(
            f"ActiView does not state its rate or its step: {rate_hz:g} Hz and {self._live.step_nv:g} nV "
            "were taken (--rate-hz, --step-nv)."
        )
        return Description(
            labels=self._labels(count - self._has_status, notes),
            rate_hz=rate_hz,
            step_uv=self._live.step_nv / 1000,
            rate_is_stated=False,
            notes=tuple(notes),
        )

    def read(self) -> list[Block]:
        size = VALUE_BYTES * self._count
        if len(self._waiting) < size:
            self._receive()
        whole = len(self._waiting) // size * size
        if not whole:
            return []
        values = decoded(self._waiting[:whole]).reshape(-1, self._count).T
        del self._waiting[:whole]
        uv = values[: self._count - self._has_status] * (self._live.step_nv / 1000)
        return [Block(uv, values[-1] & 0xFFFFFF if self._has_status else None)]

    def close(self) -> None:
        """Part of a sample is of no use: the next connection starts with a whole one."""
        self._waiting.clear()
        if self._socket is not None:
            self._socket.close()

    def _receive(self) -> None:
        assert self._socket is not None
        try:
            data = self._socket.recv(_MOST_BYTES)
        except TimeoutError:
            return
        except OSError as error:
            raise DroppedError(f"The connection to {self.name} broke ({_cause(error)})") from error
        if not data:
            raise DroppedError(f"{self.name} closed the connection")
        self._waiting += data

    def _first_values(self) -> Ints:
        end = time.monotonic() + _LOOK_S
        try:
            while time.monotonic() < end and len(self._waiting) < _LOOK_BYTES:
                self._receive()
            while not self._waiting and time.monotonic() < end + _CONNECT_S:
                self._receive()
        except DroppedError:
            if not self._waiting:  # else `read` meets the drop again, once it has given these out
                raise
        if not self._waiting:
            raise DroppedError(f"{self.name} sends nothing")
        return decoded(self._waiting[: len(self._waiting) // VALUE_BYTES * VALUE_BYTES])

    def _counted(self, values: Ints, notes: list[str]) -> int:
        stated = self._count or self._reading.n_channels
        if stated and not self._live.check_channels:
            return stated
        count = framing.channel_count(values, stated)
        if framing.is_noise(values, count or 1):
            raise InputError(f"What {self.name} sends does not look like samples: check the port.")
        if count is None:
            raise InputError(f"The channels of {self.name} could not be counted: give --channels.")
        if self._count and count != self._count:
            raise InputError(f"{self.name} now sends {count} channels in place of {self._count}.")
        if stated and count != stated:
            raise InputError(
                f"{self.name} seems to send {count} channels, not {stated}: give --channels {count}, "
                "counting Status, or change what ActiView's TCP tab sends."
            )
        if not stated:
            notes.append(f"The stream's {count} channels were counted from its values (--channels).")
        return count

    def _sends_status(self, values: Ints, count: int) -> bool:
        if self._live.status_channel != "auto":
            return self._live.status_channel == "yes"
        named = len(self._reading.labels or self._electrodes)
        return count != named and framing.ends_in_status(values, count)

    def _labels(self, count: int, notes: list[str]) -> tuple[str, ...]:
        if self._reading.labels:
            return given_labels(self.name, self._reading.labels, count)
        pins = biosemi_labels(count)
        # A layout of pins may list them in any order, but the amplifier sends them in its own.
        own = [label for label in ACTIVETWO_PINS + _EXG + _SENSORS if label in self._electrodes]
        if count == len(self._electrodes):
            labels = tuple(own) if len(own) == count else self._electrodes
        else:
            labels = pins or tuple(map(str, range(1, count + 1)))
        notes.append(
            f"The channels were taken to be {listing(labels, 3)}, ending in {labels[-1]}"
            f"{' and Status' * self._has_status}; `labels` in [reading] names them otherwise."
        )
        return labels


def biosemi_labels(count: int) -> tuple[str, ...]:
    """Whole banks of pins, then perhaps the eight EXG and the seven sensors. Empty if none add up."""
    for extra in ((), _EXG, _SENSORS, _EXG + _SENSORS):
        pins = count - len(extra)
        if 0 < pins <= len(ACTIVETWO_PINS) and pins % _BANK == 0:
            return ACTIVETWO_PINS[:pins] + extra
    return ()


def decoded(data: bytes | bytearray) -> Ints:
    return unsigned(np.frombuffer(data, np.uint8), VALUE_BYTES) << 8 >> 8


def _host_and_port(address: str) -> tuple[str, int]:
    host, _, port = address.strip().rpartition(":")
    if not host or not port.isdecimal() or not 0 < int(port) < 2**16:
        raise InputError(f"ActiView's address is {address!r}, but must be HOST:PORT, as in 127.0.0.1:8888.")
    return host.strip("[]"), int(port)


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
