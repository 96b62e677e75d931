"""Beats stacked in 3D, and their spread."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Line3DCollection

from bspm.analysis.stack import WAVES, Stack
from bspm.figures.style import (
    ACCENT,
    INK,
    SERIES,
    SMALL_PT,
    heading,
    new_figure,
    number,
    shortened,
    tidy,
)

_MOST_BEATS, _MOST_SAMPLES = 64, 800  # drawn in 3D, so that the lines stay apart and turn quickly
_ODDEST_BEATS = 8  # are drawn whatever the stride, so that an ectopic is not passed over
_FRONT_TO_BACK = ("#2166ac", "#1fa187", "#e69f00")


class View(NamedTuple):
    """In degrees, by Matplotlib's names."""

    elev: float = 26
    azim: float = -72
    roll: float = 0


def stack_figure(stack: Stack, subject: str, view: View | None = None) -> Figure:
    figure = new_figure(height_in=4.2)
    heading(figure, stack_title(stack), subject)
    draw_stack(figure, stack, view or View())
    return figure


def stack_title(stack: Stack) -> str:
    return f"{WAVES[stack.wave][0]} in lead {shortened(stack.lead, 20)}, {len(stack.beats)} beats"


def draw_stack(figure: Figure, stack: Stack, view: View) -> None:
    grid = figure.add_gridspec(2, 2, width_ratios=[1.7, 1])
    _draw_beats(figure.add_subplot(grid[:, 0], projection="3d", **view._asdict()), stack)
    _draw_spread(figure.add_subplot(grid[0, 1]), stack)
    axes = tidy(figure.add_subplot(grid[1, 1]), x="Beat", y="Off the mean (µV)")
    axes.plot(stack.beats + 1, stack.departures_uv, ".", color=SERIES[1], markersize=3)
    axes.set_ylim(0, 1.1 * stack.departures_uv.max() or 1)


def _draw_beats(axes: Any, stack: Stack) -> None:
    # An odd stride keeps both phases of an alternation.
    stride = math.ceil(len(stack.beats) / _MOST_BEATS) | 1
    step = math.ceil(len(stack.times_ms) / _MOST_SAMPLES)
    oddest = np.argsort(stack.departures_uv)[-_ODDEST_BEATS:]
    drawn = np.union1d(np.arange(0, len(stack.beats), stride), oddest)[::-1]  # from the back to the front
    uv, numbers = stack.uv[drawn, ::step], stack.beats[drawn] + 1
    lines = np.stack([*np.meshgrid(stack.times_ms[::step], numbers), uv], axis=-1)
    colours = LinearSegmentedColormap.from_list("beats", _FRONT_TO_BACK)
    axes.add_collection3d(Line3DCollection(lines, array=numbers, cmap=colours, linewidth=0.6, clip_on=False))
    axes.auto_scale_xyz(*lines.T)
    # Matplotlib keeps 3D axes square, so in a wide figure the box is let out at the sides.
    width_in, height_in = axes.figure.get_size_inches()
    wide = np.clip(0.6 * width_in / height_in, 1, 1.6)
    axes.set_box_aspect((1.3 * wide, 1.1, 0.75), zoom=0.62 + 0.4 * wide)
    beat_label = "Beat" if stride == 1 else f"Beat ({len(drawn)} drawn)"
    for axis, label in ((axes.xaxis, "Time (ms)"), (axes.yaxis, beat_label), (axes.zaxis, "µV")):
        axis.set_label_text(label, size=SMALL_PT, color=INK)
        axis.labelpad = -3
        axis.pane.set_visible(False)
        axis.line.set_linewidth(0.5)
    axes.grid(False)
    axes.locator_params(nbins=5)
    axes.tick_params(labelsize=SMALL_PT, labelcolor=INK, pad=-1)


def _draw_spread(axes: Axes, stack: Stack) -> None:
    share = "" if stack.variation_percent is None else f" ({number(stack.variation_percent, digits=2)} %)"
    tidy(axes, title=f"Variation {number(stack.variation_uv)} µV{share}", x="Time (ms)", y="Mean ± SD (µV)")
    mean, sd = stack.uv.mean(axis=0), stack.uv.std(axis=0, ddof=1)
    axes.fill_between(stack.times_ms, mean - sd, mean + sd, color=ACCENT, alpha=0.25, linewidth=0)
    axes.plot(stack.times_ms, mean, color=ACCENT, linewidth=1)
    axes.margins(x=0)
