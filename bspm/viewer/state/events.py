"""What can change, and the way in which views hear of it."""

from collections.abc import Callable
from enum import Flag, auto
from typing import Generic, TypeVar

T = TypeVar("T")


class Change(Flag):
    """Changes add up, so a hidden view can note them and catch up once."""

    NOTHING = 0
    STUDY = auto()  # the current study is another one, or was corrected
    STUDIES = auto()  # any study was opened, closed, corrected or saved
    TIME = auto()
    LEAD = auto()
    BEAT = auto()
    DISPLAY = auto()
    PLAYING = auto()
    THEME = auto()
    ALL = STUDY | STUDIES | TIME | LEAD | BEAT | DISPLAY | PLAYING | THEME


class Event(Generic[T]):
    """Calls its listeners with one value, in the order in which they subscribed."""

    def __init__(self) -> None:
        self._listeners: list[Callable[[T], object]] = []

    def subscribe(self, listener: Callable[[T], object]) -> None:
        self._listeners.append(listener)

    def unsubscribe(self, listener: Callable[[T], object]) -> None:
        self._listeners.remove(listener)

    def emit(self, value: T) -> None:
        for listener in tuple(self._listeners):
            listener(value)
