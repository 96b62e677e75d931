"""One map as a whole figure: header, map, colour bar, extremes and key."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from bspm.figures.drawing import Projection, draw_colour_bar, draw_map, extreme_looks
from bspm.figures.flat import Flat, flat_heights, frame_flat
from bspm.figures.landmarks import extreme_text, extremes, side_name, step_text
from bspm.figures.page import HEADER_IN, MARGIN_IN, REFERENCES, Page, electrode_key, symbol
from bspm.figures.projection import torso_view
from bspm.figures.scale import ColourScale
from bspm.figures.style import MUTED, PAGE_WIDTH_IN, SMALL_PT
from bspm.figures.torso import frame_torso
from bspm.figures.traces import draw_butterfly
from bspm.geometry.trunk import GIRTH_MM
from bspm.model.errors import check_choice
from bspm.model.map import Map
from bspm.model.study import Study

VIEWS = {"2d": "Flat", "3d": "On the torso, front and back"}
BAR_IN = 0.72  # the colour bar with its numbers
FOOTER_IN = 0.86
MAPS_WIDTH_IN = PAGE_WIDTH_IN - 2 * MARGIN_IN - BAR_IN
TALLEST_IN = 4.2
BEAT_WIDTH_IN = 1.75


@dataclass(frozen=True, eq=False)
class MapPage:
    """A figure that lacks only the map itself, with the parts that a movie changes."""

    page: Page
    panels: list[tuple[Axes, Projection]]
    detail: Text
    extremes: list[Text]
    beat: Axes | None


def map_figure(
    map: Map,
    *,
    view: str = "2d",
    scale: ColourScale | None = None,
    study: Study | None = None,
    marked_ms: tuple[float, ...] = (),
) -> Figure:
    """With `study`, a small trace of its beat shows the time or the span `marked_ms`."""
    scale = scale or ColourScale.of(map)
    parts = map_page(map, view=view, scale=scale, study=study, marked_ms=marked_ms)
    for axes, projection in parts.panels:
        draw_map(axes, map, projection, scale, detail="full", caption=False)
    return parts.page.figure


def map_page(
    map: Map, *, view: str, scale: ColourScale, study: Study | None, marked_ms: tuple[float, ...] = ()
) -> MapPage:
    check_choice("view", view, VIEWS)
    page, panels = _flat_panels(map) if view == "2d" else _torso_panels(map, scale)
    detail = page.header(map.title, map.detail, map.subject)
    footer_in = page.height_in - FOOTER_IN
    if scale.style != "bw":
        top_in = HEADER_IN + 0.42
        height_in = min(footer_in - top_in, 2.6)
        top_in += (footer_in - top_in - height_in) / 2
        draw_colour_bar(
            page.axes(page.width_in - MARGIN_IN - BAR_IN + 0.17, top_in, 0.13, height_in), scale, map.unit
        )
    symbols = [tuple(symbol(look) for look in extreme_looks(sign)) for sign in "+_"]
    texts = page.key(footer_in + 0.22, list(zip(symbols, extreme_texts(map), strict=True)))
    contours = f"Contour {step_text(scale, map.unit)}" + "; negative dashed, zero heavy" * scale.signed
    reference = f". Reference: {REFERENCES[map.reference]}" if map.reference else ""
    page.text(MARGIN_IN, footer_in + 0.48, f"{contours}{reference}.", size=SMALL_PT - 0.5, color=MUTED)
    page.key(footer_in + 0.66, electrode_key(map), size=SMALL_PT - 0.5, colour=MUTED)
    beat = None
    if study is not None:
        beat = page.axes(page.width_in - MARGIN_IN - BEAT_WIDTH_IN, footer_in + 0.1, BEAT_WIDTH_IN, 0.54)
        draw_butterfly(beat, study, marked_ms=marked_ms, small=True)
        beat.patch.set_visible(False)
    return MapPage(page, panels, detail, texts, beat)


def extreme_texts(map: Map) -> list[str]:
    return [extreme_text(map, row) for row in extremes(map)]


def _flat_panels(map: Map) -> tuple[Page, list[tuple[Axes, Projection]]]:
    heights_mm = flat_heights(map)
    shape = np.ptp(heights_mm) / GIRTH_MM
    width_in = min(MAPS_WIDTH_IN, TALLEST_IN / shape)
    top_in = HEADER_IN + 0.26
    page = Page(top_in + max(width_in * shape, 1.4) + FOOTER_IN)
    axes = page.axes(MARGIN_IN, top_in, width_in, width_in * shape)
    frame_flat(axes, map.layout, heights_mm)
    return page, [(axes, Flat(heights_mm))]


def _torso_panels(map: Map, scale: ColourScale) -> tuple[Page, list[tuple[Axes, Projection]]]:
    views = {side: torso_view(map.layout.torso, side) for side in ("front", "back")}
    raster, width_in = views["front"].raster, MAPS_WIDTH_IN / 2
    height_in = min(TALLEST_IN, width_in * np.ptp(raster.y) / np.ptp(raster.x))
    top_in = HEADER_IN + 0.2
    page, panels = Page(top_in + height_in + FOOTER_IN), list[tuple[Axes, Projection]]()
    for column, (side, view) in enumerate(views.items()):
        axes = page.axes(MARGIN_IN + column * width_in, top_in, width_in, height_in)
        frame_torso(axes, view, style=scale.style)
        axes.set_title(side_name(map.layout, side), size=SMALL_PT, color=MUTED, pad=2)
        if map.layout.oriented:
            for x, letter in zip((0.07, 0.93), "RL" if side == "front" else "LR", strict=True):
                axes.text(x, 0.05, letter, transform=axes.transAxes, size=SMALL_PT, color=MUTED, ha="center")
        panels.append((axes, view))
    return page, panels
