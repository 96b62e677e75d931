"""Two ways to run a function on many jobs, in neither of which a dying worker stops the rest."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from bspm.model.errors import AnalysisError, InputError

Job = TypeVar("Job")
Outcomes = Generator[tuple[Job, Any] | None, None, None]
"""Each job with its result or its exception, as it ends. None in between lets the caller stop."""

ONE_THREAD = dict.fromkeys(
    ("BSPM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"
)

_TICK_S = 0.25
_CONNECT_S = 10
_NO_WORKERS_S = 300  # long enough for a cluster's queue to start one
_DIED = "The worker died on this file: it may have run out of memory, so try fewer workers."


def on_this_machine(function: Callable[[Job], Any], jobs: Sequence[Job], workers: int) -> Outcomes[Job]:
    """Each worker is a pool of its own, so that a crash is blamed on its one job, which gets a second try."""
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    waiting = [(job, False) for job in reversed(jobs)]
    idle: list[ProcessPoolExecutor] = []
    running: dict[Future[Any], tuple[ProcessPoolExecutor, Job, bool]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                pool = idle.pop() if idle else ProcessPoolExecutor(1, context, _start_worker, (lifeline,))
                with suppress(BrokenProcessPool):  # it died while it was idle
                    future = pool.submit(function, waiting[-1][0])
                    running[future] = pool, *waiting.pop()
            for future in wait(running, _TICK_S, FIRST_COMPLETED).done:
                pool, job, retried = running.pop(future)
                if not isinstance(future.exception(), BrokenProcessPool):
                    idle.append(pool)
                    yield job, future.exception() or future.result()
                elif retried:
                    yield job, AnalysisError(_DIED)
                else:
                    waiting.append((job, True))
            yield None
    finally:
        held.close()
        for pool in [*idle, *(pool for pool, _, _ in running.values())]:
            pool.shutdown()
        lifeline.close()


def _start_worker(lifeline: Connection) -> None:
    """The worker ends when the other end of `lifeline` closes, as it does even if the batch is killed."""

    def watch() -> None:
        multiprocessing.connection.wait([lifeline])
        os._exit(0)

    os.environ.update(ONE_THREAD)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the batch itself to handle
    threading.Thread(target=watch, daemon=True).start()


def on_dask(function: Callable[[Job], Any], jobs: Sequence[Job], address: str) -> Outcomes[Job]:
    """The scheduler gives a lost worker's jobs to the others."""
    client = _connect(address)
    from distributed import KilledWorker

    with client:
        running = {client.submit(function, job, pure=False): job for job in jobs}
        staffed_at = time.monotonic()
        while running:
            time.sleep(_TICK_S)
            if client.status != "running":
                raise AnalysisError(
                    f"The scheduler at {address} went away: run the batch again to resume it."
                )
            for future in [
                future for future in running if future.status in ("finished", "error", "cancelled")
            ]:
                try:
                    outcome = future.result(timeout=_CONNECT_S)
                except TimeoutError:
                    continue  # its worker was lost with the result, and another is at it
                except KilledWorker:
                    outcome = AnalysisError(_DIED)
                except Exception as error:
                    outcome = error
                yield running.pop(future), outcome
            if client.scheduler_info().get("workers"):
                staffed_at = time.monotonic()
            elif time.monotonic() - staffed_at > _NO_WORKERS_S:
                raise AnalysisError(
                    f"The scheduler at {address} has had no workers for {_NO_WORKERS_S} s: "
                    "start some, and run the batch again to resume it."
                )
            yield None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("--scheduler needs Dask: pip install 'bspm-suite[cluster]'.") from error
    # The client logs a traceback when its scheduler goes away, which the batch says in one sentence.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}: check the address, such as tcp://HOST:8786."
        ) from error
