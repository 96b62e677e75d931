"""A sheet of maps through the beat."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from bspm.figures.drawing import draw_colour_bar
from bspm.figures.flat import draw_flat
from bspm.figures.greys import turn_grey
from bspm.figures.landmarks import extremes, flat_sides, step_text, value_text
from bspm.figures.page import HEADER_IN, MARGIN_IN, Page, electrode_key
from bspm.figures.projection import torso_view
from bspm.figures.scale import VIEWS, ColourScale, round_step
from bspm.figures.skin import flat_heights
from bspm.figures.style import MUTED, PAGE_WIDTH_IN, SMALL_PT, WARNING
from bspm.figures.torso import draw_torso
from bspm.figures.traces import draw_butterfly
from bspm.geometry.trunk import GIRTH_MM
from bspm.maps.intervals import INTERVALS, Span, format_ms, interval_named, limit_ms, span_ms
from bspm.maps.potentials import immediate
from bspm.model.errors import AnalysisError, InputError, check_choice
from bspm.model.map import Map
from bspm.model.study import Study

COLUMNS = 4
WHOLE_BEAT = {"p": 4, "qrs": 12, "stt": 4}  # maps of each interval
ONE_INTERVAL = 20
MAX_MAPS = 120
GAP_IN, LABEL_IN, GROUP_IN, BEAT_IN = 0.08, 0.19, 0.36, 1.3
PANEL_IN = (PAGE_WIDTH_IN - 2 * MARGIN_IN - (COLUMNS - 1) * GAP_IN) / COLUMNS


@dataclass(frozen=True, eq=False)
class _Group:
    """Maps on one scale."""

    title: str
    times_ms: list[float]
    maps: list[Map]

    @property
    def rows(self) -> int:
        return math.ceil(len(self.maps) / COLUMNS)


def sheet_figure(
    study: Study,
    interval: str | Span | None = None,
    *,
    step_ms: float | None = None,
    view: str = "2d",
    style: str = "colour",
    limit: float | None = None,
    step: float | None = None,
) -> Figure:
    """Maps at even steps through an interval; with none, through P, QRS and ST-T, each on its own scale."""
    check_choice("view", view, VIEWS)
    onset_ms = limit_ms(study, "qrs_onset")
    groups = _groups(study, interval, step_ms)
    first = groups[0].maps[0]
    row_in = LABEL_IN + _panel_height_in(first, view)
    top_in = HEADER_IN + BEAT_IN
    page = Page(top_in + sum(GROUP_IN + group.rows * row_in for group in groups) + 0.36)
    page.header(
        "Potentials through the beat",
        f"Milliseconds from QRS onset; maximum / minimum in µV; {flat_sides(first.layout)}",
        study.subject,
    )
    beat = page.axes(0.72, HEADER_IN + 0.16, PAGE_WIDTH_IN - 0.72 - MARGIN_IN, BEAT_IN - 0.42)
    draw_butterfly(beat, study, origin_ms=onset_ms)
    beat.set(xlabel="", ylabel="µV")
    beat.xaxis.set_major_formatter(lambda time_ms, _: f"{format_ms(time_ms)} ms")
    times_ms = [time_ms - onset_ms for group in groups for time_ms in group.times_ms]
    beat.vlines(times_ms, 0, 0.1, transform=beat.get_xaxis_transform(), color=WARNING, linewidth=0.9)
    for group in groups:
        scale = ColourScale.of(*group.maps, limit=limit, step=step, style=style)
        _group_heading(page, top_in, group.title, scale)
        for index, (time_ms, map) in enumerate(zip(group.times_ms, group.maps, strict=True)):
            row, column = divmod(index, COLUMNS)
            corner = MARGIN_IN + column * (PANEL_IN + GAP_IN), top_in + GROUP_IN + row * row_in
            _panel(page, corner, map, scale, view, f"{format_ms(time_ms - onset_ms)} ms")
        top_in += GROUP_IN + group.rows * row_in
    page.key(top_in + 0.19, electrode_key(first, sites=False), size=SMALL_PT - 0.5, colour=MUTED)
    if style == "bw":
        turn_grey(page.figure)
    return page.figure


def _groups(study: Study, interval: str | Span | None, step_ms: float | None) -> list[_Group]:
    if step_ms is not None and not 0 < step_ms < math.inf:
        raise InputError(f"The time between maps is {step_ms:g} ms, but must be above 0.")
    if interval is not None:
        title = interval_named(interval).title if isinstance(interval, str) else "Chosen span"
        plans = [(title, span_ms(study, interval), ONE_INTERVAL)]
    else:
        plans = []
        for name, count in WHOLE_BEAT.items():
            try:
                plans.append((INTERVALS[name].title, span_ms(study, name), count))
            except AnalysisError:
                if name == "qrs":  # the other waves may be absent
                    raise
    if step_ms is not None and (total := sum(np.ptp(span) for _, span, _ in plans) / step_ms) > MAX_MAPS:
        raise InputError(
            f"A map every {step_ms:g} ms makes {total:.0f}, but a sheet holds {MAX_MAPS}: take a longer step."
        )
    onset_ms = limit_ms(study, "qrs_onset")
    groups = []
    for title, (start, end), count in plans:
        if step_ms is None:
            # The middles of equal parts, on whole milliseconds from QRS onset where there is room.
            grain = min(1.0, round_step((end - start) / count / 4))
            middles = start + (np.arange(count) + 0.5) * (end - start) / count
            times_ms = onset_ms + grain * np.round((middles - onset_ms) / grain)
        else:
            times_ms = np.arange(start, end, step_ms)
        groups.append(_Group(title, times_ms.tolist(), [immediate(study, time_ms) for time_ms in times_ms]))
    return groups


def _panel_height_in(map: Map, view: str) -> float:
    if view == "2d":
        return float(PANEL_IN * np.ptp(flat_heights(map)) / GIRTH_MM)
    raster = torso_view(map.layout.torso, "front", "small").raster
    return min(float(PANEL_IN / 2 * np.ptp(raster.y) / np.ptp(raster.x)), 1.2)


def _group_heading(page: Page, top_in: float, title: str, scale: ColourScale) -> None:
    page.text(MARGIN_IN, top_in + 0.27, title, weight="bold")
    right_in = page.width_in - MARGIN_IN
    if scale.style != "bw":
        bar = page.axes(right_in - 2.1, top_in + 0.14, 2.0, 0.075)
        draw_colour_bar(bar, scale, "", horizontal=True, ticks=5)
        bar.tick_params(labelsize=6, pad=1)
        right_in -= 2.3
    page.text(right_in, top_in + 0.22, step_text(scale, "µV"), size=SMALL_PT - 0.5, color=MUTED, ha="right")


def _panel(
    page: Page, corner: tuple[float, float], map: Map, scale: ColourScale, view: str, label: str
) -> None:
    left_in, top_in = corner[0], corner[1] + LABEL_IN
    height_in = _panel_height_in(map, view)
    page.text(left_in, top_in - 0.04, label, size=SMALL_PT - 0.5, weight="bold")
    values = " / ".join(value_text(map, row) for row in extremes(map))
    page.text(left_in + PANEL_IN, top_in - 0.04, values, size=6, color=MUTED, ha="right")
    if view == "2d":
        draw_flat(
            page.axes(left_in, top_in, PANEL_IN, height_in), map, scale=scale, detail="small", caption=False
        )
        return
    for column, side in enumerate(("front", "back")):
        axes = page.axes(left_in + column * PANEL_IN / 2, top_in, PANEL_IN / 2, height_in)
        draw_torso(axes, map, side=side, scale=scale, detail="small")
