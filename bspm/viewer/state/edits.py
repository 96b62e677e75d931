"""Changes to studies, made one after another in the background, each to the outcome of the one before."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from bspm.model.progress import Progress
from bspm.model.study import Study
from bspm.viewer.state.document import Document
from bspm.viewer.state.jobs import Job, Jobs


class Edit(NamedTuple):
    document: Document
    label: str
    work: Callable[[Study, Progress], Study]
    done: Callable[[Study], object]
    failed: Callable[[Exception], object]
    undoable: bool = True  # a save is not


class EditQueue:
    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._waiting: deque[Edit] = deque()  # the first is being made
        self._job: Job | None = None

    def add(self, edit: Edit) -> None:
        self._waiting.append(edit)
        self._start_next()

    def pending(self, document: Document) -> bool:
        return any(edit.document is document for edit in self._waiting)

    def last_pending(self, document: Document) -> str:
        """The name of the latest that can be withdrawn."""
        return next((edit.label for edit in self._undoable(document)), "")

    def withdraw_last(self, document: Document) -> None:
        """Drop the latest of a document's pending edits."""
        edit = self._undoable(document)[0]
        if self._job is not None and edit is self._waiting[0]:
            self._job.cancel()
        self._waiting.remove(edit)

    def _undoable(self, document: Document) -> list[Edit]:
        return [edit for edit in reversed(self._waiting) if edit.document is document and edit.undoable]

    def _start_next(self) -> None:
        if self._job is None and self._waiting:
            edit = self._waiting[0]
            self._job = self._jobs.start(
                edit.label,
                partial(edit.work, edit.document.study),
                partial(self._end, edit, edit.done),
                partial(self._end, edit, edit.failed),
            )

    def _end(self, edit: Edit, handle: Callable[..., object], outcome: object) -> None:
        self._job = None
        try:
            if self._waiting and self._waiting[0] is edit:
                self._waiting.popleft()
                handle(outcome)
        finally:
            self._start_next()
