"""Templates by heart rate: the levels on the rate curve, the outliers, the templates overlaid, and QT."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from bspm.analysis.rate_templates import OUTLIER, RateTemplates
from bspm.figures.style import (
    ACCENT,
    INK,
    MUTED,
    RULE,
    SMALL_PT,
    TEXT_PT,
    WARNING,
    heading,
    level_text,
    new_figure,
    tidy,
)
from bspm.model.leads import FRANK_LEADS

_RATE_COLOURS = ListedColormap(colormaps["plasma"](np.linspace(0.05, 0.85, 256)))  # yellow fades on paper
_LEAST_PERCENT = 0.1  # the histogram's scale is logarithmic, and a simulated beat can equal the median
_BINS = 48


def templates_figure(found: RateTemplates) -> Figure:
    figure = new_figure(height_in=6.8)
    heading(figure, "Templates by heart rate", found.subject)
    grid = figure.add_gridspec(2, 1, height_ratios=[2, 4.4])
    above, below = map(figure.add_subfigure, (grid[0], grid[1]))
    left, right = above.subplots(1, 2, width_ratios=[2, 1])
    draw_rate(left, found)
    draw_differences(right, found)
    axes = below.subplot_mosaic([["X", "Y"], ["Z", "qt"]])
    draw_templates([axes[lead] for lead in FRANK_LEADS], found)
    draw_qt(axes["qt"], found)
    add_rate_bar(list(axes.values()), found)
    return figure


def rate_colours(found: RateTemplates) -> ScalarMappable:
    return ScalarMappable(Normalize(found.bpm.min() - 0.5, found.bpm.max() + 0.5), _RATE_COLOURS)


def draw_rate(axes: Axes, found: RateTemplates) -> None:
    """Each beat in the colour of its level, between the levels' borders."""
    tidy(axes, x="Time (s)", y="Rate (beats/min)")
    levels, used = found.levels, found.used
    for level in levels[::2]:
        axes.axhspan(level.low_bpm, level.high_bpm, color=RULE, alpha=0.4, linewidth=0)
    middles = np.array([found.bpm[level.beats].mean() for level in levels])
    colours = rate_colours(found).to_rgba(middles[found.numbers[used] - 1])
    axes.scatter(found.times_s[used], found.bpm[used], 6, colours, linewidths=0, rasterized=True)
    look: dict[str, Any] = {"color": INK, "markersize": 3, "markeredgewidth": 0.5, "rasterized": True}
    axes.plot(found.times_s[~used], found.bpm[~used], "x", label=f"Left out ({(~used).sum()})", **look)
    axes.plot([], [], ".", color=_RATE_COLOURS(0.5), label=f"Used ({used.sum()})")
    axes.fill([], [], color=RULE, alpha=0.6, label=f"{len(levels)} level" + "s" * (len(levels) > 1))
    axes.margins(x=0.01)
    axes.ticklabel_format(useOffset=False, style="plain")
    _legend_above(axes)


def draw_differences(axes: Axes, found: RateTemplates) -> None:
    tidy(axes, x="From the level's median (%)", y="Beats")
    threshold, reasons = found.settings.threshold_percent, np.array(found.reasons)
    known = np.isfinite(found.differences_percent)
    percent = found.differences_percent.clip(_LEAST_PERCENT)
    spanned = np.append(percent[known], threshold)
    low, high = spanned.min() / 1.5, spanned.max() * 2
    # One edge lies on the threshold, so that no bar straddles it.
    step = np.log(high / low) / _BINS
    steps = np.arange(np.floor(np.log(low / threshold) / step), np.log(high / threshold) / step + 1)
    groups = {
        "Used": (found.used, ACCENT),
        "Outlier": (reasons == OUTLIER, WARNING),
        "Other": (known & ~found.used & (reasons != OUTLIER), MUTED),
    }
    edges, below = threshold * np.exp(step * steps), np.zeros(len(steps) - 1)
    for name, (which, colour) in groups.items():
        top = below + np.histogram(percent[which], edges)[0]
        if which.any():
            axes.stairs(top, edges, baseline=below, fill=True, color=colour, label=name)
        below = top
    axes.axvline(threshold, color=INK, linewidth=0.9, linestyle="--")
    place: dict[str, Any] = {"xycoords": axes.get_xaxis_transform(), "textcoords": "offset points"}
    axes.annotate(f"{threshold:g} %", (threshold, 1), (-3, 0), ha="right", va="top", size=SMALL_PT, **place)
    axes.set(xscale="log", xlim=(low, high), ylim=(0, 1.15 * max(below.max(), 1)))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: level_text(value)))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
    if known.any():
        _legend_above(axes)


def draw_templates(leads: Sequence[Axes], found: RateTemplates) -> None:
    """X, Y and Z, each in its own axes. A dot ends T; what follows is pale, since it is the next beat's."""
    colours = rate_colours(found).to_rgba(np.array([template.bpm for template in found.templates]))
    for row, (name, axes) in enumerate(zip(FRANK_LEADS, leads, strict=True)):
        tidy(axes, x="Time from the QRS (ms)", y=f"{name} (µV)")
        if row:
            axes.sharex(leads[0])
        axes.axhline(0, color=RULE, linewidth=0.6)
        for template, colour in zip(found.templates, colours, strict=True):
            times_ms, uv = template.times_ms, template.xyz_uv[row]
            own = ~(times_ms > template.t_offset_ms)
            axes.plot(times_ms[~own], uv[~own], color=colour, linewidth=0.6, alpha=0.22)
            axes.plot(times_ms[own], uv[own], color=colour, linewidth=0.8, gid=f"{name} {template.bpm:.1f}")
            end_uv = np.interp(template.t_offset_ms, times_ms, uv, right=np.nan)
            axes.plot(template.t_offset_ms, end_uv, ".", color=colour, markersize=3, zorder=3)
        axes.margins(x=0)


def draw_qt(axes: Axes, found: RateTemplates) -> None:
    tidy(axes, x="Heart rate (beats/min)", y="QT (ms)", grid=True)
    bpm, qt_ms = (np.array([getattr(each, name) for each in found.templates]) for name in ("bpm", "qt_ms"))
    axes.plot(bpm, qt_ms, color=MUTED, linewidth=0.6)
    axes.scatter(bpm, qt_ms, 16, rate_colours(found).to_rgba(bpm), linewidths=0, zorder=3)
    if touching := [index for index, each in enumerate(found.templates) if each.touches_p]:
        axes.plot(
            bpm[touching],
            qt_ms[touching],
            "o",
            color=INK,
            fillstyle="none",
            mew=0.5,
            label="P on T: uncertain",
        )
        axes.legend(loc="upper right", frameon=False, fontsize=SMALL_PT, handletextpad=0.2)
    axes.ticklabel_format(useOffset=False, style="plain")


def add_rate_bar(beside: Sequence[Axes], found: RateTemplates) -> None:
    bar = beside[0].figure.colorbar(rate_colours(found), ax=beside, aspect=45, pad=0.02)
    bar.set_label("Heart rate (beats/min)", size=TEXT_PT, color=INK)
    bar.ax.tick_params(color=MUTED, labelcolor=INK, labelsize=SMALL_PT, width=0.6, length=2.5)
    bar.ax.spines["outline"].set_visible(False)


def _legend_above(axes: Axes) -> None:
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=3,
        frameon=False,
        fontsize=SMALL_PT,
        labelcolor=INK,
        borderaxespad=0.1,
        handlelength=0.9,
        handletextpad=0.4,
        columnspacing=0.9,
    )
