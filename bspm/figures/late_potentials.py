"""Simson's analysis as one page: the filtered QRS and P wave, the attractor, the noise and the maps."""

import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bspm.analysis.late_potentials import MEASURES, LatePotentials, late_potentials
from bspm.dsp.bidirectional import FilteredWave
from bspm.dsp.fractal import Attractor
from bspm.dsp.simson import LOW_AMPLITUDE_UV, TERMINAL_MS
from bspm.figures.drawing import draw_colour_bar
from bspm.figures.flat import draw_flat
from bspm.figures.measure_table import draw_table
from bspm.figures.noise import draw_noise_by_count, draw_noise_spectrum
from bspm.figures.page import MARGIN_IN, Page
from bspm.figures.rhythm import say_why
from bspm.figures.scale import round_step
from bspm.figures.style import (
    ACCENT,
    INK,
    MUTED,
    PAGE_WIDTH_IN,
    SMALL_PT,
    WARNING,
    WAVE_COLOURS,
    tidy,
)
from bspm.figures.torso import draw_torso
from bspm.maps.late_potentials import late_potential_maps
from bspm.model.errors import AnalysisError
from bspm.model.map import Map
from bspm.model.study import Study

if TYPE_CHECKING:
    from bspm.analysis.beat_noise import Noise

BEFORE_MS, AFTER_MS = 50.0, 115.0  # shown round a filtered wave; the noise window ends 100 ms after it
NO_ATTRACTOR = "The end of the QRS is too short for an attractor."
_ROW_IN, _MAPS_IN = 2.35, 3.1
_LINE_IN, _LINE_LETTERS = 0.14, 120


def late_potentials_figure(study: Study, *, noise: "Noise | None" = None) -> Figure:
    """With a layout it has the maps. `noise` adds a row of two plots."""
    found, maps = late_potentials(study), _maps(study)
    notes = [line for note in found.notes for line in textwrap.wrap(note, _LINE_LETTERS)]
    verdict = textwrap.wrap(str(found.verdict), 90)
    top_in = 0.85 + 0.17 * len(verdict) + _LINE_IN * len(notes)
    page = Page(top_in + 2.65 + _ROW_IN * (1 + (noise is not None)) + _MAPS_IN * bool(maps) - 0.15)
    band = f"{found.settings.highpass_hz:g}-{found.settings.lowpass_hz:g} Hz"
    page.header("Late potentials", f"Simson's analysis, {band}", found.subject)
    colour = {"positive": WARNING, "negative": INK, "withheld": MUTED}[found.verdict.outcome]
    page.text(MARGIN_IN, 0.58, "\n".join(verdict), weight="bold", color=colour, va="top")
    page.text(MARGIN_IN, 0.6 + 0.17 * len(verdict), "\n".join(notes), size=SMALL_PT, color=MUTED, va="top")
    draw_filtered(page.axes(0.65, top_in, 3.15, 2.0), found.qrs, "qrs")
    _draw_measures(page, top_in - 0.15, found)
    top_in += 2.65
    axes = page.axes(0.65, top_in, 3.15, 1.7)
    if found.p is None:
        say_why(axes, found.p_absent)
    else:
        draw_filtered(axes, found.p, "p")
    corner = page.at(4.15, top_in + 1.95)
    page.text(4.5, top_in - 0.08, "Attractor of the QRS end", weight="bold")
    place = (*corner, 2.7 / page.width_in, 2.0 / page.height_in)
    draw_attractor(page.figure.add_axes(place, projection="3d"), found.attractor)
    top_in += _ROW_IN
    if noise is not None:
        draw_noise_spectrum(page.axes(0.65, top_in, 2.8, 1.7), noise.between_beats)
        draw_noise_by_count(page.axes(4.2, top_in, 2.8, 1.7), noise.by_count_uv, found)
        top_in += _ROW_IN
    _draw_maps(page, top_in, maps)
    return page.figure


def shown_span_ms(wave: FilteredWave) -> tuple[float, float]:
    return max(0.0, wave.onset_ms - BEFORE_MS), min(float(wave.times_ms[-1]), wave.offset_ms + AFTER_MS)


def draw_filtered(axes: Axes, wave: FilteredWave, name: str) -> None:
    """The magnitude of "qrs" or "p", with its limits, its last 40 ms and the window of its noise."""
    (start_ms, end_ms), colour = shown_span_ms(wave), WAVE_COLOURS[name]
    times_ms, uv = wave.times_ms, wave.magnitude_uv
    shown = (times_ms >= start_ms) & (times_ms <= end_ms)
    tidy(axes, title=f"Filtered {name.upper()}", x="Time (ms)", y="Vector magnitude (µV)")
    axes.plot(times_ms[shown], uv[shown], color=INK, linewidth=0.8)
    last_ms = np.linspace(wave.offset_ms - TERMINAL_MS, wave.offset_ms, 400)
    axes.fill_between(
        last_ms, np.interp(last_ms, times_ms, uv), color=colour, alpha=0.5, lw=0, label="Last 40 ms"
    )
    axes.axvspan(*wave.noise_span_ms, ymax=0.06, color=ACCENT, alpha=0.25, linewidth=0, label="Noise window")
    for limit_ms in (wave.onset_ms, wave.offset_ms):
        axes.axvline(limit_ms, color=colour, linewidth=0.8)
    if name == "qrs":
        axes.axhline(LOW_AMPLITUDE_UV, color=MUTED, linewidth=0.6, linestyle=(0, (4, 2)), label="40 µV")
    axes.set(xlim=(start_ms, end_ms), ylim=(0, 1.08 * uv[shown].max()))
    close = {"handlelength": 1.3, "columnspacing": 0.9, "handletextpad": 0.4, "borderaxespad": 0.1}
    axes.legend(
        loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3, fontsize=SMALL_PT - 1.5, frameon=False, **close
    )


def draw_attractor(axes: Any, found: Attractor | None) -> None:
    """On 3D axes. The path darkens towards the QRS end."""
    from matplotlib import colormaps
    from mpl_toolkits.mplot3d.art3d import Line3DCollection
    from scipy.interpolate import CubicSpline

    if found is None:
        axes.set_axis_off()
        axes.text2D(
            0.5,
            0.5,
            NO_ATTRACTOR,
            transform=axes.transAxes,
            ha="center",
            size=SMALL_PT,
            color=MUTED,
        )
        return
    x, y, z = CubicSpline(found.times_ms, found.path_uv, axis=1)(
        np.linspace(found.times_ms[0], found.times_ms[-1], 400)
    )
    points = np.column_stack([x, z, y])
    colours = colormaps["plasma"](np.linspace(0.85, 0.1, len(points) - 1))
    axes.add_collection(Line3DCollection(np.stack([points[:-1], points[1:]], axis=1), colors=colours, lw=1.3))
    middle, reach = (points.min(axis=0) + points.max(axis=0)) / 2, 0.55 * np.ptp(points, axis=0).max()
    axes.plot(x, z, middle[2] + reach, color=MUTED, alpha=0.3, linewidth=0.8, zorder=0)  # its shadow
    axes.plot(*points[0], "o", color=colours[0], markersize=4)
    low, high = middle - reach, middle + reach
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), zlim=(high[2], low[2]))
    axes.set_box_aspect((1, 1, 1), zoom=0.9)
    for axis, name in zip((axes.xaxis, axes.yaxis, axes.zaxis), "XZY", strict=True):
        axis.set_pane_color((1, 1, 1, 0))
        axis.set_label_text(f"{name} (µV)", fontsize=SMALL_PT, color=INK)
        axis.labelpad = -4 if name == "Y" else -7
        axis._axinfo["grid"].update(color=(MUTED, 0.3), linewidth=0.4)  # 3D axes have no public way to it
        axis.line.set(color=MUTED, linewidth=0.6)
        start, end = sorted(axis.get_view_interval())
        step = round_step(0.45 * reach)  # and none at the corners, where two axes' numbers would meet
        axis.set_ticks(
            step * np.arange(np.ceil((start + 0.2 * reach) / step), (end - 0.2 * reach) / step) + 0.0
        )
        axis.set_tick_params(labelsize=SMALL_PT - 1.5, pad=-3, color=MUTED, labelcolor=INK)
    axes.patch.set_visible(False)


def _maps(study: Study) -> Mapping[str, Map]:
    try:
        return late_potential_maps(study)
    except AnalysisError:
        return {}


def _draw_measures(page: Page, top_in: float, found: LatePotentials) -> None:
    rows = found.table()[1]
    flagged = [row for row, name in enumerate(MEASURES) if name in found.flagged]
    edges_in = (4.0, 6.2, 6.42, PAGE_WIDTH_IN - MARGIN_IN)
    draw_table(page, top_in, edges_in, ["Measure", "", "", "Abnormal"], rows, flagged=flagged)


def _draw_maps(page: Page, top_in: float, maps: Mapping[str, Map]) -> None:
    for column, map in enumerate(maps.values()):
        left_in = MARGIN_IN + column * 2.33
        page.text(left_in, top_in + 0.05, map.title, size=SMALL_PT, weight="bold")
        scale = draw_torso(page.axes(left_in, top_in + 0.12, 1.7, 1.6), map, side="oblique", detail="small")
        draw_colour_bar(page.axes(left_in + 1.74, top_in + 0.42, 0.07, 1.2), scale, map.unit, ticks=6)
        draw_flat(page.axes(left_in, top_in + 1.76, 2.15, 0.95), map, detail="small")
