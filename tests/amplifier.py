"""An ActiView server for the tests, written from the protocol and sharing no code with the product."""

import socket
import threading
import time
from contextlib import contextmanager, suppress
from functools import cache

import numpy as np

import bspm
from bspm.simulate.recording import simulate

RATE_HZ, LAYOUT = 512, "activetwo64"
CMS_IN_RANGE = 1 << 20


@cache
def simulated(seconds=40, **options):
    return simulate(bspm.read_layout(LAYOUT), seconds=seconds, rate_hz=RATE_HZ, **options)


def steps_of(recording, step_uv=1 / 32):
    return np.rint(recording.read() / step_uv).astype(int)


def encoded(steps):
    """Channels x samples as ActiView sends them."""
    values = steps.T.ravel() % 2**24
    return np.column_stack([values % 256, values // 256 % 256, values // 65536]).astype(np.uint8).tobytes()


@contextmanager
def actiview(*connections, bytes_per_s=None, hold=False):
    """Yields its address. Each client in turn gets one of `connections`, cut at arbitrary bytes.

    With `hold`, the last connection then stays open and silent.
    """
    done, rng = threading.Event(), np.random.default_rng(0)

    def send(client, data):
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        at, began = 0, time.monotonic()
        while at < len(data) and not done.is_set():
            size = int(rng.choice([1, 2, 7, 100, 1459, 5003]))
            client.sendall(data[at : at + size])
            at += size
            if bytes_per_s:
                time.sleep(max(began + at / bytes_per_s - time.monotonic(), 0))

    def accepted():
        while not done.is_set():
            with suppress(TimeoutError):
                return server.accept()[0]
        raise OSError

    def serve():
        for number, data in enumerate(connections, start=1):
            with suppress(OSError), accepted() as client:
                send(client, data)
                if hold and number == len(connections):
                    done.wait()

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(0.05)
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        try:
            yield f"127.0.0.1:{server.getsockname()[1]}"
        finally:
            done.set()
            thread.join(10)


def until(condition, seconds=90):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.02)


def difference_uv(live, offline):
    """The RMS over all leads, on the samples around the fiducial point that both templates have."""
    assert live.labels == offline.labels
    ours, theirs = (round(each.fiducial_ms * each.rate_hz / 1000) for each in (live, offline))
    around = np.arange(-min(ours, theirs), min(live.uv.shape[1] - ours, offline.uv.shape[1] - theirs))
    return np.sqrt(np.mean((live.uv[:, ours + around] - offline.uv[:, theirs + around]) ** 2))
