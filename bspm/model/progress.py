"""How long work reports back."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Takes the step's name and the share of the whole that is done. It may raise `CancelledError`."""


def silent(step: str, done: float) -> None:
    """The progress callback of a caller who does not watch."""
