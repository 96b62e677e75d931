"""Which two studies are compared, and how. A is the current study."""

from dataclasses import dataclass, field, replace
from typing import Any

from bspm.figures.skin import skin_of
from bspm.maps.choice import MapChoice
from bspm.maps.comparison import Comparison
from bspm.maps.pair import Pair
from bspm.model.errors import AnalysisError
from bspm.model.study import Study
from bspm.viewer.state.document import Document
from bspm.viewer.state.events import Change, Event
from bspm.viewer.state.session import Session


@dataclass(frozen=True, kw_only=True)
class CompareOptions:
    choice: MapChoice = field(default_factory=MapChoice)  # an immediate map takes the cursor's time
    lock: str = "qrs"
    magnify: bool = False


class Comparing:
    """`pair` and `comparison` raise `Pending` until the background work is done."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.changed = Event[None]()
        self.options = CompareOptions()
        self.other: Document | None = None  # B
        self._current: Document | None = None
        self._moment: tuple[Pair, MapChoice, Comparison] | None = None
        session.changed.subscribe(self._follow)
        self._follow(Change.STUDIES)

    @property
    def choice(self) -> MapChoice:
        choice = self.options.choice
        return replace(choice, time_ms=self.session.time_ms) if choice.kind == "immediate" else choice

    def set(self, **options: Any) -> None:
        if (options_now := replace(self.options, **options)) != self.options:
            self.options = options_now
            self.changed.emit(None)

    def choose_other(self, document: Document) -> None:
        """Choosing A swaps the two."""
        if document is not self.session.current:
            self.other = document
            self.changed.emit(None)
        elif self.other is not None:
            self.session.select(self.other)

    def studies(self) -> tuple[Study, Study]:
        if self.other is None:
            raise AnalysisError("A comparison takes two studies. Open another one.")
        if self.other.study.layout is None:
            raise AnalysisError("B has no electrode positions. Swap it with A to give it a layout.")
        return self.session.study, self.other.study

    def pair(self) -> Pair:
        return self.session.results.get("Comparing", _measured_pair, *self.studies(), self.options.lock)

    def comparison(self) -> Comparison:
        pair, choice = self.pair(), self.choice
        if choice.kind != "immediate":
            return self.session.results.get("Comparing", _drawable, pair, choice)
        if self._moment is None or self._moment[:2] != (pair, choice):  # quick enough to follow the cursor
            self._moment = pair, choice, pair.compare(choice)
        return self._moment[2]

    def _follow(self, changed: Change) -> None:
        """Where B is gone or has become A, the study that was A takes its place."""
        session, before = self.session, self._current
        others = [document for document in session.documents if document is not session.current]
        self._current = session.current
        if self.other not in others:
            self.other = before if before in others else next(iter(others), None)


def _measured_pair(a: Study, b: Study, lock: str) -> Pair:
    pair = Pair(a, b, lock=lock)
    _ = pair.intervals, pair.course  # it keeps them
    return pair


def _drawable(pair: Pair, choice: MapChoice) -> Comparison:
    """With the slow steps of drawing it already taken."""
    comparison = pair.compare(choice)
    for map in (comparison.a, comparison.b, comparison.difference):
        skin_of(map)
    _ = comparison.noise_limit
    return comparison
