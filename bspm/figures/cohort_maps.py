"""A cohort's statistics on the flat torso. Each function fills a figure, for print or for the window."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from bspm.cohort.basis import DIPOLAR_TERMS, TERMS, Basis
from bspm.cohort.clusters import GroupTest
from bspm.cohort.departure import LEVEL, LIMIT_SD, Departure, GroupMaps
from bspm.cohort.map_set import MapSet
from bspm.figures.drawing import MARK_LAYER, Detail, draw_colour_bar
from bspm.figures.flat import Flat, Heights, draw_flat, flat_heights
from bspm.figures.landmarks import GUIDES
from bspm.figures.scale import ColourScale
from bspm.figures.skin import EDGE, skin_of
from bspm.figures.style import (
    ACCENT,
    INK,
    MUTED,
    RULE,
    SERIES,
    SMALL_PT,
    TEXT_PT,
    number,
    plain,
    shortened,
    tidy,
)
from bspm.geometry.trunk import GIRTH_MM
from bspm.model.arrays import Floats
from bspm.model.map import Map

_GUIDES_NAMED = ("Sternum", "Left axilla", "Spine")
_MOST_SD = 10  # a departure scale goes no further, so that 2 SD keeps a band of its own


def draw_means(figure: Figure, maps: MapSet, groups: list[GroupMaps]) -> None:
    """A row for each group, on one scale for the means and one for the SDs."""
    grid = figure.add_gridspec(len(groups), 2)
    for column, what in enumerate(("mean", "SD")):
        shown = [
            maps.as_map(
                one.sd if column else one.mean,
                f"{shortened(one.group, 24) or 'All'} ({one.n_subjects}): {what}",
                signed=maps.referenced and not column,
            )
            for one in groups
        ]
        scale = ColourScale.of(*shown)
        for row, map in enumerate(shown):
            _panel(figure.add_subplot(grid[row, column]), map, scale, flat_heights(*shown))


def draw_departure(figure: Figure, maps: MapSet, found: Departure) -> None:
    own = maps.as_map(found.values, shortened(found.subject, 40))
    mean = maps.as_map(found.mean, f"Mean of {shortened(found.controls, 24)} ({found.n_controls})")
    main, chart = _arrange(figure, own, mean)
    index = maps.as_map(found.index, f"Departure, outlined beyond {LIMIT_SD:g} SD", unit="SD", signed=True)
    limit = float(np.clip(found.peak.value, 2 * LIMIT_SD, _MOST_SD))
    _panel(main, index, ColourScale.of(index, limit=limit, step=1), detail="full")
    _outline(main, index, [-LIMIT_SD, LIMIT_SD])
    _draw_ranks(chart, found)


def _arrange(figure: Figure, *pair: Map) -> tuple[Axes, Axes]:
    """Draws the two maps that are compared, and returns the axes for their statistic and for its chart."""
    grid = figure.add_gridspec(2, 1, height_ratios=[1, 1.12])
    top, bottom = (figure.add_subfigure(grid[row], facecolor="none") for row in range(2))
    axes = bottom.subplot_mosaic(
        [["0", "chart"], ["1", "chart"]], width_ratios=[1.1, 1], gridspec_kw={"hspace": 0.1}
    )
    for place, map in enumerate(pair):
        _panel(axes[str(place)], map, ColourScale.of(*pair))
    return top.add_subplot(), axes["chart"]


def _draw_ranks(axes: Axes, found: Departure) -> None:
    """The subject among the controls, by the area and by the peak of the departure."""
    area, peak = found.area, found.peak
    passed = " and ".join(name for name, one in (("area", area), ("peak", peak)) if one.abnormal)
    title = f"Abnormal by {passed}" if passed else "Within the controls' limits"
    tidy(
        axes,
        title="Too few controls for a limit" if area.limit is None else title,
        x=f"Area beyond {LIMIT_SD:g} SD (%)",
        y="Peak (SD)",
    )
    own = f"Area {area.value:.0f} %, {p_text(area.p)}\nPeak {peak.value:.1f} SD, {p_text(peak.p)}"
    dots: dict[str, Any] = {"marker": "o", "linestyle": "", "markeredgewidth": 0, "clip_on": False}
    axes.plot(area.value, peak.value, color=SERIES[1], ms=7, zorder=3, label=own, **dots)
    axes.plot(
        area.controls, peak.controls, color=ACCENT, ms=3.5, alpha=0.7, label="Left-out controls", **dots
    )
    if area.limit is not None and peak.limit is not None:
        corner = [0, area.limit, area.limit], [peak.limit, peak.limit, 0]
        axes.plot(*corner, color=MUTED, linewidth=0.8, linestyle="--", label=f"Limits, p = {LEVEL:g}")
    axes.set_ylim(0, 1.1 * max(peak.value, peak.controls.max()))
    _finish_plot(axes, (0, 100))


def draw_test(figure: Figure, maps: MapSet, found: GroupTest) -> None:
    names = [
        f"{shortened(group, 24)} ({size})" for group, size in zip(found.groups, found.sizes, strict=True)
    ]
    means = [maps.as_map(mean, f"Mean of {name}") for mean, name in zip(found.means, names, strict=True)]
    main, chart = _arrange(figure, *means)
    title = f"Welch's t, outlined where p ≤ {LEVEL:g}" if found.significant else "Welch's t"
    t = maps.as_map(found.t, title, unit="t", signed=True)
    limit = max(np.nanmax(np.abs(found.t)), 2 * found.threshold_t)
    _panel(main, t, ColourScale.of(t, limit=limit), detail="full")
    if found.significant:
        # Other clusters are held just under the threshold, so that the outline stays as smooth as t.
        inside = np.any([cluster.points for cluster in found.significant], axis=0)
        held = np.clip(found.t, -0.8 * found.threshold_t, 0.8 * found.threshold_t)
        others = ~inside & (np.abs(found.t) > found.threshold_t)
        smooth = maps.as_map(np.where(others, held, found.t), "", signed=True)
        _outline(main, smooth, [-found.threshold_t, found.threshold_t])
    _draw_regroupings(chart, found)


def _draw_regroupings(axes: Axes, found: GroupTest) -> None:
    title = f"{p_text(found.p)}: " + ("the groups differ" if found.significant else "no difference shown")
    tidy(axes, title=title, x="Heaviest cluster (|t| × % of the skin)", y="Groupings")
    top = 1.05 * found.null_masses.max() or 1
    axes.hist(
        found.null_masses, bins=40, range=(0, top), color=ACCENT, alpha=0.7, log=True, label="Regrouped"
    )
    mass = found.clusters[0].mass if found.clusters else 0
    axes.axvline(mass, color=SERIES[1], linewidth=1.8, label="As grouped", clip_on=False)
    _finish_plot(axes, (0, top))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()


def draw_basis(figure: Figure, maps: MapSet, found: Basis) -> None:
    """The dipolar terms fill the first row."""
    grid = figure.add_gridspec(TERMS // DIPOLAR_TERMS, DIPOLAR_TERMS)
    for place, (term, energy) in enumerate(zip(found.terms, found.energy_percent, strict=True)):
        map = maps.as_map(term, f"{place + 1}: {number(energy, digits=2)} % of the energy", unit="")
        axes = figure.add_subplot(grid[divmod(place, DIPOLAR_TERMS)])
        draw_flat(
            axes,
            map,
            scale=ColourScale.of(map, step=0.5),
            detail="small",
            caption=False,
            heights_mm=flat_heights(map),
        )
        axes.set_title(map.title, loc="left", size=SMALL_PT, color=INK, pad=3)


def p_text(p: float) -> str:
    return f"p = {p:.2g}" if p >= 0.001 else "p < 0.001"


def _panel(
    axes: Axes, map: Map, scale: ColourScale, heights_mm: Heights | None = None, *, detail: Detail = "small"
) -> None:
    draw_flat(axes, map, scale=scale, heights_mm=heights_mm, detail=detail)
    if map.layout.oriented and detail == "small":
        axes.set_xticks([GUIDES[name] * GIRTH_MM for name in _GUIDES_NAMED], _GUIDES_NAMED)
        axes.tick_params(top=True, labeltop=True, bottom=False, labelbottom=False)
        axes.tick_params(labelsize=SMALL_PT, length=2, width=0.5, pad=1, color=MUTED, labelcolor=MUTED)
    axes.xaxis.label.set_fontsize(SMALL_PT)
    axes.set_title(plain(map.title), loc="left", size=TEXT_PT, weight="bold", color=INK, pad=4)
    draw_colour_bar(
        axes.inset_axes((1.02, 0, 0.025 if detail == "small" else 0.015, 0.9)),
        scale,
        map.unit,
        ticks=5 if detail == "small" else 9,
    )


def _outline(axes: Axes, map: Map, levels: list[float]) -> None:
    raster, skin = Flat(axes.get_ylim()).raster, skin_of(map)
    field: Floats = skin.sample(skin.field(map), raster.unrolled)
    field = np.ma.masked_array(field, skin.sample(skin.cover, raster.unrolled) < EDGE)
    if crossed := [level for level in levels if field.min() < level < field.max()]:
        lines = axes.contour(
            raster.x, raster.y, field, crossed, colors="#ffd400", linestyles="solid", linewidths=0.9
        )
        lines.set(
            zorder=MARK_LAYER - 0.5, gid="outline", path_effects=[withStroke(linewidth=1.8, foreground=INK)]
        )


def _finish_plot(axes: Axes, span: tuple[float, float]) -> None:
    axes.set_xlim(span)
    if axes.get_yscale() == "linear":
        axes.yaxis.get_major_locator().set_params(integer=True, nbins=5)  # type: ignore[call-arg]
    axes.legend(fontsize=SMALL_PT, handlelength=1.2, edgecolor=RULE, fancybox=False)
