"""Work shared between the cores. The result never depends on how many there are."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_MOST_THREADS = 8  # beyond this the disk or the memory is the limit

Done = Callable[[float], None]
"""Hears the share of the work that is finished. It may raise, to stop the work."""

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def cores() -> int:
    """Those that this process may use, which on a cluster's node are not all that it has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def thread_count() -> int:
    """BSPM_THREADS, or else the cores."""
    asked = os.environ.get("BSPM_THREADS", "")
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    return min(cores(), _MOST_THREADS)


def in_threads(
    work: Callable[[_Item], _Result], items: Sequence[_Item], done: Done | None = None
) -> list[_Result]:
    """`work` on each item, in order. `done` is called in this thread."""
    if 1 in (len(items), thread_count()) and done is None:  # starting a thread would only delay it
        return [work(item) for item in items]
    pool, results = ThreadPoolExecutor(thread_count()), []
    try:
        for result in pool.map(work, items):
            results.append(result)
            if done is not None:
                done(len(results) / len(items))
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def both(first: Callable[[], _Item], second: Callable[[], _Result]) -> tuple[_Item, _Result]:
    """The results of two pieces of work, done side by side."""
    if thread_count() == 1:
        return first(), second()
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(second)
        return first(), other.result()


def part_of(done: Done | None, start: float, end: float) -> Done | None:
    """For a piece of the work, which takes the whole from `start` to `end`."""
    return None if done is None else lambda share: done(start + share * (end - start))
