"""Recordings as delimited text, such as a CARDIAG export."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bspm.devices.channels import printable
from bspm.devices.matrix import FEWEST_SAMPLES, from_matrix, leads_are_rows, split_heading
from bspm.devices.source import GeometryFileError, SourceFile
from bspm.devices.stored import Matrix, Spool, Transposed
from bspm.devices.tables import unguarded
from bspm.devices.text import find_encoding, note_code_page
from bspm.devices.text_columns import find_word_columns
from bspm.devices.text_layout import Line, TextLayout, find_layout, is_comment
from bspm.devices.text_numbers import is_clock, split, trimmed
from bspm.devices.time_axis import COUNT_HEADING, TIME_HEADING
from bspm.model.arrays import Floats
from bspm.model.errors import InputError, listing
from bspm.model.recording import MAX_CHANNELS, Recording
from bspm.model.settings.reading import ReadingSettings

MAX_LINE_CHARACTERS = 50_000_000
_SNIFFED_LINES = 200
_BATCH_CHARACTERS = 1 << 20
_MEASURE = re.compile(r"[-+]?\d[\d.,]*\s*[mµu]?[sV]")
_EMPTY_ROW = re.compile(r'[\s,;|"\x1a\0]*')


def read_delimited(source: SourceFile, reading: ReadingSettings) -> Recording:
    notes: list[str] = []
    encoding = find_encoding(source.head, reading.encoding)
    note_code_page(encoding, reading.encoding, notes)
    with source.opened() as file:
        text = io.TextIOWrapper(io.BufferedReader(file), encoding, errors="replace")
        lines = _lines(source.name, text, notes)
        first = _first_lines(lines)
        _refuse_layout_file(source.name, first)
        if words := find_word_columns(first):
            notes.append(f"Column {listing(n + 1 for n in words.columns)} holds words, and was left out.")
            first, lines = list(words.removed_from(first)), words.removed_from(lines)
        layout = find_layout(source.name, [(number, line.rstrip("\n")) for number, line in first], reading)
        table = _Table(source.name, layout, notes)
        table.parse(line for line in chain(first, lines) if line[0] >= layout.first_line)
        text.detach().detach()  # type: ignore[attr-defined]  # leaves the file to `opened`
    matrix, headings = _by_lead(table, reading, notes)
    if matrix.shape[1] < FEWEST_SAMPLES:
        raise InputError(
            f"{source.name} holds fewer than {FEWEST_SAMPLES} samples: check that it is the whole recording."
        )
    by_column = layout.units is not None and len(layout.units) == matrix.shape[0]
    labels, units = None, list(layout.units or ()) if by_column else [""] * matrix.shape[0]
    if headings is not None:
        labels, in_headings = map(list, zip(*(split_heading(unguarded(h)) for h in headings), strict=True))
        units = [own or below for own, below in zip(in_headings, units, strict=True)]
    if labels and reading.time_column != "none" and (row := _late_time_row(labels)):
        order = [row, *range(row), *range(row + 1, len(labels))]
        matrix, labels, units = (
            _Reordered(matrix, order),
            [labels[n] for n in order],
            [units[n] for n in order],
        )
    if table.clock and labels:
        labels[0] = "time"
    units = ["s" if table.clock and not row else unit or layout.unit for row, unit in enumerate(units)]
    recording = from_matrix(
        source.name,
        matrix,
        reading,
        notes,
        format="text",
        labels=labels,
        units=units,
        rate_hz=layout.rate_hz,
        may_hold_time=True,
    )
    simulated = any(re.match(r'"?#\s*simulated', line, re.IGNORECASE) for line in layout.title)
    return replace(recording, simulated=simulated)


def _lines(name: str, text: io.TextIOWrapper, notes: list[str]) -> Iterator[Line]:
    """Those with something on them."""
    number, empty_row, started, noted = 0, 0, False, False
    while line := text.readline(MAX_LINE_CHARACTERS):
        number += 1
        if len(line) == MAX_LINE_CHARACTERS:
            raise InputError(
                f"{name}, line {number}, is over {MAX_LINE_CHARACTERS} characters long: "
                "save it with leads in columns."
            )
        if not _EMPTY_ROW.fullmatch(line):
            if empty_row and not noted:
                noted = True
                notes.append(f"Rows of empty cells only, the first at line {empty_row}, count as no samples.")
            started = started or line.lstrip("-+ ")[:1].isdigit()
            yield number, line.lstrip("\ufeff")
        elif started and not empty_row and line.strip(" \n"):
            empty_row = number


def _first_lines(lines: Iterator[Line]) -> list[Line]:
    first, size = [], 0
    for line in lines:
        first.append(line)
        size += len(line[1])
        if len(first) == _SNIFFED_LINES or (size > _BATCH_CHARACTERS and len(line[1]) < size / 2):
            break
    return first


def _refuse_layout_file(name: str, lines: Sequence[Line]) -> None:
    for _, line in lines[:10]:
        words = set(re.findall(r"[a-z]+", line[:200].lower()))
        placed = words >= {"x", "y", "z"} or words >= {"column", "row"}
        named = words & {"label", "labels", "name", "electrode", "role"}
        if (placed and named) or re.fullmatch(r"\W*((label|lead)\W+)?node(\W+role)?\W*", line[:200].lower()):
            raise GeometryFileError(f"{name} is a layout, not a recording: give it with --layout.")


class _Table:
    """Parses the lines of values into a spool, a batch at a time."""

    def __init__(self, name: str, layout: TextLayout, notes: list[str]) -> None:
        self.name, self.layout, self.notes = name, layout, notes
        self.values = Spool(layout.width - layout.labelled_rows)
        self.row_labels: list[str] = []
        self.clock = False  # the first column is a time of day
        self._missing = 0

    def parse(self, lines: Iterable[Line]) -> None:
        batch: list[Line] = []
        size = 0
        for number, line in lines:
            if is_comment(line[:40]):
                continue
            if not batch and not self.values.shape[0]:
                self.clock = is_clock(split(line[:100], self.layout.dialect.delimiter)[0])
            if not line.endswith("\n") and self._is_cut(line, batch):
                self.notes.append(f"The file ends inside line {number}, which was left out.")
                break
            if size > _BATCH_CHARACTERS:
                self._add(batch)
                batch, size = [], 0
            batch.append((number, line.rstrip("\n")))
            size += len(line)
        if batch:
            self._add(batch)
        if self._missing:
            self.notes.append(f"{self._missing} cells are empty or no finite number, and read as missing.")

    def _is_cut(self, line: str, before: Sequence[Line]) -> bool:
        """Whether a last line without a line end has fewer cells, or fewer decimals, than those before it."""
        dialect = self.layout.dialect
        cells = split(line, dialect.delimiter)
        if len(cells) < self.layout.width:
            return True
        ends = [split(text[-60:], dialect.delimiter)[-1] for _, text in before[-50:]]
        decimals = {len(end.partition(dialect.decimal)[2]) for end in ends}
        return (
            len(ends) > 5
            and len(decimals) == 1
            and len(cells[-1].partition(dialect.decimal)[2]) < min(decimals)
        )

    def _add(self, batch: list[Line]) -> None:
        if self.layout.labelled_rows:
            batch = [(number, self._take_label(number, line)) for number, line in batch]
        block = self._quickly([line for _, line in batch])
        if block is None:
            rows = [self._carefully(number, line) for number, line in batch]
            block = np.array([row for row in rows if row is not None]).reshape(-1, self.values.shape[1])
        self._missing += int((~np.isfinite(block)).sum())
        self.values.append(block)

    def _take_label(self, number: int, line: str) -> str:
        delimiter = self.layout.dialect.delimiter
        cell = r"\S+(?:\s+[(\[]\S+)?" if delimiter == " " else f"[^{delimiter}]*"
        match = re.match(
            rf'[ ]*("[^"]*"|{cell})[ ]*[{delimiter}]?', line.strip() if delimiter == " " else line
        )
        assert match  # the line is not blank
        if _MEASURE.fullmatch(match[1].strip('" ')):
            raise InputError(
                f"{self.name}, line {number}, starts with {match[1][:30]!r}: "
                "move the unit out of the cells, into the column's heading."
            )
        if len(self.row_labels) > MAX_CHANNELS:
            raise InputError(
                f"{self.name}, line {number}, starts with {match[1][:30]!r}, "
                f"as over {MAX_CHANNELS} lines do: "
                "a first column must hold times, or the names of leads."
            )
        self.row_labels.append(match[1].strip('"'))
        return match.string[match.end() :]

    def _quickly(self, lines: list[str]) -> Floats | None:
        """NumPy's parser, for lines of plain numbers. None where it is not up to them."""
        dialect = self.layout.dialect
        if dialect.decimal == ",":
            if dialect.delimiter == "," or any("." in line for line in lines):
                return None
            lines = [line.replace(",", ".") for line in lines]
        lines = [line.rstrip(dialect.delimiter + " ") or "?" for line in lines]
        delimiter = None if dialect.delimiter == " " else dialect.delimiter
        try:
            block = np.loadtxt(lines, delimiter=delimiter, comments=None, quotechar='"', ndmin=2)
        except ValueError:
            return None
        return block if block.shape == (len(lines), self.values.shape[1]) else None

    def _carefully(self, number: int, line: str) -> list[float] | None:
        """None for a repeat of the header."""
        dialect, width = self.layout.dialect, self.values.shape[1]
        cells = split(line, dialect.delimiter)
        if self.layout.headings and tuple(trimmed(cells)) == self.layout.headings:
            return None
        row = []
        for column, cell in enumerate(cells, start=1 + self.layout.labelled_rows):
            try:
                row.append(dialect.value(cell))
            except ValueError:
                mark = "comma" if dialect.decimal == "," else "point"
                raise InputError(
                    f"{self.name}, line {number}, column {column}, holds {printable(cell)[:30]!r}, "
                    f"which is no number with a decimal {mark}: put it right, or remove it."
                ) from None
        if len(cells) < width or any(cells[width:]):
            raise InputError(
                f"{self.name}, line {number}, has {len(cells)} values where the others have {width}: "
                "put it right, or remove the line."
            )
        return row[:width]


@dataclass(frozen=True)
class _WithoutFirstColumn:
    matrix: Matrix

    @property
    def shape(self) -> tuple[int, ...]:
        return self.matrix.shape[0], self.matrix.shape[1] - 1

    def __getitem__(self, window: tuple[slice, slice]) -> NDArray[Any]:
        columns = range(1, self.matrix.shape[1])[window[1]]
        return self.matrix[window[0], columns.start : columns.stop]


@dataclass(frozen=True)
class _Reordered:
    matrix: Matrix
    rows: list[int]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.matrix.shape

    def __getitem__(self, window: tuple[slice, slice]) -> NDArray[Any]:
        return self.matrix[:, window[1]][self.rows[window[0]]]


def _late_time_row(labels: Sequence[str]) -> int:
    """Where the times are, if they come after a lead; else 0. A single letter there may well name a lead."""
    rows = [row for row, label in enumerate(labels) if TIME_HEADING.fullmatch(label.lower())]
    return (
        rows[0] if rows and len(labels[rows[0]]) > 2 and not COUNT_HEADING.fullmatch(labels[0].lower()) else 0
    )


def _by_lead(
    table: _Table, reading: ReadingSettings, notes: list[str]
) -> tuple[Matrix, Sequence[str] | None]:
    """The values as leads x samples, and the leads' headings."""
    layout, values = table.layout, table.values
    if not values.shape[0]:
        raise InputError(f"{table.name} holds no samples: check that it is the whole recording.")
    if layout.labelled_rows:
        if reading.leads_in == "columns":
            raise InputError(
                f"The rows of {table.name} start with names, so `leads_in` cannot be columns: unset it."
            )
        return values, table.row_labels
    if layout.headings is not None and reading.leads_in != "rows":
        return Transposed(values), layout.headings
    matrix: Matrix = values if leads_are_rows(values, reading, notes) else Transposed(values)
    n_leads = matrix.shape[0]
    if 3 <= n_leads <= MAX_CHANNELS and matrix.shape[1] > 1:
        first, second = matrix[:, :2].T
        if first[0] in (0, 1) and (np.diff(first) == 1).all() and not (np.diff(second) == 1).all():
            notes.append(f"The first values, {first[0]:g} to {first[-1]:g}, were taken as the leads' labels.")
            return _WithoutFirstColumn(matrix), [f"{value:g}" for value in first]
    return matrix, None
