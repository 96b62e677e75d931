"""Results to standard output; progress and remarks to standard error."""

import json
import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer

from bspm.model.progress import COMPILING, Progress

_UNITS = {
    "ms": "ms",
    "ms2": "ms²",
    "uv": "µV",
    "hz": "Hz",
    "s": "s",
    "mm": "mm",
    "deg": "°",
    "percent": "%",
    "bpm": "/min",
}
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str) -> None:
    """A remark for the person at the terminal. It never mixes with what a script reads."""
    print(_printable(text), file=sys.stderr, flush=True)


def say_saved(*paths: Path) -> None:
    say(f"Saved {' and '.join(map(str, paths))}")


def show(result: Mapping[str, Any], *, as_json: bool) -> None:
    """Print a result: as JSON, where an absent value is null, or as one line for each value."""
    plain = _plain(result)
    typer.echo(json.dumps(plain, indent=2) if as_json else _printable("\n".join(_lines(plain, ""))))


def table(header: Sequence[str], rows: Iterable[Sequence[object]], *, title: str = "") -> None:
    """Aligned columns, numbers to the right."""
    values = [_plain(list(row)) for row in rows]
    cells = [list(header), *([_text(value) for value in row] for row in values)]
    widths = [max(len(row[column]) for row in cells) for column in range(len(header))]
    is_text = [any(isinstance(row[column], str) for row in values) for column in range(len(header))]
    cells.insert(1, ["-" * width for width in widths])
    lines = [
        "  ".join(
            cell.ljust(width) if left else cell.rjust(width)
            for cell, width, left in zip(row, widths, is_text, strict=True)
        ).rstrip()
        for row in cells
    ]
    typer.echo(_printable("\n".join([title, *lines] if title else lines)))


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal, gone when the work is done; nothing in a pipe."""

    def explain(step: str) -> None:
        if step == COMPILING:
            say("This first run compiles the fast loops, which takes some seconds. Later runs will not.")

    if not sys.stderr.isatty():
        yield lambda step, done: explain(step)
        return
    from rich import progress
    from rich.console import Console

    columns = progress.TextColumn("{task.description:<28}", markup=False), progress.BarColumn()
    with progress.Progress(
        *columns, progress.TaskProgressColumn(), console=Console(stderr=True), transient=True
    ) as bar:
        task = bar.add_task("", total=1)

        def report(step: str, done: float) -> None:
            explain(step)
            bar.update(task, description=_printable(step), completed=done)

        yield report


def _plain(value: Any) -> Any:
    """`value` in the types that JSON has."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(member) for key, member in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(member) for member in value]
    if isinstance(value, float):
        return float(f"{value:.10g}") if math.isfinite(value) else None
    return value if value is None or isinstance(value, bool | int | str) else str(value)


def _lines(result: Mapping[str, Any], indent: str) -> Iterator[str]:
    named = [(*_name_and_unit(key), value) for key, value in result.items()]
    width = max((len(name) for name, _, value in named if not _is_block(value)), default=0)
    for name, unit, value in named:
        if not _is_block(value):
            unit = "" if value is None or isinstance(value, str) else unit
            yield f"{indent}{name:<{width}}  {_text(value)} {unit}".rstrip()
            continue
        yield f"{indent}{name} ({unit})" if unit else f"{indent}{name}"
        for member in [value] if isinstance(value, dict) else value:
            yield from _lines(member, indent + "  ") if isinstance(member, dict) else [f"{indent}  {member}"]


def _is_block(value: Any) -> bool:
    """Tables and lists of sentences get lines of their own."""
    if isinstance(value, list):
        return any(isinstance(member, dict) or " " in str(member) for member in value)
    return isinstance(value, dict) and bool(value)


def _name_and_unit(key: str) -> tuple[str, str]:
    if not re.fullmatch(r"[a-z][a-z0-9_]*", key):  # a user's label
        return key, ""
    if key.endswith("_mv_ms"):
        return key.removesuffix("_mv_ms").replace("_", " "), "mV·ms"
    name, _, last = key.rpartition("_")
    return (name.replace("_", " "), _UNITS[last]) if name and last in _UNITS else (key.replace("_", " "), "")


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1000 else f"{value:.0f}"
    if isinstance(value, list | dict):
        return ", ".join(map(_text, value)) or "none"
    return "-" if value is None else str(value)


def _printable(text: str) -> str:
    """A label from a file must not drive the terminal, nor fail on one that lacks its letters."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return _CONTROL.sub("?", text).encode(encoding, "replace").decode(encoding)
