"""Opening a user's file, now and again later, with failures that name it."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from io import FileIO
from pathlib import Path
from typing import Any, Self

from numpy.typing import NDArray

from bspm.model.errors import BspmError, InputError

_HEAD_BYTES = 8192


class GeometryFileError(InputError):
    """A layout or a mesh was given in place of a recording."""


@dataclass(frozen=True)
class SourceFile:
    """A file as it was when it was first opened. No handle is held between reads."""

    path: Path
    size: int
    modified_ns: int
    head: bytes  # its first bytes, which tell the format

    @classmethod
    def at(cls, path: Path | str) -> Self:
        path = Path(path)
        try:
            status = path.stat()
            if stat.S_ISDIR(status.st_mode):
                raise InputError(f"{path} is a folder: give a file in it.")
            if not stat.S_ISREG(status.st_mode):
                raise InputError(f"{path} is a pipe or a device: save its contents to a file first.")
            with path.open("rb") as file:
                head = file.read(_HEAD_BYTES)
        except FileNotFoundError:
            raise InputError(f"{path} does not exist{_nearest_name(path)}: check the name.") from None
        except OSError as error:
            raise InputError(f"Could not open {path}: {error.strerror}.") from error
        return cls(path.absolute(), status.st_size, status.st_mtime_ns, head)

    @property
    def name(self) -> str:
        return self.path.name

    @contextmanager
    def opened(self, *, same_start: int = 0) -> Iterator[FileIO]:
        """The file, if it is unchanged. With `same_start` it may have grown behind that many bytes."""
        try:
            with FileIO(self.path) as file:
                yield file
                # Checked afterwards, so that a change during the read is caught too.
                status = os.fstat(file.fileno())
                if (status.st_size, status.st_mtime_ns) != (self.size, self.modified_ns):
                    file.seek(0)
                    grown = same_start and status.st_size > self.size
                    if not grown or file.read(same_start) != self.head[:same_start]:
                        raise self.changed()
        except BspmError:
            raise
        except OSError as error:
            cause = error.strerror or str(error)
            raise InputError(f"{self.path} can no longer be read ({cause}): open it again.") from error

    def fill(self, file: FileIO, offset: int, array: NDArray[Any]) -> None:
        """Read a contiguous array from `offset`, in full."""
        file.seek(offset)
        rest = array.reshape(-1).view("u1").data
        while len(rest):
            count = file.readinto(rest)
            if not count:
                raise self.changed()
            rest = rest[count:]

    def check_unchanged(self) -> None:
        with self.opened():
            pass

    def changed(self) -> InputError:
        return InputError(f"{self.path} has changed since it was opened: open it again.")


@contextmanager
def library_errors(name: str, kind: str) -> Iterator[None]:
    """Turn whatever another library raises on a damaged file into one sentence."""
    try:
        yield
    except BspmError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(
            f"{name} cannot be read as {kind} ({cause}): check that it is a whole copy."
        ) from error


def _nearest_name(path: Path) -> str:
    try:
        nearest = get_close_matches(path.name, [other.name for other in path.parent.iterdir()], 1, 0.8)
    except OSError:
        return ""
    return f" (did you mean {nearest[0]}?)" if nearest else ""
