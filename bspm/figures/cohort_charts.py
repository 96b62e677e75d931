"""A cohort's subjects side by side. Each function fills a figure, for print or for the window."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from bspm.cohort.map_set import MapSet
from bspm.cohort.members import Member
from bspm.cohort.overview import COLUMNS, Overview
from bspm.cohort.similarity import Similarity
from bspm.cohort.spectra import Spectra
from bspm.figures.flat import draw_flat, flat_heights
from bspm.figures.scale import ColourScale
from bspm.figures.style import INK, MUTED, SERIES, SMALL_PT, level_text, number, plain, shortened, tidy
from bspm.model.errors import AnalysisError

NO_GROUP = "No group"
_NEIGHBOURS_DRAWN = 3
_MOST_NAMED = 24  # subjects; more are labelled by their groups
_DECADES = 6  # of power, under the highest
_MEASURES = ("area_percent", "peak_sd", "non_dipolar_percent", "sdat_ms")


def draw_overview(figure: Figure, maps: MapSet, found: Overview) -> None:
    """Each measure by group: a dot for each subject, and a bar at the median."""
    columns = [name for name in _MEASURES if any(row[name] is not None for row in found.subjects)]
    if not columns:
        raise AnalysisError(found.absent["sdat_ms"])
    groups = list(dict.fromkeys(member.group for member in _by_group(maps)))
    for axes, name in zip(
        figure.subplots(1, len(columns), squeeze=False, sharey=True)[0], columns, strict=True
    ):
        tidy(axes, x=COLUMNS[name])
        for place, group in enumerate(groups):
            values = [row[name] for row in found.subjects if row["group"] == group and row[name] is not None]
            if values:
                spread = np.random.default_rng(0).permutation(np.linspace(-0.22, 0.22, len(values) + 2)[1:-1])
                axes.plot(
                    values, place + spread, "o", color=_colour(place), ms=4, mew=0, alpha=0.75, gid=name
                )
                axes.plot([np.median(values)] * 2, [place - 0.32, place + 0.32], color=INK, linewidth=1.2)
        axes.set_yticks(range(len(groups)), [_group_name(group) for group in groups])
        axes.set_ylim(len(groups) - 0.5, -0.5)


def draw_similarity(figure: Figure, maps: MapSet, found: Similarity, subject: str | None = None) -> None:
    """The matrix, group by group; with a subject, its map above those of its nearest neighbours."""
    members = _by_group(maps)
    order = [maps.members.index(member) for member in members]
    grid = figure.add_gridspec(1, 2 if subject else 1, width_ratios=[1.75, 1] if subject else [1])
    axes = tidy(figure.add_subplot(grid[0]), title="Correlation of the maps")
    matrix = found.correlation[np.ix_(order, order)]
    lowest = min(0.9, np.floor(10 * np.nanmin(matrix, initial=1)) / 10)
    image = axes.imshow(matrix, cmap="viridis", vmin=lowest, vmax=1, interpolation="nearest")
    _label_subjects(axes, members, across=True)
    _colour_bar(axes, image, "r")
    if subject:
        place = order.index(maps.row(subject))
        axes.plot(-0.5, place, ">", color=SERIES[1], markersize=6, clip_on=False, gid="subject")
        _draw_neighbours(figure, grid[1], maps, found, subject)


def _draw_neighbours(figure: Figure, place: Any, maps: MapSet, found: Similarity, subject: str) -> None:
    row = maps.row(subject)
    rows = [row, *found.nearest(maps, row)[:_NEIGHBOURS_DRAWN]]
    shown = [maps.as_map(maps.on_common_skin([each])[0], "") for each in rows]
    scale, grid = ColourScale.of(*shown), place.subgridspec(1 + _NEIGHBOURS_DRAWN, 1)
    for rank, (each, map) in enumerate(zip(rows, shown, strict=True)):
        axes, member = figure.add_subplot(grid[rank]), maps.members[each]
        draw_flat(axes, map, scale=scale, detail="small", heights_mm=flat_heights(*shown))
        title = shortened(member.subject, 26) + f", r = {number(found.correlation[row, each])}" * bool(rank)
        axes.set_title(plain(title), loc="left", size=SMALL_PT, color=INK, pad=3, weight=400 if rank else 700)


def draw_spectra(figure: Figure, found: Spectra) -> None:
    """A row of leaves for each subject, and beside them the same as curves in their groups' colours."""
    rows_axes, curves_axes = figure.subplots(1, 2, width_ratios=[1.25, 1])
    highest = max(one.density_uv2_per_hz.max() for one in found.by_member.values()) or 1.0
    norm = LogNorm(highest / 10**_DECADES, highest, clip=True)
    top_hz = min(found.settings.high_hz, max(one.bands_hz.max() for one in found.by_member.values()))
    tidy(rows_axes, x="Frequency (Hz)")
    tidy(curves_axes, x="Frequency (Hz)", y="Power density (µV²/Hz)")
    members = list(found.by_member)
    groups = list(dict.fromkeys(member.group for member in members))
    curves = {}
    for row, (member, one) in enumerate(found.by_member.items()):
        edges_hz, density = np.append(one.bands_hz[:, 0], one.bands_hz[-1, 1]), one.density_uv2_per_hz
        rows_axes.pcolormesh(edges_hz, [row - 0.5, row + 0.5], density[None], cmap="magma", norm=norm)
        look: dict[str, Any] = {"color": _colour(groups.index(member.group)), "lw": 0.7, "alpha": 0.6}
        (curves[member.group],) = curves_axes.semilogy(one.bands_hz.mean(axis=1), density, **look)
    rows_axes.set(xlim=(0, top_hz), ylim=(len(members) - 0.5, -0.5))
    _label_subjects(rows_axes, members)
    _colour_bar(rows_axes, ScalarMappable(norm, "magma"), "µV²/Hz")
    curves_axes.set(xlim=(0, top_hz), ylim=(highest / 10 ** (_DECADES + 2), 2 * highest))
    curves_axes.minorticks_off()
    if any(groups):
        names = [_group_name(group) for group in curves]
        curves_axes.legend(curves.values(), names, frameon=False, fontsize=SMALL_PT, handlelength=1.2)


def _by_group(maps: MapSet) -> list[Member]:
    return sorted(maps.members, key=maps.cohort.group_order)


def _colour(place: int) -> str:
    return SERIES[place % len(SERIES)]


def _group_name(group: str) -> str:
    return plain(shortened(group, 20)) or NO_GROUP


def _label_subjects(axes: Axes, members: Sequence[Member], *, across: bool = False) -> None:
    """Name the rows, with `across` the columns too, and rule a line between the groups."""
    sizes = {group: len(list(same)) for group, same in groupby(member.group for member in members)}
    edges = np.cumsum([0, *sizes.values()]) - 0.5
    if len(members) <= _MOST_NAMED:
        ticks, names = np.arange(len(members)), [plain(shortened(member.subject, 20)) for member in members]
    else:
        ticks, names = (edges[1:] + edges[:-1]) / 2, [f"{_group_name(g)} ({n})" for g, n in sizes.items()]
    axes.set_yticks(ticks, names)
    if across:
        axes.set_xticks(ticks, names, rotation=40, ha="right", rotation_mode="anchor")
    for edge in edges[1:-1]:
        for rule in (axes.axhline, axes.axvline)[: 1 + across]:
            rule(edge, color="white", linewidth=1)
    axes.spines[:].set_visible(False)


def _colour_bar(axes: Axes, colours: Any, unit: str) -> None:
    bar = axes.figure.colorbar(colours, cax=axes.inset_axes((1.03, 0, 0.035, 0.92)))
    if not isinstance(colours.norm, LogNorm):
        bar.ax.yaxis.set_major_formatter(FuncFormatter(lambda level, _: level_text(round(level, 6))))
    bar.minorticks_off()
    bar.ax.spines["outline"].set(edgecolor=MUTED, linewidth=0.5)
    bar.ax.tick_params(labelsize=SMALL_PT, length=2, width=0.5, color=MUTED, labelcolor=INK)
    bar.ax.set_title(unit, size=SMALL_PT, color=INK, loc="left", pad=4)
