"""A report on A4 pages. Matplotlib sets the text, and the figures are laid over it as vector graphics."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from pypdf import PageObject, PdfReader, PdfWriter
from pypdf.generic import DictionaryObject, NameObject

from bspm.devices.output import replacing
from bspm.figures.page import Page
from bspm.figures.report.content import DISCLAIMER, Block, Paragraph, Picture, Player, Report, Table
from bspm.figures.saving import FILE_SETTINGS, PRINT_DPI
from bspm.figures.style import ACCENT, INK, MUTED, PAGE_WIDTH_IN, RULE, SMALL_PT, TEXT_PT, WARNING, shortened

PT_PER_IN = 72
A4_IN = (210 / 25.4, 297 / 25.4)
LEFT_IN = (A4_IN[0] - PAGE_WIDTH_IN) / 2
TOP_IN, BOTTOM_IN = 0.55, A4_IN[1] - 0.75
LINE_SPACING = 1.5
GAP_IN, HEADING_IN, COLUMN_GAP_IN = 0.16, 0.42, 0.18
KEPT_TOGETHER = 20  # a table of up to so many rows is not split between pages
LEAST_SHRINK = 0.8  # a figure may be set this small, if it then fits on the page that is begun

_Place = tuple[float, float, float]
"""A figure's scale, and its lower left corner in points."""


def write_pdf(report: Report, sections: Sequence[tuple[str, Sequence[Block]]], path: Path | str) -> None:
    flow = _Flow()
    flow.title(report)
    for title, blocks in sections:
        flow.heading = title
        for block in blocks:
            if not isinstance(block, Player):
                flow.add(block)
    flow.add_footers(report.subject)
    drawn = _rendered([figure for sheet in flow.sheets for figure in (sheet.ground, *sheet.figures)])
    writer = PdfWriter()
    writer.add_metadata({"/Title": f"{report.subject}: {report.title}", "/Creator": "bspm"})
    for number, sheet in enumerate(flow.sheets):
        page = writer.add_page(drawn[sheet.ground])
        _lay_over(page, {place: drawn[figure] for figure, place in sheet.figures.items()}, writer)
        for title in sheet.headings:
            writer.add_outline_item(title=title, page_number=number)
    with replacing(path) as scratch:
        writer.write(scratch)


@dataclass
class _Sheet:
    page: Page = field(default_factory=lambda: Page(A4_IN[1], A4_IN[0]))
    figures: dict[Figure, _Place] = field(default_factory=dict)
    headings: list[str] = field(default_factory=list)
    true_size: Figure | None = None  # takes the page's place

    @property
    def ground(self) -> Figure:
        return self.true_size or self.page.figure


class _Flow:
    """Fills sheets from the top. `heading` waits for its first block, so that it never ends a page."""

    def __init__(self) -> None:
        self._sheet = _Sheet()
        self.sheets = [self._sheet]
        self.heading = ""
        self._top_in = TOP_IN

    def title(self, report: Report) -> None:
        self._lines([report.title.upper()], SMALL_PT, color=ACCENT, weight="bold")
        self._lines(_wrapped(shortened(report.subject, 200), 17, 0.85 * PAGE_WIDTH_IN), 17, weight="bold")
        widths = np.array(
            [max(_width_in(name, SMALL_PT), 1.15 * _width_in(text, 10)) for name, text in report.facts]
        )
        widths += (PAGE_WIDTH_IN - widths.sum()) / len(widths)
        for left_in, (name, text) in zip(LEFT_IN + widths.cumsum() - widths, report.facts, strict=True):
            self._sheet.page.text(left_in, self._top_in + 0.22, name, size=SMALL_PT, color=MUTED)
            self._sheet.page.text(left_in, self._top_in + 0.41, text, size=10, weight="bold")
        self._top_in += 0.54
        self._rule(PAGE_WIDTH_IN, MUTED)
        self._top_in += GAP_IN / 2

    def add(self, block: Paragraph | Table | Picture) -> None:
        if isinstance(block, Paragraph):
            self._paragraph(block)
        elif isinstance(block, Table):
            self._table(block)
        elif block.true_size:
            self.sheets.append(_Sheet(true_size=block.figure))
        else:
            self._picture(block)
        self._top_in += GAP_IN / (2 if isinstance(block, Paragraph) else 1)

    def add_footers(self, subject: str) -> None:
        look = {"size": SMALL_PT - 0.5, "color": MUTED}
        for number, sheet in enumerate(self.sheets, 1):
            whose = f"{shortened(subject, 36)}    {number} / {len(self.sheets)}"
            sheet.page.text(LEFT_IN, BOTTOM_IN + 0.35, DISCLAIMER, **look)
            sheet.page.text(LEFT_IN + PAGE_WIDTH_IN, BOTTOM_IN + 0.35, whose, ha="right", **look)

    def _paragraph(self, block: Paragraph) -> None:
        size, indent_in = (SMALL_PT, 0.1) if block.note else (TEXT_PT, 0.0)
        for line in _wrapped(block.text, size, PAGE_WIDTH_IN - indent_in):
            self._make_room(2 * _line_in(size))
            top_in = self._top_in
            self._lines([line], size, indent_in=indent_in)
            if block.note:
                self._stroke((LEFT_IN, top_in), (LEFT_IN, self._top_in), WARNING, 1.5)

    def _picture(self, block: Picture) -> None:
        width_in, height_in = block.figure.get_size_inches()
        caption = _wrapped(block.caption, SMALL_PT, PAGE_WIDTH_IN)
        caption_in = len(caption) * _line_in(SMALL_PT)
        largest = min(1, PAGE_WIDTH_IN / width_in, (BOTTOM_IN - TOP_IN - HEADING_IN - caption_in) / height_in)
        self._make_room(LEAST_SHRINK * largest * height_in + caption_in)
        shrink = min(largest, (BOTTOM_IN - self._top_in - caption_in) / height_in)
        self._top_in += shrink * height_in
        left_in, bottom_in = (A4_IN[0] - shrink * width_in) / 2, A4_IN[1] - self._top_in
        self._sheet.figures[block.figure] = shrink, PT_PER_IN * left_in, PT_PER_IN * bottom_in
        self._lines(caption, SMALL_PT, color=MUTED)

    def _table(self, table: Table) -> None:
        widths = _column_widths_in(table)
        header, *rows = (
            [_wrapped(text, SMALL_PT, width_in) for text, width_in in zip(row, widths, strict=True)]
            for row in (table.header, *table.cells)
        )
        row_in = _line_in(SMALL_PT) + 0.03
        self._make_room(_line_in(TEXT_PT) + row_in * (max(map(len, header)) + min(len(rows), KEPT_TOGETHER)))
        self._lines([table.title], TEXT_PT, weight="bold")
        for index, row in enumerate(rows):
            if self._make_room(row_in * max(map(len, row))) or not index:
                self._row(header, widths, table.numeric, MUTED, MUTED)
            self._row(row, widths, table.numeric, INK, RULE)

    def _row(
        self, cells: list[list[str]], widths: list[float], numeric: list[bool], ink: str, rule: str
    ) -> None:
        top_in, left_in = self._top_in, 0.0
        for lines, width_in, right in zip(cells, widths, numeric, strict=True):
            self._top_in = top_in
            self._lines(
                lines,
                SMALL_PT,
                indent_in=left_in + right * width_in,
                color=ink,
                ha="right" if right else "left",
            )
            left_in += width_in + COLUMN_GAP_IN
        self._top_in = top_in + max(map(len, cells)) * _line_in(SMALL_PT) + 0.015
        self._rule(left_in - COLUMN_GAP_IN, rule)
        self._top_in += 0.015

    def _make_room(self, height_in: float) -> bool:
        """Returns whether it took a new sheet."""
        full = self._top_in + HEADING_IN * bool(self.heading) + height_in > BOTTOM_IN
        if full:
            self._sheet, self._top_in = _Sheet(), TOP_IN
            self.sheets.append(self._sheet)
        if self.heading:
            self._sheet.page.text(
                LEFT_IN, self._top_in + 0.27, self.heading, size=13, weight="bold", color=ACCENT
            )
            self._sheet.headings.append(self.heading)
            self._top_in += HEADING_IN
            self.heading = ""
        return full

    def _lines(self, lines: Sequence[str], size: float, *, indent_in: float = 0.0, **look: str) -> None:
        for line in lines:
            self._sheet.page.text(
                LEFT_IN + indent_in, self._top_in + 0.75 * _line_in(size), line, size=size, **look
            )
            self._top_in += _line_in(size)

    def _rule(self, width_in: float, colour: str) -> None:
        self._stroke((LEFT_IN, self._top_in), (LEFT_IN + width_in, self._top_in), colour, 0.4)

    def _stroke(
        self, start: tuple[float, float], end: tuple[float, float], colour: str, width: float
    ) -> None:
        page = self._sheet.page
        x, y = zip(page.at(*start), page.at(*end), strict=True)
        page.figure.add_artist(Line2D(x, y, color=colour, linewidth=width, solid_capstyle="butt"))


def _rendered(figures: list[Figure]) -> dict[Figure, PageObject]:
    """In one document, so that the fonts are embedded once."""
    buffer = io.BytesIO()
    with rc_context(FILE_SETTINGS), PdfPages(buffer) as document:
        for figure in figures:
            document.savefig(figure, dpi=PRINT_DPI)
    return dict(zip(figures, PdfReader(buffer).pages, strict=True))


def _lay_over(page: Any, figures: dict[_Place, Any], writer: PdfWriter) -> None:
    """As forms, which are copied unread. pypdf's own merging parses every curve, which is slow."""
    forms, commands = DictionaryObject(page["/Resources"]["/XObject"]), ""
    for index, ((shrink, left_pt, bottom_pt), figure) in enumerate(figures.items()):
        form = figure["/Contents"].clone(writer)
        form[NameObject("/Subtype")] = NameObject("/Form")
        form[NameObject("/BBox")] = figure.mediabox
        form[NameObject("/Resources")] = figure.raw_get("/Resources").clone(writer)
        forms[NameObject(f"/Figure{index}")] = form.indirect_reference
        commands += f"q {shrink:.4f} 0 0 {shrink:.4f} {left_pt:.2f} {bottom_pt:.2f} cm /Figure{index} Do Q\n"
    page[NameObject("/Resources")] = DictionaryObject(page["/Resources"] | {NameObject("/XObject"): forms})
    page["/Contents"].set_data(b"q\n" + page["/Contents"].get_data() + f"\nQ\n{commands}".encode())


def _column_widths_in(table: Table) -> list[float]:
    """Each column as wide as its text. Where room is short, the headers wrap, and then the widest cells."""
    room_in = PAGE_WIDTH_IN - COLUMN_GAP_IN * (len(table.header) - 1)
    for parts in (str.splitlines, str.split):
        columns = [(*parts(name), *cells) for name, *cells in zip(table.header, *table.cells, strict=True)]
        wanted = np.array([max(_width_in(text, SMALL_PT) for text in column) for column in columns]) + 0.01
        if wanted.sum() <= room_in:
            break
    ordered = np.sort(wanted)
    limits = (room_in - (ordered.cumsum() - ordered)) / np.arange(len(ordered), 0, -1)
    return list(np.minimum(wanted, limits.max()))


def _wrapped(text: str, size: float, width_in: float) -> list[str]:
    """Broken between words, and inside one that is longer than a line."""
    lines = [""]
    for word in text.split():
        if _width_in(joined := f"{lines[-1]} {word}".lstrip(), size) <= width_in:
            lines[-1] = joined
            continue
        if lines[-1]:
            lines.append("")
        for letter in word:
            if lines[-1] and _width_in(lines[-1] + letter, size) > width_in:
                lines.append("")
            lines[-1] += letter
    return lines


def _line_in(size: float) -> float:
    return LINE_SPACING * size / PT_PER_IN


def _width_in(text: str, size: float) -> float:
    return size * sum(map(_advance, text)) / PT_PER_IN


@lru_cache(maxsize=1024)
def _advance(letter: str) -> float:
    """As a share of the font's size. It is measured between two bars, since a space alone has no width."""
    font = FontProperties(size=1)
    with_it, without = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"|{letter if letter.isprintable() else ' '}|", "||")
    )
    return with_it - without
