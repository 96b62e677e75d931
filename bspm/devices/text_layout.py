"""How a text recording is laid out, worked out from its first lines."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from bspm.devices.channels import voltage_unit
from bspm.devices.matrix import split_heading
from bspm.devices.text import to_number
from bspm.devices.text_numbers import (
    SHEET_ERROR,
    Dialect,
    find_decimal,
    find_delimiter,
    is_data,
    is_value,
    split,
    trimmed,
)
from bspm.devices.time_axis import SECONDS_PER_UNIT
from bspm.model.errors import InputError, MissingOptionError
from bspm.model.settings.reading import ReadingSettings

Line = tuple[int, str]  # its number, from 1, and its text

_RATE = re.compile(
    r"(?:^\W*(?:rate|fs|s?freq\w*|srate)|sampl\w*[ _]?(?:rate|freq\w*)|vzorkov\w+ \w+|abtast\w+)"
    r"(?P<before>[^\d\n]{0,12})(?P<number>\d+(?:[., ]\d+)?)\W*(?P<after>khz)?",
    re.IGNORECASE,
)
_UNIT = re.compile(r"\b(?:units?|jednotk[ay]|einheit)\W+([^\W\d]+)", re.IGNORECASE)
_SNIFFED_CHARACTERS = 50_000  # of each line


@dataclass(frozen=True)
class TextLayout:
    dialect: Dialect
    first_line: int  # the number of the first line of values
    width: int  # cells in a line of values, with the label if it has one
    labelled_rows: bool
    headings: tuple[str, ...] | None
    units: tuple[str, ...] | None  # a line of units under the headings
    title: tuple[str, ...]

    @property
    def rate_hz(self) -> float | None:
        """As a title line states it."""
        for match in filter(None, map(_RATE.search, self.title)):
            if match["after"] or "khz" in match["before"].lower():
                return 1000 * to_number(match["number"])
            grouped = re.fullmatch(r"(\d\d?)[., ](\d{3})", match["number"])  # no ECG is sampled at 2.048 Hz
            return to_number(grouped[1] + grouped[2] if grouped else match["number"].split()[0])
        return None

    @property
    def unit(self) -> str:
        """As a title line states it."""
        words = [match[1] for match in map(_UNIT.search, self.title) if match]
        return next(filter(voltage_unit, words), "")


def find_layout(name: str, lines: Sequence[Line], reading: ReadingSettings) -> TextLayout:
    """`lines` are the first that are not blank."""
    plain = [(number, text) for number, text in lines if not is_comment(text)]
    if not plain:
        raise InputError(f"{name} holds no samples: check that it is the whole recording.")
    late = [text[:_SNIFFED_CHARACTERS].rstrip('-+eE"') for _, text in plain[len(plain) // 2 :][-20:]]
    delimiter = find_delimiter(name, late, reading)
    rows = [(number, split(text, delimiter)) for number, text in plain]
    if _is_one_column(name, rows, delimiter, reading):
        return find_layout(name, lines, replace(reading, delimiter="tab", decimal="comma"))
    body = [cells for _, cells in rows[len(rows) // 2 :] if is_data(cells[:1000])] or [rows[-1][1]]
    full_width = Counter(map(len, body)).most_common(1)[0][0]
    width = max(len(trimmed(cells)) for cells in body if len(cells) == full_width)
    labelled = 2 * sum(not is_value(cells[0]) for cells in body) > len(body)

    def starts_values(cells: list[str]) -> bool:
        wide = len(cells) >= width and (len(trimmed(cells)) > width / 2 or is_value(cells[0]))
        return wide and is_data(cells[:1000]) and (labelled or is_value(cells[0]))

    first = next((number for number, cells in rows if starts_values(cells)), rows[-1][0])
    values = [cells[labelled:1000] for number, cells in rows if number >= first]
    dialect = Dialect(delimiter, find_decimal(name, values, delimiter, reading))
    above = [line for line in lines if line[0] < first]
    if labelled:
        return TextLayout(dialect, first, width, True, None, None, tuple(text for _, text in above))
    units = _heading_cells(above[-1][1], delimiter) if above else []
    if has_units := len(units) > width / 2 and any(units) and all(map(_is_unit, units)):
        above.pop()
    headings = _headings(name, above, delimiter, width, values)
    if headings:
        above.pop()
        width = len(headings)
    stated = tuple(unit.strip("[]() ") for unit in units + [""] * width)[:width] if has_units else None
    return TextLayout(dialect, first, width, False, headings, stated, tuple(text for _, text in above))


def is_comment(text: str) -> bool:
    text = text.lstrip('" ')
    return text.startswith(("#", "%", "//")) and not SHEET_ERROR.match(text)


def _is_unit(cell: str) -> bool:
    cell = cell.strip("[]()- ")
    return not cell or bool(voltage_unit(cell)) or cell.lower() in SECONDS_PER_UNIT


def _heading_cells(text: str, delimiter: str) -> list[str]:
    text = re.sub(r"^\s*(#(?![,;\t])|%|//) *", "", text)
    if delimiter == " " and not all(map(_is_unit, text.split())):
        text = re.sub(r"\s+(?=[(\[])", "", text)
    return trimmed([cell.strip("'") for cell in split(text, delimiter)])


def _headings(
    name: str, above: Sequence[Line], delimiter: str, width: int, values: Sequence[Sequence[str]]
) -> tuple[str, ...] | None:
    """The line above the values, if it names the columns."""
    if not above:
        return None
    number, text = above[-1]
    cells = _heading_cells(text, delimiter)
    if not is_comment(text) and _is_damaged_row(cells, width):
        odd = next((cell for cell in cells if not is_value(cell)), None)
        found = (
            f"{len(cells)} values where the next have {width}"
            if odd is None
            else f"{odd!r} among its numbers"
        )
        raise InputError(f"{name}, line {number}, has {found}: put it right, or remove the line.")
    if _RATE.search(text) or _UNIT.match(text.lstrip("#% ")) or (is_comment(text) and width == 1):
        return None
    if width <= len(cells) <= len(values[0]):
        return tuple(cells)
    if len(cells) == width - 1 and [row[0] for row in values[:3]] in (["0", "1", "2"], ["1", "2", "3"]):
        return ("", *cells)  # R leaves its row numbers without a heading
    short_words = all(len(split_heading(cell)[0].split()) <= 1 for cell in cells)
    if len(cells) >= max(2, width / 2) and short_words and delimiter != " " and not is_comment(text):
        raise InputError(
            f"{name}, line {number}, names {len(cells)} columns, but the lines below have {width}: "
            "give each column one name, and keep decimal commas out of a comma-separated file."
        )
    return None


def _is_damaged_row(cells: Sequence[str], width: int) -> bool:
    """Mostly numbers, and not the rising whole numbers that label leads."""
    numbers = [cell for cell in cells if cell and is_value(cell)]
    if len(numbers) < max(2, width / 2):
        return False
    return (
        not all(map(str.isdecimal, numbers)) or len(set(numbers)) < len(numbers) or is_value(cells[0] or "x")
    )


def _is_one_column(
    name: str, rows: Sequence[tuple[int, list[str]]], delimiter: str, reading: ReadingSettings
) -> bool:
    """Whether lines such as 12,5 hold one number each."""
    if delimiter != "," or reading.delimiter != "auto" or reading.decimal != "auto":
        return False
    data = [cells for _, cells in rows if all(map(is_value, cells))]
    if not data or not all(re.fullmatch(r"[-+]?\d+(,\d+)?", ",".join(cells)) for cells in data):
        return False
    headings = [cells for _, cells in rows if not all(map(is_value, cells))]
    if headings:
        return len(headings[-1]) == 1
    if any(len(cells) == 1 or re.match(r"0\d", cells[1]) for cells in data):
        return True
    raise MissingOptionError(
        f"In {name}, {','.join(data[0])} may be one number or two: "
        "set `decimal` to comma or point in [reading].",
        "decimal",
    )
