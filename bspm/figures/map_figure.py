"""One map as a whole figure: header, map, colour bar, extremes and key."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from bspm.figures.drawing import Projection, draw_colour_bar, draw_map, extreme_looks
from bspm.figures.flat import Flat, frame_flat
from bspm.figures.greys import turn_grey
from bspm.figures.landmarks import extreme_text, extremes, side_name, step_text
from bspm.figures.page import HEADER_IN, MARGIN_IN, REFERENCES, Page, electrode_key, symbol
from bspm.figures.projection import torso_view
from bspm.figures.scale import VIEWS, ColourScale
from bspm.figures.skin import Heights, flat_heights
from bspm.figures.style import MUTED, PAGE_WIDTH_IN, SMALL_PT
from bspm.figures.torso import frame_torso
from bspm.figures.traces import draw_butterfly
from bspm.geometry.trunk import GIRTH_MM
from bspm.model.errors import check_choice
from bspm.model.layout import Layout
from bspm.model.map import Map
from bspm.model.study import Study

TORSO_SIDES = ("front", "left", "back")
BAR_IN = 0.66  # the colour bar with its numbers
FOOTER_IN = 0.86
TALLEST_IN = 4.2
BEAT_WIDTH_IN = 1.75

Panels = list[tuple[Axes, Projection]]


@dataclass(frozen=True, eq=False)
class MapPage:
    """A figure that lacks only the map itself, with the parts that a movie changes."""

    page: Page
    panels: Panels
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
    if scale.style == "bw":
        turn_grey(parts.page.figure)
    return parts.page.figure


def map_page(
    map: Map, *, view: str, scale: ColourScale, study: Study | None, marked_ms: tuple[float, ...] = ()
) -> MapPage:
    check_choice("view", view, VIEWS)
    width_in = PAGE_WIDTH_IN - 2 * MARGIN_IN - BAR_IN * (scale.style != "bw")
    if view == "2d":
        page, panels = flat_panels(map.layout, flat_heights(map), width_in)
    else:
        page, panels = torso_panels(map.layout, scale.style, width_in)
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
    error = [(symbol({"marker": "$±$", "ms": 4.5, "mew": 0, "color": MUTED, "ls": ""}), "standard error")]
    key = electrode_key(map) + error * any("±" in text for text in extreme_texts(map))
    page.key(footer_in + 0.66, key, size=SMALL_PT - 0.5, colour=MUTED)
    beat = None
    if study is not None:
        beat = page.axes(
            page.width_in - MARGIN_IN - BEAT_WIDTH_IN, footer_in + 0.1, BEAT_WIDTH_IN - 0.1, 0.54
        )
        draw_butterfly(beat, study, marked_ms=marked_ms, small=True)
        beat.patch.set_visible(False)
    return MapPage(page, panels, detail, texts, beat)


def extreme_texts(map: Map) -> list[str]:
    return [
        f"{name} {extreme_text(map, row)}" for name, row in zip(("Max", "Min"), extremes(map), strict=True)
    ]


def flat_panels(layout: Layout, heights_mm: Heights, width_in: float) -> tuple[Page, Panels]:
    """A page with room for a header and a footer, and between them an empty flat map."""
    shape = np.ptp(heights_mm) / GIRTH_MM
    width_in = min(width_in, TALLEST_IN / shape)
    top_in = HEADER_IN + 0.26
    page = Page(top_in + width_in * shape + FOOTER_IN)
    axes = page.axes(MARGIN_IN, top_in, width_in, width_in * shape)
    frame_flat(axes, layout, heights_mm)
    return page, [(axes, Flat(heights_mm))]


def torso_panels(layout: Layout, style: str, width_in: float) -> tuple[Page, Panels]:
    """As `flat_panels`. The left side has its own view, since extremes often lie at V5 and V6."""
    views = {side: torso_view(layout.torso, side) for side in TORSO_SIDES}
    widths_mm = np.array([np.ptp(view.raster.x) for view in views.values()])
    height_mm = float(np.ptp(views["front"].raster.y))
    per_mm = min(width_in / widths_mm.sum(), TALLEST_IN / height_mm)
    gap_in = (width_in - per_mm * widths_mm.sum()) / len(views)
    left_in, top_in = MARGIN_IN + gap_in / 2, HEADER_IN + 0.22
    page, panels = Page(top_in + per_mm * height_mm + FOOTER_IN), Panels()
    for (side, view), width_mm in zip(views.items(), widths_mm, strict=True):
        axes = page.axes(left_in, top_in, per_mm * width_mm, per_mm * height_mm)
        frame_torso(axes, view, style=style)
        axes.set_title(side_name(layout, side), size=SMALL_PT, color=MUTED, pad=2)
        panels.append((axes, view))
        left_in += per_mm * width_mm + gap_in
    return page, panels
