"""How long work reports back."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Takes the step's name and the share of the whole that is done. It may raise `CancelledError`."""

COMPILING = "Compiling, on this first run only"
"""The step that makes the first analysis after an installation take some seconds longer."""


def silent(step: str, done: float) -> None:
    """The progress callback of a caller who does not watch."""
