"""Slow measures of a study: computed once, in the background, for all the panels that ask."""

import inspect
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

from bspm.model.errors import CancelledError
from bspm.model.progress import Progress
from bspm.viewer.state.events import Event
from bspm.viewer.state.jobs import Job, Jobs

T = TypeVar("T")

_MOST_KEPT = 32

Key = tuple[Callable[..., Any], tuple[Hashable, ...], tuple[tuple[str, Hashable], ...]]


class Pending(Exception):
    """The result is on its way: ask again after `Results.arrived`."""


class Results:
    def __init__(self, jobs: Jobs) -> None:
        self.arrived = Event[None]()
        self._jobs = jobs
        self._running: dict[Key, Job] = {}
        self._kept: dict[Key, Any] = {}  # a result or an error; the last used comes last

    def get(self, label: str, function: Callable[..., T], *args: Hashable, **options: Hashable) -> T:
        """`function(*args, **options)`, which is also given `progress` if it takes that."""
        key = (function, args, tuple(sorted(options.items())))
        if key in self._kept:
            outcome = self._kept[key] = self._kept.pop(key)
            if isinstance(outcome, Exception):
                raise outcome
            return outcome
        if key not in self._running:
            keep = partial(self._keep, key)
            self._running[key] = self._jobs.start(label, partial(_call, key), keep, keep)
        raise Pending

    def abandon(self, argument: object) -> None:
        """Stop the work on something that is no longer shown, and let go of its results."""
        for key in [key for key in (*self._running, *self._kept) if any(argument is arg for arg in key[1])]:
            self._kept.pop(key, None)
            if job := self._running.pop(key, None):
                job.cancel()

    def retry(self) -> None:
        """Forget what was cancelled, so that it starts again when next asked for."""
        self._kept = {key: kept for key, kept in self._kept.items() if not isinstance(kept, CancelledError)}
        self.arrived.emit(None)

    def _keep(self, key: Key, outcome: object) -> None:
        # After an undo, the same work may have started anew before the abandoned job has ended.
        if key in self._running and self._running[key] not in self._jobs.running:
            del self._running[key]
            self._kept[key] = outcome
            if len(self._kept) > _MOST_KEPT:
                del self._kept[next(iter(self._kept))]
        self.arrived.emit(None)


def _call(key: Key, progress: Progress) -> Any:
    function, args, options = key
    reports = "progress" in inspect.signature(function).parameters
    return function(*args, **dict(options), **({"progress": progress} if reports else {}))
