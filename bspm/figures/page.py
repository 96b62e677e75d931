"""A figure laid out in inches from its top left, and the header and key that maps share."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from bspm.figures.drawing import ABSENT, DOT, REBUILT, SITE
from bspm.figures.landmarks import has_electrodes
from bspm.figures.style import (
    INK,
    MUTED,
    PAGE_WIDTH_IN,
    SKIN,
    SMALL_PT,
    TEXT_PT,
    TITLE_PT,
    new_figure,
    plain,
    shortened,
)
from bspm.model.map import Map

MARGIN_IN = 0.16
HEADER_IN = 0.56
REFERENCES = {"wilson": "Wilson terminal", "mean": "mean of the electrodes", "recorded": "as recorded"}


class Page:
    """Maps keep their shape, so their places are worked out beforehand and no layout engine runs."""

    def __init__(self, height_in: float, width_in: float = PAGE_WIDTH_IN) -> None:
        self.width_in, self.height_in = width_in, height_in
        self.figure = new_figure(width_in, height_in, layout="none")

    def at(self, left_in: float, top_in: float) -> tuple[float, float]:
        return left_in / self.width_in, 1 - top_in / self.height_in

    def axes(self, left_in: float, top_in: float, width_in: float, height_in: float) -> Axes:
        corner = self.at(left_in, top_in + height_in)
        return self.figure.add_axes((*corner, width_in / self.width_in, height_in / self.height_in))

    def text(self, left_in: float, baseline_in: float, text: str, **look: Any) -> Text:
        look = {"size": TEXT_PT, "color": INK, **look}
        return self.figure.text(*self.at(left_in, baseline_in), plain(text), **look)

    def header(self, title: str, detail: str, subject: str) -> Text:
        """Returns the line of detail."""
        heading = self.text(MARGIN_IN, 0.28, shortened(title, 64), size=TITLE_PT, weight="bold")
        whose = self.text(self.width_in - MARGIN_IN, 0.28, shortened(subject, 72), color=MUTED, ha="right")
        line = self.text(MARGIN_IN, 0.46, shortened(detail, 170), color=MUTED, size=TEXT_PT - 0.5)
        room = self.figure.dpi * (self.width_in - 3 * MARGIN_IN)
        needed = heading.get_window_extent().width + whose.get_window_extent().width
        if needed > room:
            heading.set_fontsize(TITLE_PT * room / needed)
            whose.set_fontsize(TEXT_PT * room / needed)
        if (needed := line.get_window_extent().width) > room:
            line.set_fontsize((TEXT_PT - 0.5) * room / needed)
        return line

    def key(
        self, top_in: float, entries: list[tuple[Any, str]], *, size: float = SMALL_PT, colour: str = INK
    ) -> list[Text]:
        """One row of symbols and their meanings. Returns the meanings."""
        legend = self.figure.legend(
            [symbol for symbol, _ in entries],
            [plain(text) for _, text in entries],
            loc="center left",
            bbox_to_anchor=self.at(MARGIN_IN, top_in),
            ncols=len(entries),
            frameon=False,
            fontsize=size,
            labelcolor=colour,
            borderpad=0,
            borderaxespad=0,
            handlelength=1.2,
            handletextpad=0.45,
            columnspacing=1.3,
        )
        return list(legend.get_texts())


def symbol(look: dict[str, Any]) -> Line2D:
    return Line2D([], [], **look)


def electrode_key(map: Map, *others: Map, sites: bool = True) -> list[tuple[Any, str]]:
    """The symbols that occur on these maps of one layout, with their count where all maps have the same."""
    absent = ~np.isfinite([one.values for one in (map, *others)])
    counts = [
        (DOT, ~absent & ~map.rebuilt, "electrodes"),
        (REBUILT, ~absent & map.rebuilt, "rebuilt"),
        (ABSENT, absent, "without a value"),
    ]
    entries: list[tuple[Any, str]] = [
        (symbol(look), name if np.ptp(which.sum(axis=1)) else f"{which[0].sum()} {name}")
        for look, which, name in counts
        if which.any() and has_electrodes(map.layout)
    ]
    if sites and map.layout.oriented:
        entries.append((symbol(SITE), "V1–V6"))
    return [*entries, (Patch(facecolor=SKIN), "not measured")]
