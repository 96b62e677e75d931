"""The cells of a table of numbers, in the spelling of one file."""

import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from bspm.devices.channels import printable
from bspm.devices.text import DELIMITERS
from bspm.model.errors import InputError, MissingOptionError
from bspm.model.settings.reading import ReadingSettings

_MISSING = frozenset({"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "inf", "-inf", "+inf", "-nan"})
SHEET_ERROR = re.compile(r"#(N/A|[A-ZÀ-Ž][A-ZÀ-Ž0_/]+[!?])")  # such as #DIV/0!, in any language
_GROUP_SPACES = " \xa0\u202f\u2009'’"
_ANY_NUMBER = re.compile(
    rf"[-+−]?(\d{{1,3}}([{_GROUP_SPACES}]\d{{3}})+[.,]?\d*|[.,]?\d[\d.,]*)([eE][-+−]?\d+)?"
)
_CLOCK = re.compile(r"(?:[-\d./]{8,10}[ T])?(?:(\d{1,3}):)?(\d\d?):(\d\d(?:[.,]\d+)?)Z?")
_LIKE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SMALL_WHOLE = re.compile(r"[-+]?[1-9]\d{0,2}")
_STRICT = {
    mark: re.compile(
        rf"[-+]?((\d{{1,3}}([{group}{_GROUP_SPACES}]\d{{3}})+|\d+)([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    decimal: str

    def value(self, cell: str) -> float:
        """NaN for an empty cell, seconds for a clock time, and ValueError for anything else."""
        cell = cell.replace("−", "-")
        if _STRICT[self.decimal].fullmatch(cell) and not re.match(rf"[-+]?0[^\d{self.decimal}eE]", cell):
            return float(re.sub(rf"[^-+\deE{self.decimal}]", "", cell).replace(",", "."))
        if _is_missing(cell):
            return math.nan
        if clock := _CLOCK.fullmatch(cell):
            return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
        raise ValueError(cell)


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = re.sub(r"[ \t]+", " ", line.strip())
    cells = line.split(delimiter)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return [line]
    return [cell.strip() for cell in cells]


def trimmed(cells: Sequence[str]) -> list[str]:
    """Without the empty cells at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return list(cells[:end])


def is_value(cell: str) -> bool:
    return bool(_ANY_NUMBER.fullmatch(cell) or _is_missing(cell) or _CLOCK.fullmatch(cell))


def _is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or bool(SHEET_ERROR.fullmatch(cell))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def is_data(cells: Sequence[str]) -> bool:
    """Numbers, perhaps after a label."""
    values = cells[1:] if len(cells) > 1 else cells
    return any(_ANY_NUMBER.fullmatch(cell) for cell in cells) and all(map(is_value, values))


def find_delimiter(name: str, lines: Sequence[str], reading: ReadingSettings) -> str:
    """The first delimiter that makes numbers of most of `lines`; for a single column, one that is absent."""
    given = reading.delimiter != "auto"
    for delimiter in [DELIMITERS[reading.delimiter]] if given else DELIMITERS.values():
        if delimiter == "," and reading.decimal == "comma" and not given and not any('"' in x for x in lines):
            continue
        rows = [split(line, delimiter) for line in lines]
        if 2 * sum(is_data(row) and (given or len(row) > 1) for row in rows) >= len(rows):
            return delimiter
    if not given and 2 * sum(is_data([line.strip().strip('"')]) for line in lines) >= len(lines):
        return "\t"
    hint = f" separated by {reading.delimiter}s" if given else ""
    raise InputError(
        f"{name} is text, but no table of numbers{hint} (one line starts {printable(lines[0][:40])!r}): "
        "give a recording, such as a BDF, EDF or CSV file of samples."
    )


def find_decimal(name: str, rows: Sequence[Sequence[str]], delimiter: str, reading: ReadingSettings) -> str:
    """The decimal mark. Where 1,234 could as well be a thousand and more, the user is asked."""
    if reading.decimal != "auto":
        return "," if reading.decimal == "comma" else "."
    marked = [
        cell for row in rows for cell in row if ("." in cell or "," in cell) and _ANY_NUMBER.fullmatch(cell)
    ]
    votes = {".": 0, ",": 0}
    for cell in marked:
        last = max(".,", key=cell.rfind)
        if cell.count(last) == 1 and not _LIKE_THOUSANDS.fullmatch(cell):
            votes[last] += 1
    if any(votes.values()) or not marked:
        return max(votes, key=votes.__getitem__)
    mark = "," if "," in marked[0] else "."
    mixed = any(
        any(map(_LIKE_THOUSANDS.fullmatch, column)) and any(map(_SMALL_WHOLE.fullmatch, column))
        for column in zip(*rows, strict=False)
    )
    if mixed and (mark == "," or delimiter != ","):
        raise MissingOptionError(
            f"In {name}, {marked[0]} may hold a decimal mark or a thousands separator: "
            "set `decimal` to point or comma in [reading].",
            "decimal",
        )
    return mark
