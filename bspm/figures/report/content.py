"""What a report holds, whichever way it is written. All text is plain, never markup."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from bspm.figures.report.player import Show
from bspm.figures.style import cell_text
from bspm.model.errors import AnalysisError, InputError
from bspm.model.version import VERSION

DISCLAIMER = f"Made with bspm {VERSION}, which is research software and not a medical device."


@dataclass(frozen=True)
class Paragraph:
    text: str
    note: bool = False  # something that was assumed, repaired or left out
    quotable: bool = False  # meant to be copied into a paper


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    @property
    def cells(self) -> list[list[str]]:
        return [[cell_text(value) for value in row] for row in self.rows]

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so align to the right."""
        return [
            all(value is None for value in column) or any(isinstance(value, int | float) for value in column)
            for column in zip(*self.rows, strict=True)
        ]


@dataclass(frozen=True)
class Picture:
    figure: Figure
    caption: str
    true_size: bool = False  # in a PDF it is a page of its own, and not scaled


@dataclass(frozen=True)
class Player:
    """The torso that turns. Its maps are made only when asked for, since a PDF has no use for them."""

    shows: Callable[[], Sequence[Show]]


Block = Paragraph | Table | Picture | Player


@dataclass(frozen=True)
class Section:
    title: str
    make: Callable[[], Iterable[Block]]

    def blocks(self) -> list[Block]:
        return attempted(self.make)


@dataclass(frozen=True)
class Report:
    title: str
    subject: str
    facts: Sequence[tuple[str, str]]  # a few names and values, to be seen first
    sections: Sequence[Section]


def attempted(make: Callable[[], Iterable[Block]]) -> list[Block]:
    """The blocks as far as the data gives them, and then the reason why it gives no more."""
    blocks: list[Block] = []
    try:
        for block in make():
            blocks.append(block)
    except (AnalysisError, InputError) as error:  # the second, where a setting does not suit the signal
        blocks.append(Paragraph(str(error), note=True))
    return blocks
