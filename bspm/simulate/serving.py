"""A recording played as an amplifier's program would send it, on this machine's loopback."""

import os
import shlex
import socket
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from bspm.devices.streams.actiview import VALUE_BYTES
from bspm.devices.streams.lsl import SIMULATED_TAG, load_pylsl
from bspm.devices.streams.replay import status_of
from bspm.model.errors import InputError, check_choice
from bspm.model.recording import Recording
from bspm.model.settings.live import BIOSEMI_STEP_NV, LiveSettings

LOOPBACK = "127.0.0.1"
LSL_ON_LOOPBACK = f"""[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
MachineAddresses = {{{LOOPBACK}}}
ListenAddress = {LOOPBACK}
Interfaces = {{{LOOPBACK}}}
[log]
level = -2
"""
"""An lsl_api.cfg that keeps LSL's discovery on this machine."""

Ready = Callable[[str], object]
"""Hears the options of `bspm live` that reach the server."""

_BLOCK_S = 1 / 64
_TOP = 2**23 - 1
_DRAIN_S = 1.0  # for the last samples to leave an LSL outlet


def serve(recording: Recording, target: str, ready: Ready, *, speed: float = 1.0) -> None:
    """Play it once. `target` is "actiview" or "lsl", and after a colon perhaps the port or the name."""
    kind, _, where = target.partition(":")
    check_choice("server", kind, _SERVERS)
    server, usual = _SERVERS[kind]
    server(recording, where or usual, ready, LiveSettings(speed=speed).speed)


def _serve_actiview(recording: Recording, port: str, ready: Ready, speed: float) -> None:
    """With Status last. The clock starts with the first client, and runs on while there is none."""
    if not port.isdecimal() or int(port) >= 2**16:
        raise InputError(f"The port is {port!r}, but must be a number up to 65535; 0 takes a free one.")
    try:
        server = socket.create_server((LOOPBACK, int(port)))
    except OSError as error:
        raise InputError(
            f"Port {port} is not free ({os.strerror(error.errno or 0)}): choose another."
        ) from error
    with server:
        ready(
            f"--actiview {LOOPBACK}:{server.getsockname()[1]} --channels {len(recording.labels) + 1} "
            f"--rate-hz {recording.rate_hz:g}{' --simulated' * recording.simulated}"
        )
        clients = [server.accept()[0]]
        server.setblocking(False)
        try:
            for start, stop in _paced(recording, speed):
                clients = _sent_to([*clients, *_newcomers(server)], actiview_bytes(recording, start, stop))
        finally:
            for client in clients:
                client.close()


def actiview_bytes(recording: Recording, start: int, stop: int) -> bytes:
    steps = np.rint(np.nan_to_num(recording.read(start, stop)) * (1000 / BIOSEMI_STEP_NV)).clip(-_TOP, _TOP)
    values = np.vstack([steps, status_of(recording, start, stop)]).T.astype("<i4", order="C")
    return values.view(np.uint8).reshape(-1, 4)[:, :VALUE_BYTES].tobytes()


def _serve_lsl(recording: Recording, name: str, ready: Ready, speed: float) -> None:
    """As float32 µV. The clock starts with the first client."""
    with tempfile.TemporaryDirectory() as folder:
        # liblsl reads its configuration once, at its first use. A user's own takes precedence.
        path = Path(folder, "lsl_api.cfg")
        path.write_text(LSL_ON_LOOPBACK, encoding="ascii")
        os.environ.setdefault("LSLAPICFG", str(path))
        pylsl = load_pylsl()
        info = pylsl.StreamInfo(
            name, "ECG", len(recording.labels), recording.rate_hz, "float32", f"bspm {name}"
        )
        info.set_channel_labels(list(recording.labels))
        info.set_channel_units("microvolts")
        info.desc().append_child_value(SIMULATED_TAG, str(recording.simulated).lower())
        outlet = pylsl.StreamOutlet(info)
    ready(f"--lsl {shlex.quote(name)}")
    while not outlet.wait_for_consumers(0.2):  # in short waits, so that Ctrl-C is heard
        pass
    began = pylsl.local_clock()
    for start, stop in _paced(recording, speed):
        uv = np.ascontiguousarray(recording.read(start, stop, dtype=np.float32).T)
        outlet.push_chunk(uv, began + stop / recording.rate_hz)
    time.sleep(_DRAIN_S)


_SERVERS = {"actiview": (_serve_actiview, "8888"), "lsl": (_serve_lsl, "bspm")}
"""Each with its usual port or name."""


def _paced(recording: Recording, speed: float) -> Iterator[tuple[int, int]]:
    """Windows of samples, each when its last one is due."""
    size, began = max(round(_BLOCK_S * speed * recording.rate_hz), 1), time.monotonic()
    for start in range(0, recording.n_samples, size):
        stop = min(start + size, recording.n_samples)
        time.sleep(max(began + stop / recording.rate_hz / speed - time.monotonic(), 0))
        yield start, stop


def _newcomers(server: socket.socket) -> list[socket.socket]:
    try:
        client = server.accept()[0]
    except BlockingIOError:
        return []
    client.setblocking(True)
    return [client]


def _sent_to(clients: list[socket.socket], data: bytes) -> list[socket.socket]:
    """The clients that are still there."""
    reached = []
    for client in clients:
        try:
            client.sendall(data)
            reached.append(client)
        except OSError:
            client.close()
    return reached
