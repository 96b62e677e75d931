"""An open study, with its history and its file."""

from collections import deque
from pathlib import Path
from typing import NamedTuple

from bspm.model.study import Study

MOST_UNDO_STEPS = 100


class Step(NamedTuple):
    label: str
    study: Study


class Document:
    """Studies never change and share what a correction leaves alone, so the history keeps them whole."""

    def __init__(self, study: Study, path: Path | None = None, *, unsaved: bool = False) -> None:
        self.study = study
        self.path = path
        self.saved: Study | None = None if unsaved else study  # what would be had again by reopening
        self.past: deque[Step] = deque(maxlen=MOST_UNDO_STEPS)
        self.future: list[Step] = []

    @property
    def unsaved(self) -> bool:
        return self.study is not self.saved

    def revise(self, label: str, study: Study) -> None:
        self.past.append(Step(label, self.study))
        self.future.clear()
        self.study = study

    def undo(self) -> None:
        if self.past:
            label, earlier = self.past.pop()
            self.future.append(Step(label, self.study))
            self.study = earlier

    def redo(self) -> None:
        if self.future:
            label, later = self.future.pop()
            self.past.append(Step(label, self.study))
            self.study = later
