"""Work in the background. Results, errors and progress are handed over in the thread that calls `deliver`."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar

from bspm.model.errors import CancelledError
from bspm.model.progress import Progress
from bspm.viewer.state.events import Event

T = TypeVar("T")

_STOP_WITHIN_S = 30.0  # a first run cannot be interrupted while it compiles


@dataclass(eq=False)
class Job:
    label: str
    quiet: bool = False  # too brief and too frequent for the status bar
    step: str = ""
    share: float | None = None  # how much is done; None until the work reports
    cancelled: bool = False
    thread: threading.Thread = field(init=False, repr=False)

    def cancel(self) -> None:
        """The work stops at its next report. If it finishes instead, its result is dropped."""
        self.cancelled = True

    def report(self, step: str, done: float) -> None:
        if self.cancelled:
            raise CancelledError(f"{self.label} was cancelled.")
        self.step, self.share = step, done


class Jobs:
    """Each job has a thread of its own, so that a long one never holds up a correction."""

    def __init__(self) -> None:
        self.running: list[Job] = []
        self.changed = Event[Job]()  # one started or ended
        self.wake: Callable[[], object] = lambda: None  # called from a job's thread: `deliver` is due
        self._outcomes: SimpleQueue[tuple[Job, Callable[[], object]]] = SimpleQueue()

    @property
    def latest(self) -> Job | None:
        """The one that the user is shown, and can cancel."""
        return next((job for job in reversed(self.running) if not job.quiet), None)

    def start(
        self,
        label: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        failed: Callable[[Exception], object] | None = None,
        *,
        quiet: bool = False,
    ) -> Job:
        """Run `work(progress)`, then `done(result)` or `failed(error)`.

        Without `failed`, `deliver` raises the error. `work` must touch neither widgets nor VTK objects.
        """
        job = Job(label, quiet)
        job.thread = threading.Thread(target=self._run, args=(job, work, done, failed or _raise), daemon=True)
        self.running.append(job)
        job.thread.start()
        self.changed.emit(job)
        return job

    def deliver(self) -> None:
        while not self._outcomes.empty():
            job, outcome = self._outcomes.get()
            self.running.remove(job)
            try:
                outcome()
            finally:
                self.changed.emit(job)

    def finish(self) -> None:
        """Block until all work is delivered, the work that this starts included."""
        while self.running:
            self.running[0].thread.join()
            self.deliver()

    def stop(self) -> None:
        """Cancel everything and wait for the threads, so that no file is left half written."""
        self.wake = lambda: None
        for job in self.running:
            job.cancel()
        for job in self.running:
            job.thread.join(_STOP_WITHIN_S)

    def _run(
        self,
        job: Job,
        work: Callable[[Progress], Any],
        done: Callable[..., object],
        failed: Callable[..., object],
    ) -> None:
        try:
            result = work(job.report)
            job.report(job.step, 1.0)
            outcome = partial(done, result)
        except Exception as error:
            outcome = partial(failed, error)
        self._outcomes.put((job, outcome))
        self.wake()


def _raise(error: Exception) -> None:
    raise error
