"""Rows of text on a page, ruled like a journal's table."""

from collections.abc import Collection, Sequence

from matplotlib.lines import Line2D

from bspm.figures.page import Page
from bspm.figures.style import INK, MUTED, RULE, SMALL_PT, WARNING, cell_text

ROW_IN = 0.16


def draw_table(
    page: Page,
    top_in: float,
    edges_in: Sequence[float],
    header: Sequence[str],
    rows: Sequence[Sequence[object]],
    *,
    flagged: Collection[int] = (),
) -> None:
    """The first column starts at the first edge; each other ends at its own."""
    for index, row in enumerate([header, *rows]):
        baseline_in, warned = top_in + (index + 0.72) * ROW_IN, index - 1 in flagged
        look = {"color": WARNING if warned else INK, "weight": "bold" if warned or not index else "normal"}
        for column, (edge_in, value) in enumerate(zip(edges_in, row, strict=True)):
            page.text(
                edge_in,
                baseline_in,
                cell_text(value),
                size=SMALL_PT,
                ha="right" if column else "left",
                **look,
            )
        ends = [page.at(edge_in, top_in + (index + 1) * ROW_IN) for edge_in in (edges_in[0], edges_in[-1])]
        page.figure.add_artist(
            Line2D(*zip(*ends, strict=True), color=RULE if index else MUTED, linewidth=0.4)
        )
