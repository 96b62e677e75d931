"""The torso cut open at the right mid-axillary line: front on the left, back on the right, head up."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from bspm.figures.drawing import Detail, Raster, draw_map
from bspm.figures.landmarks import GUIDES
from bspm.figures.scale import ColourScale
from bspm.figures.skin import CELL_MM, Heights, flat_heights
from bspm.figures.style import INK, MUTED, SMALL_PT
from bspm.geometry.trunk import GIRTH_MM
from bspm.model.arrays import Floats, Mask
from bspm.model.layout import Layout
from bspm.model.map import Map


class Flat:
    """x is the turn times `GIRTH_MM`, and y the height."""

    def __init__(self, heights_mm: Heights, *, cell_mm: float = CELL_MM / 2) -> None:
        x = np.linspace(0, GIRTH_MM, round(GIRTH_MM / cell_mm) + 1)
        y = np.linspace(*heights_mm, round(np.ptp(heights_mm) / cell_mm) + 2)
        unrolled = np.stack(np.meshgrid(x / GIRTH_MM, y), axis=-1)
        self.raster = Raster(x, y, unrolled, np.ones(unrolled.shape[:2]))

    def place(self, unrolled_points: Floats) -> tuple[Floats, Mask]:
        heights = unrolled_points[:, 1]
        return unrolled_points * (GIRTH_MM, 1), (heights >= self.raster.y[0]) & (heights <= self.raster.y[-1])


def draw_flat(
    axes: Axes,
    map: Map,
    *,
    scale: ColourScale | None = None,
    style: str | None = None,
    detail: Detail = "full",
    caption: bool = True,
    heights_mm: Heights | None = None,
) -> ColourScale:
    """Draw the map and return its scale. `caption` writes the extremes and the step beneath.

    To draw over it, put a point at x = turn * `GIRTH_MM` and y = height.
    """
    scale = scale or ColourScale.of(map)
    scale = replace(scale, style=style or scale.style)
    heights_mm = heights_mm or flat_heights(map)
    projection = Flat(heights_mm, cell_mm=CELL_MM / 2 if detail == "full" else CELL_MM)
    frame_flat(axes, map.layout, heights_mm, detail)
    draw_map(axes, map, projection, scale, detail=detail, caption=caption)
    return scale


def frame_flat(axes: Axes, layout: Layout, heights_mm: Heights, detail: Detail = "full") -> None:
    """The limits, the frame, and the names of the lines down the torso."""
    axes.set(xlim=(0, GIRTH_MM), ylim=heights_mm, aspect="equal", xticks=[], yticks=[])
    for spine in axes.spines.values():
        spine.set(visible=True, color=INK if detail == "full" else MUTED, linewidth=0.5, zorder=3.5)
    if detail == "full":
        names = [*GUIDES, next(iter(GUIDES))] if layout.oriented else [f"{90 * n}°" for n in range(5)]
        axes.set_xticks(np.linspace(0, GIRTH_MM, 5), names)
        axes.tick_params(top=True, labeltop=True, bottom=False, labelbottom=False)
        axes.tick_params(labelsize=SMALL_PT, length=2.5, width=0.5, pad=1.5, color=INK, labelcolor=MUTED)
        first, *_, last = axes.get_xticklabels()
        first.set_horizontalalignment("left")
        last.set_horizontalalignment("right")
