"""The one way in which files are written: whole or not at all, and never over an input."""

import csv
import math
import os
import re
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from bspm.model.errors import BspmError, OutputError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def refuse_input(path: Path | str, inputs: Iterable[Path | str | None]) -> None:
    """Raise if `path` is one of `inputs`, under any name."""
    path = Path(path)
    for source in inputs:
        if source is not None and path.exists() and Path(source).exists() and path.samefile(source):
            raise OutputError(f"{path} is an input and would be overwritten: choose another name.")


@contextmanager
def replacing(path: Path | str, *, inputs: Iterable[Path | str | None] = ()) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which takes the place of `path` once it is complete."""
    path = Path(path)
    refuse_input(path, inputs)
    if path.is_dir():
        raise OutputError(f"{path} is a folder: give the name of a file.")
    scratch = path.with_name(f".partial-{secrets.token_hex(4)}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
    except BspmError:
        raise
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise OutputError(f"Could not write {path}: {cause}.") from error
    finally:
        if scratch.exists():
            scratch.unlink()


def write_csv(path: Path | str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A UTF-8 table. None and NaN are empty cells, and no text can run as a spreadsheet formula."""
    with replacing(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(map(csv_cell, header))
        writer.writerows(map(csv_cell, row) for row in rows)


def csv_cell(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    return value


def safe_name(text: str) -> str:
    """A user's label as a file name that stays in its folder on any system."""
    name = re.sub(r"[^\w.\- ]", "_", text).strip(". ").lstrip("-")[:100] or "unnamed"
    return f"_{name}" if _WINDOWS_DEVICES.match(name) else name
