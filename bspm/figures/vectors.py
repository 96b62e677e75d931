"""The vectorcardiogram as one page: the loops in the torso and in three planes, and their measures."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bspm.analysis.vectors import Vectors, vectors
from bspm.dsp.loops import PLANES
from bspm.figures.loops import draw_in_torso, draw_plane, housing
from bspm.figures.measure_table import ROW_IN, draw_table
from bspm.figures.page import MARGIN_IN, Page
from bspm.figures.style import INK, MUTED, PAGE_WIDTH_IN, SMALL_PT, WAVE_COLOURS, tidy
from bspm.model.study import Study

_GAP_IN = 0.14
_PLANE_IN = (PAGE_WIDTH_IN - 2 * MARGIN_IN - 2 * _GAP_IN) / 3
_PLANES_TOP_IN = 4.15
_BEYOND_MS = 30.0
_KEY = """Azimuth: 0° left, positive backward.
Elevation: 0° down, 180° up.
CW: clockwise as drawn; CCW: counter-clockwise."""


def vectors_figure(study: Study, *, table: bool = True) -> Figure:
    found = vectors(study)
    table_in = _PLANES_TOP_IN + _PLANE_IN + 0.18
    beat, loops = found.short_tables()
    page = Page(table_in + table * (len(loops[1]) + 2) * ROW_IN)
    page.header("Vectorcardiogram", "", found.subject)
    source = textwrap.fill(found.leads.source, 125)
    page.text(MARGIN_IN, 0.36, source, size=SMALL_PT, color=MUTED, va="top")
    draw_in_torso(page.axes(MARGIN_IN, 0.64, 3.3, 3.0), found, housing(study))
    draw_leads([page.axes(4.1, 0.75 + 0.92 * row, 2.9, 0.86) for row in range(3)], found)
    for column, plane in enumerate(PLANES):
        left_in = MARGIN_IN + column * (_PLANE_IN + _GAP_IN)
        draw_plane(page.axes(left_in, _PLANES_TOP_IN, _PLANE_IN, _PLANE_IN), plane, found)
    if table:
        draw_table(page, table_in, (MARGIN_IN, 2.6, 3.25, 3.9), *loops)
        draw_table(page, table_in, (4.25, PAGE_WIDTH_IN - MARGIN_IN), *beat)
        page.text(
            4.25,
            table_in + (len(beat[1]) + 1.7) * ROW_IN,
            _KEY,
            size=SMALL_PT - 0.5,
            color=MUTED,
            va="top",
            linespacing=1.5,
        )
    return page.figure


def draw_leads(rows: list[Axes], found: Vectors) -> None:
    """X, Y and Z on one scale, with each loop's part in its colour."""
    times_ms = [time_ms for loop in found.loops.values() for time_ms in loop.times_ms[[0, -1]]] or [0.0]
    shown = (found.times_ms >= min(times_ms) - _BEYOND_MS) & (found.times_ms <= max(times_ms) + _BEYOND_MS)
    low, high = found.xyz_uv[:, shown].min(), found.xyz_uv[:, shown].max()
    for row, (axes, name) in enumerate(zip(rows, "XYZ", strict=True)):
        last = axes is rows[-1]
        tidy(axes, x="Time (ms)" * last, y=f"{name} (µV)")
        axes.axhline(0, color=MUTED, linewidth=0.3)
        axes.plot(found.times_ms[shown], found.xyz_uv[row, shown], color=INK, linewidth=0.6)
        for wave, loop in found.loops.items():
            axes.plot(loop.times_ms, loop.xyz_uv[row], color=WAVE_COLOURS[wave], linewidth=1.2)
            if not row:
                label = axes.text(
                    loop.times_ms.mean(), 1.02, wave.upper(), transform=axes.get_xaxis_transform()
                )
                label.set(color=WAVE_COLOURS[wave], size=SMALL_PT, weight="bold", ha="center", va="bottom")
        axes.set(
            xlim=found.times_ms[shown][[0, -1]], ylim=(low - 0.05 * (high - low), high + 0.05 * (high - low))
        )
        axes.spines["bottom"].set_visible(last)
        axes.tick_params(bottom=last, labelbottom=last)
        axes.yaxis.set_label_coords(-0.16, 0.5)
