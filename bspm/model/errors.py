"""The errors that bspm raises on purpose. Each message is one sentence that names the cause and the cure."""

from collections.abc import Iterable
from difflib import get_close_matches
from types import UnionType

_LONGEST_LISTING = 20


class BspmError(Exception):
    """Anything that the user can put right."""


class InputError(BspmError, ValueError):
    """A file, array or option cannot be used as it is."""


class MissingOptionError(InputError):
    """The file does not say something that only the user knows. `option` is the keyword that supplies it."""

    def __init__(self, message: str, option: str = "") -> None:
        super().__init__(message)
        self.option = option


class AnalysisError(BspmError, ValueError):
    """The input is well formed, but the result asked for cannot be taken from it."""


class OutputError(BspmError, OSError):
    """A result could not be written; whatever was there before is intact."""


class CancelledError(BspmError):
    """Raised by a progress callback to stop the work."""


def listing(names: Iterable[object], most: int = 4) -> str:
    """'A1, A2, A3, A4 and 60 more'."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def check_choice(what: str, value: str, choices: Iterable[str]) -> None:
    """The one wording for a name that is not among the choices."""
    choices = list(choices)
    if value not in choices:
        nearest = get_close_matches(str(value), choices, n=1)
        hint = f" (did you mean {nearest[0]!r}?)" if nearest else ""
        raise InputError(f"Unknown {what} {value!r}{hint}: choose from {listing(choices, _LONGEST_LISTING)}.")


def check_type(what: str, value: object, kind: type | UnionType, maker: str) -> None:
    """The one wording for a script that passes, say, a file's name where its content is meant."""
    if not isinstance(value, kind):
        raise InputError(f"The {what} must come from {maker}, but is a {type(value).__name__}.")
