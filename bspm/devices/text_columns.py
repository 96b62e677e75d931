"""Columns of words, such as remarks, in a table of samples."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from bspm.devices.text import DELIMITERS
from bspm.devices.text_layout import Line, is_comment
from bspm.devices.text_numbers import is_value, split

_SNIFFED_LINES = 20
_WIDEST = 5000  # cells; a longer line is a lead, not a sample


@dataclass(frozen=True)
class WordColumns:
    delimiter: str
    width: int
    columns: tuple[int, ...]

    def removed_from(self, lines: Iterable[Line]) -> Iterator[Line]:
        for number, line in lines:
            cells = split(line, self.delimiter)
            if len(cells) == self.width:
                text = io.StringIO()
                writer = csv.writer(text, delimiter=self.delimiter, lineterminator="\n" * line.endswith("\n"))
                writer.writerow(cell for column, cell in enumerate(cells) if column not in self.columns)
                line = text.getvalue()
            yield number, line


def find_word_columns(lines: Sequence[Line]) -> WordColumns | None:
    """Those of words alone in a table of mostly numbers. A first column may hold the leads' names."""
    late = [text for _, text in lines[len(lines) // 2 :] if not is_comment(text)][-_SNIFFED_LINES:]
    for delimiter in DELIMITERS.values():
        if delimiter == " " or len(late) < 2 or not 0 < late[0].count(delimiter) < _WIDEST:
            continue
        rows = [split(text, delimiter) for text in late]
        width = len(rows[0])
        columns = list(zip(*(row for row in rows if len(row) == width), strict=True))
        filled = [[cell for cell in column if cell] for column in columns]
        words = tuple(n for n, cells in enumerate(filled) if n and cells and all(map(_is_word, cells)))
        numeric = sum(bool(cells) and all(map(is_value, cells)) for cells in filled)
        return WordColumns(delimiter, width, words) if words and numeric > len(words) else None
    return None


def _is_word(cell: str) -> bool:
    return cell[0].isalpha() and not is_value(cell)
