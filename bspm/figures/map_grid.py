"""Several flat maps on one page, each on its own scale."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from bspm.figures.drawing import draw_colour_bar
from bspm.figures.flat import draw_flat
from bspm.figures.landmarks import flat_sides
from bspm.figures.page import HEADER_IN, MARGIN_IN, Page, electrode_key
from bspm.figures.skin import flat_heights
from bspm.figures.style import MUTED, PAGE_WIDTH_IN, SMALL_PT
from bspm.geometry.trunk import GIRTH_MM
from bspm.model.map import Map

COLUMNS = 2
CELL_IN = (PAGE_WIDTH_IN - 2 * MARGIN_IN) / COLUMNS
BAR_IN, ABOVE_IN, BELOW_IN = 0.6, 0.27, 0.17


def grid_figure(title: str, maps: Sequence[Map]) -> Figure:
    heights_mm, width_in = flat_heights(*maps), CELL_IN - BAR_IN
    height_in = width_in * float(np.ptp(heights_mm)) / GIRTH_MM
    row_in = ABOVE_IN + height_in + BELOW_IN
    page = Page(HEADER_IN + math.ceil(len(maps) / COLUMNS) * row_in + 0.3)
    page.header(title, f"Each on its own scale; {flat_sides(maps[0].layout)}", maps[0].subject)
    for index, map in enumerate(maps):
        row, column = divmod(index, COLUMNS)
        left_in, top_in = MARGIN_IN + column * CELL_IN, HEADER_IN + row * row_in + ABOVE_IN
        page.text(left_in, top_in - 0.06, map.title, size=SMALL_PT + 0.5, weight="bold")
        page.text(left_in + width_in, top_in - 0.06, map.detail, size=6.5, color=MUTED, ha="right")
        axes = page.axes(left_in, top_in, width_in, height_in)
        scale = draw_flat(axes, map, detail="small", heights_mm=heights_mm)
        bar = page.axes(left_in + width_in + 0.06, top_in, 0.07, height_in)
        draw_colour_bar(bar, scale, "", ticks=5)
        bar.tick_params(labelsize=6, pad=1)
    page.key(page.height_in - 0.15, electrode_key(*maps, sites=False), size=SMALL_PT - 0.5, colour=MUTED)
    return page.figure
