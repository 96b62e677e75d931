"""Small tables with named columns, as spreadsheets save them."""

import csv
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass

from bspm.devices.channels import printable
from bspm.devices.text import DELIMITERS
from bspm.model.errors import InputError

_LONGEST_TITLE = 50  # lines above the header
_UNIT_IN_HEADING = re.compile(r"(.+?)(?:\s*[(\[]\s*(.*?)\s*[)\]]|[ _/](mm|cm|m))")


@dataclass(frozen=True)
class Table:
    title: tuple[str, ...]  # the lines above the header
    delimiter: str
    units: Mapping[str, str]  # every known column that is present -> the unit in its heading, or ""
    rows: tuple[tuple[int, Mapping[str, str]], ...]  # line number, and the cells of the known columns


def read_table(
    name: str, text: str, spellings: Mapping[str, Collection[str]], enough: Callable[[Collection[str]], bool]
) -> Table | None:
    """The table under the first line whose known columns are `enough`, or None if there is no such line.

    `spellings` gives the headings, in lower case and best first, that each column may have.
    """
    lines = text.split("\n")
    for index, line in enumerate(lines[:_LONGEST_TITLE]):
        for delimiter in DELIMITERS.values():
            headings = next(_cells(name, [line.lstrip("#% ")], delimiter, index))[1]
            columns = _columns(name, headings, spellings)
            if enough(columns):
                rows = _rows(name, lines[index + 1 :], delimiter, index + 1, headings, columns)
                units = {column: unit for column, (_, unit) in columns.items()}
                return Table(tuple(lines[:index]), delimiter, units, tuple(rows))
    return None


def _cells(name: str, lines: list[str], delimiter: str, above: int) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
    reader = csv.reader([line + "\n" for line in lines], delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield above + reader.line_num, [printable(cell) for cell in cells]
    except csv.Error as error:
        raise InputError(
            f"{name}, line {above + reader.line_num}, is no row of a table ({error})."
        ) from error


def _columns(
    name: str, headings: list[str], spellings: Mapping[str, Collection[str]]
) -> dict[str, tuple[int, str]]:
    """Each known column's place and unit."""
    split = [_UNIT_IN_HEADING.fullmatch(heading.lower()) for heading in headings]
    words = [m[1] if m else heading.lower() for m, heading in zip(split, headings, strict=True)]
    columns = {}
    for column, accepted in spellings.items():
        word = next((word for word in accepted if word in words), None)
        if word is not None:
            if words.count(word) > 1 and len(set(words) & {w for ws in spellings.values() for w in ws}) > 1:
                raise InputError(f"{name} has two columns named {word!r}: remove or rename one.")
            match = split[words.index(word)]
            columns[column] = words.index(word), (match[2] or match[3] or "") if match else ""
    return columns


def _rows(
    name: str,
    lines: list[str],
    delimiter: str,
    above: int,
    headings: list[str],
    columns: Mapping[str, tuple[int, str]],
) -> Iterator[tuple[int, dict[str, str]]]:
    lines = ["" if line.lstrip().startswith(("# ", "% ")) else line for line in lines]
    for number, cells in _cells(name, lines, delimiter, above):
        if not any(cells) or cells == headings:
            continue
        if any(cells[len(headings) :]):
            raise InputError(
                f"{name}, line {number}, has {len(cells)} cells under {len(headings)} headings: "
                "quote any cell that holds the delimiter, or save the table with semicolons."
            )
        cells += [""] * (len(headings) - len(cells))
        yield number, {column: unguarded(cells[place]) for column, (place, _) in columns.items()}


def unguarded(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running the cell as a formula."""
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell
