"""Two maps and their difference on one page; for two studies, also their loops and all their intervals."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch

from bspm.analysis.vectors import vectors
from bspm.dsp.loops import PLANES
from bspm.figures.comparison_style import PARTS, comparison_scales, measures_text, percent, rounded_table
from bspm.figures.course import draw_course
from bspm.figures.drawing import (
    FIELD_LAYER,
    Detail,
    Projection,
    coloured,
    draw_colour_bar,
    draw_extremes,
    draw_field,
    draw_map,
    draw_marks,
    draw_skin,
    region,
)
from bspm.figures.flat import Flat, flat_heights, frame_flat
from bspm.figures.greys import turn_grey
from bspm.figures.landmarks import side_name, summary
from bspm.figures.loops import draw_plane
from bspm.figures.map_figure import TORSO_SIDES
from bspm.figures.measure_table import ROW_IN, draw_table
from bspm.figures.page import HEADER_IN, MARGIN_IN, Page, electrode_key
from bspm.figures.projection import torso_view
from bspm.figures.scale import VIEWS, ColourScale
from bspm.figures.skin import EDGE, skin_of
from bspm.figures.style import INK, MUTED, PAGE_WIDTH_IN, SMALL_PT, WAVE_COLOURS, shortened
from bspm.figures.torso import frame_torso
from bspm.geometry.trunk import GIRTH_MM
from bspm.maps.comparison import CONFIDENCE, Comparison
from bspm.maps.pair import Pair
from bspm.maps.pair_summary import pair_notes
from bspm.model.errors import AnalysisError, check_choice
from bspm.model.map import Map

_MAP_IN, _TALLEST_IN, _PLANE_IN = 4.45, 2.1, 1.62
_ABOVE_IN, _BELOW_IN = 0.4, 0.2  # of each map: its name and guides, and its extremes
_BAR_IN, _KEY_IN, _NOTE_IN = 0.62, 0.42, 0.13
_HATCHED: dict[str, Any] = {
    "facecolor": (1, 1, 1, 0.55),
    "edgecolor": MUTED,
    "linewidth": 0,
    "hatch": "//////",
    "hatch_linewidth": 0.35,
}


@dataclass(frozen=True)
class _Frame:
    """One view of the skin, and its place in a map's row."""

    projection: Projection
    left_in: float
    width_in: float
    side: str = ""  # none for a flat map

    @property
    def right_in(self) -> float:
        return self.left_in + self.width_in


def comparison_figure(
    comparison: Comparison,
    *,
    view: str = "2d",
    scales: dict[str, ColourScale] | None = None,
    pair: Pair | None = None,
    marked_ms: tuple[float, ...] = (),
) -> Figure:
    """With the `pair` that was compared, the page is whole; `marked_ms` is the maps' time or span in A."""
    check_choice("view", view, VIEWS)
    scales = scales or comparison_scales(comparison)
    frames, map_in = _flat_frames(comparison) if view == "2d" else _torso_frames(comparison)
    row_in = max(_ABOVE_IN + map_in + _BELOW_IN, 0 if pair is None else _PLANE_IN + _ABOVE_IN + 0.1)
    key_in = HEADER_IN + len(PARTS) * row_in
    notes = [] if pair is None else pair_notes(pair, comparison)
    table_in = 0 if pair is None else (len(pair.intervals) + 1) * ROW_IN + 0.5
    page = Page(
        key_in + _KEY_IN + table_in + len(notes) * _NOTE_IN + 0.08,
        _MAP_IN + _BAR_IN + 2 * MARGIN_IN if pair is None else PAGE_WIDTH_IN,
    )
    page.header(f"{comparison.a.title}, compared", measures_text(comparison), "")
    for row, part in enumerate(PARTS):
        _draw_row(page, comparison, part, frames, scales[part], HEADER_IN + row * row_in, map_in)
    _draw_bars(page, scales, comparison.a.unit, frames[-1].right_in + 0.14, row_in, map_in)
    _draw_key(page, comparison, key_in)
    if pair is not None:
        _draw_loops(page, pair, row_in)
        _draw_measures(page, pair, marked_ms, key_in + _KEY_IN)
    for index, note in enumerate(notes):
        baseline_in = key_in + _KEY_IN + table_in + (index + 0.7) * _NOTE_IN
        page.text(MARGIN_IN, baseline_in, shortened(note, 140), size=SMALL_PT - 1, color=MUTED)
    if scales["a"].style == "bw":
        turn_grey(page.figure)
    return page.figure


def _flat_frames(comparison: Comparison) -> tuple[list[_Frame], float]:
    """The frames, and their height."""
    heights_mm = flat_heights(comparison.a, comparison.b)
    per_mm = min(_MAP_IN / GIRTH_MM, _TALLEST_IN / np.ptp(heights_mm))
    return [_Frame(Flat(heights_mm), MARGIN_IN, per_mm * GIRTH_MM)], per_mm * np.ptp(heights_mm)


def _torso_frames(comparison: Comparison) -> tuple[list[_Frame], float]:
    views = [torso_view(comparison.difference.layout.torso, side) for side in TORSO_SIDES]
    widths_mm = np.array([np.ptp(view.raster.x) for view in views])
    per_mm = _MAP_IN / widths_mm.sum()
    lefts_in = MARGIN_IN + per_mm * (widths_mm.cumsum() - widths_mm)
    frames = [_Frame(*each) for each in zip(views, lefts_in, per_mm * widths_mm, TORSO_SIDES, strict=True)]
    return frames, per_mm * np.ptp(views[0].raster.y)


def _draw_row(
    page: Page,
    comparison: Comparison,
    part: str,
    frames: list[_Frame],
    scale: ColourScale,
    top_in: float,
    height_in: float,
) -> None:
    map: Map = getattr(comparison, part)
    page.text(MARGIN_IN, top_in + 0.17, PARTS[part], weight="bold")
    if part != "difference":
        about = f"{shortened(map.subject, 36)}, {len(map.labels)} electrodes"
        page.text(MARGIN_IN + 0.17, top_in + 0.17, about, size=SMALL_PT + 0.5)
    for frame in frames:
        axes = page.axes(frame.left_in, top_in + _ABOVE_IN, frame.width_in, height_in)
        projection = frame.projection
        if isinstance(projection, Flat):
            frame_flat(axes, map.layout, tuple(projection.raster.y[[0, -1]]))
            axes.tick_params(labelsize=SMALL_PT - 1)
        else:
            frame_torso(axes, torso_view(map.layout.torso, frame.side), style=scale.style)
            axes.set_title(side_name(map.layout, frame.side), size=SMALL_PT - 1, color=MUTED, pad=2)
        detail: Detail = "small" if frame.side else "full"
        if part == "difference":
            _draw_difference(axes, comparison, projection, scale, detail)
        else:
            draw_map(axes, map, projection, scale, detail=detail, caption=False)
    baseline_in, small = top_in + _ABOVE_IN + height_in + 0.13, SMALL_PT - 1
    page.text(MARGIN_IN, baseline_in, summary(map, scale), size=small)
    if part != "difference":
        page.text(frames[-1].right_in, baseline_in, map.detail, size=small, color=MUTED, ha="right")


def _draw_difference(
    axes: Axes, comparison: Comparison, projection: Projection, scale: ColourScale, detail: Detail
) -> None:
    """As any map, but outlined by both layouts, not by the standard points; and hatched within the noise."""
    map, raster = comparison.difference, projection.raster
    common = np.minimum(coloured(comparison.a, raster), coloured(comparison.b, raster))
    clip = draw_skin(axes, map, raster)
    clip.set_path(region(raster, common))
    draw_field(axes, map, projection, scale, clip, detail)
    draw_marks(axes, map, projection, detail)
    draw_extremes(axes, map, projection, detail)
    if comparison.noise_limit is not None:
        skin, both = skin_of(map), (map, replace(map, values=comparison.noise_limit))
        difference, limit = (np.abs(skin.sample(skin.field(each), raster.unrolled)) for each in both)
        within = EDGE + (limit - difference) / (limit + 1e-12)
        patch = PathPatch(region(raster, np.minimum(within, common)), zorder=FIELD_LAYER + 0.05, gid="noise")
        patch.set(**_HATCHED)
        axes.add_artist(patch)


def _draw_bars(
    page: Page, scales: dict[str, ColourScale], unit: str, left_in: float, row_in: float, map_in: float
) -> None:
    if scales["a"].style == "bw":
        return
    middle_in = HEADER_IN + _ABOVE_IN + map_in / 2
    bars = [(scales["a"], 1.0, 1.6 * row_in)]
    if scales["difference"] is not scales["a"]:
        bars = [(scales["a"], 0.5, 1.2 * row_in), (scales["difference"], 2.0, 0.8 * map_in)]
    for scale, row, height_in in bars:
        axes = page.axes(left_in, middle_in + row * row_in - height_in / 2, 0.1, height_in)
        draw_colour_bar(axes, scale, unit, ticks=11 if height_in > map_in else 7)


def _draw_key(page: Page, comparison: Comparison, top_in: float) -> None:
    entries = {
        text.lstrip("0123456789 "): symbol
        for map in (comparison.a, comparison.b)
        for symbol, text in electrode_key(map, sites=False)
    }
    if comparison.noise_limit is not None:
        entries[f"within the noise ({percent(CONFIDENCE)} limit)"] = Patch(**_HATCHED)
    page.key(
        top_in + 0.1, [(symbol, text) for text, symbol in entries.items()], size=SMALL_PT - 1, colour=MUTED
    )
    reference = ", each against its own mean there" * (comparison.a.reference is not None)
    text = f"On the standard torso, over the {comparison.area_cm2:,.0f} cm² that both cover{reference}."
    page.text(MARGIN_IN, top_in + 0.28, text, size=SMALL_PT - 1, color=MUTED)


def _draw_loops(page: Page, pair: Pair, row_in: float) -> None:
    left_in = PAGE_WIDTH_IN - MARGIN_IN - _PLANE_IN
    try:
        loops = vectors(pair.a), vectors(pair.b)
    except AnalysisError:
        text = "No vector loops:\nX, Y and Z cannot be formed\nfor both studies."
        page.text(left_in, HEADER_IN + _ABOVE_IN, text, size=SMALL_PT - 1, color=MUTED, va="top")
        return
    for row, plane in enumerate(PLANES):
        draw_plane(
            page.axes(left_in, HEADER_IN + row * row_in + _ABOVE_IN, _PLANE_IN, _PLANE_IN), plane, *loops
        )
    lines = {"A": Line2D([], [], color=INK, lw=1.2), "B": Line2D([], [], color=INK, lw=0.9, ls=(0, (3, 1.5)))}
    waves = {wave.upper(): Patch(color=colour) for wave, colour in WAVE_COLOURS.items()}
    keys: list[dict[str, Any]] = [lines, waves]
    for index, entries in enumerate(keys):
        page.figure.legend(
            entries.values(),
            entries.keys(),
            loc="center left",
            ncols=len(entries),
            frameon=False,
            fontsize=SMALL_PT - 1,
            bbox_to_anchor=page.at(left_in, HEADER_IN + len(PLANES) * row_in + 0.1 + 0.15 * index),
            labelcolor=MUTED,
            borderpad=0,
            borderaxespad=0,
            handlelength=1.6,
            handletextpad=0.45,
            columnspacing=1.0,
        )


def _draw_measures(page: Page, pair: Pair, marked_ms: tuple[float, ...], top_in: float) -> None:
    header, rows = rounded_table(pair)
    page.text(MARGIN_IN, top_in + 0.14, "Every interval", weight="bold")
    page.text(3.1, top_in + 0.14, "RMS and SE in mV·ms", size=SMALL_PT - 1, color=MUTED, ha="right")
    draw_table(page, top_in + 0.22, (MARGIN_IN, 1.1, 1.55, 2.15, 2.55, 3.1), header, rows)
    height_in = (len(rows) + 1) * ROW_IN - 0.12
    sizes = page.axes(3.85, top_in + 0.24, PAGE_WIDTH_IN - MARGIN_IN - 3.85, 0.6 * height_in)
    likeness = page.axes(
        3.85, top_in + 0.24 + 0.68 * height_in, PAGE_WIDTH_IN - MARGIN_IN - 3.85, 0.32 * height_in
    )
    draw_course(sizes, likeness, pair, marked_ms=marked_ms)
