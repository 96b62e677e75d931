"""The scalogram, the wavelet packets and the levels of one lead."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize, PowerNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from bspm.analysis.time_frequency import TimeFrequency
from bspm.dsp.packets import Packets
from bspm.dsp.scalogram import Scalogram
from bspm.figures.log_ticks import round_log_ticks
from bspm.figures.style import (
    ACCENT,
    INK,
    MUTED,
    RULE,
    SERIES,
    SMALL_PT,
    heading,
    new_figure,
    number,
    plain,
    shortened,
    tidy,
)
from bspm.model.arrays import Floats
from bspm.model.settings.scalogram import ScalogramSettings

BOX_COLOUR = "#5ee6ff"  # unlike any colour of the scalogram
_LOG_DECADES = 4  # of the logarithmic colour scale
_POWER_DECADES = 9  # of the leaves' bars
_LEFT_OUT = "#b9c0cc"  # a leaf that is not chosen
_SUBJECTS_IN_ROW = 6


def scalogram_figure(found: TimeFrequency) -> Figure:
    figure = new_figure(height_in=4.8)
    heading(figure, "Scalogram", found.subject)
    draw_scalogram(figure, found)
    return figure


def packets_figure(found: TimeFrequency) -> Figure:
    figure = new_figure(height_in=5.2)
    heading(figure, "Wavelet packets", found.subject)
    above, below = figure.subplots(2)
    draw_leaves(above, found)
    draw_rebuilt(below, found)
    return figure


def levels_figure(found: TimeFrequency) -> Figure:
    figure = new_figure(height_in=1.7 + 0.62 * len(found.levels.bands_hz))
    heading(figure, "Approximations and details", found.subject)
    draw_levels(figure, found)
    return figure


FIGURES = {"scalogram": scalogram_figure, "packets": packets_figure, "levels": levels_figure}


def spectra_figure(subjects: Sequence[TimeFrequency]) -> Figure:
    figure = new_figure(height_in=0.8 + 2.6 * math.ceil(len(subjects) / _SUBJECTS_IN_ROW))
    heading(figure, "Wavelet packets", f"{subjects[0].lead}, {subjects[0].settings.packet_wavelet}")
    draw_spectra(figure, subjects)
    return figure


def draw_scalogram(figure: Figure, found: TimeFrequency) -> tuple[Axes, Axes]:
    """Returns the axes of the lead and of its scalogram."""
    result, settings = found.scalogram, found.settings
    grid = figure.add_gridspec(2, 2, height_ratios=(1, 3.6), width_ratios=(50, 1))
    lead = tidy(figure.add_subplot(grid[0, 0]), title=_title(found, settings.wavelet), y="µV")
    lead.plot(result.times_ms, found.uv[found.shown], color=INK, linewidth=0.9)
    lead.tick_params(labelbottom=False)
    axes = tidy(figure.add_subplot(grid[1, 0], sharex=lead), x="Time (ms)", y="Frequency (Hz)")
    # The rows are evenly spaced on either kind of axis, so the picture just fills the axes.
    norm = colour_norm(settings, float(result.magnitude.max()))
    image = axes.imshow(
        result.magnitude.clip(norm.vmin or 0),
        cmap="magma",
        norm=norm,
        origin="lower",
        aspect="auto",
        extent=(0, 1, 0, 1),
        transform=axes.transAxes,
    )
    if settings.frequency_axis == "log":
        axes.set_yscale("log")
        round_log_ticks(axes.yaxis)
    _draw_edges(axes, result)
    if settings.box_ms or settings.box_hz:
        (start, end), (low, high) = (
            found.packets.times_ms[[0, -1]],
            settings.box_hz or result.frequencies_hz[[0, -1]],
        )
        low = max(low, result.frequencies_hz[0])
        axes.add_artist(
            Rectangle((start, low), end - start, high - low, fill=False, ec=BOX_COLOUR, lw=1.1, gid="box")
        )
    axes.set_xlim(*_outer_edges(result.times_ms, log=False))
    axes.set_ylim(*_outer_edges(result.frequencies_hz, log=settings.frequency_axis == "log"))
    bar = figure.colorbar(image, cax=figure.add_subplot(grid[1, 1]), format="{x:g}")
    bar.set_label(f"Magnitude ({result.unit})", size=SMALL_PT, color=INK)
    bar.ax.spines[:].set_visible(False)
    bar.ax.tick_params(which="both", labelsize=SMALL_PT, color=MUTED, labelcolor=INK, width=0.6)
    if result.edge.any():
        lead.set_title("Hatched: distorted by the beat's ends", loc="right", size=SMALL_PT - 0.5, color=MUTED)
    return lead, axes


def colour_norm(settings: ScalogramSettings, peak: float) -> Normalize:
    peak = peak or 1.0
    if settings.colour_scale == "log":
        return LogNorm(peak / 10**_LOG_DECADES, peak)
    return PowerNorm(settings.colour_exponent if settings.colour_scale == "power" else 1, 0, peak)


def draw_leaves(axes: Axes, found: TimeFrequency) -> None:
    """Each leaf's power as a bar over its band; the chosen ones in colour."""
    result = found.packets
    span = f"level {result.level}, {result.times_ms[0]:.0f} to {result.times_ms[-1]:.0f} ms"
    title = _title(found, f"{found.settings.packet_wavelet}, {span}")
    tidy(axes, title=title, x="Frequency (Hz)", y="Power (µV²)")
    low_hz, high_hz = result.bands_hz.T
    axes.bar((low_hz + high_hz) / 2, result.power_uv2, 0.88 * (high_hz - low_hz), color=_leaf_colours(result))
    axes.set(xlim=(0, _highest_hz(found)), ylim=_power_range(result.power_uv2))
    axes.set_yscale("log")  # after the limits, which a flat lead would not give


def draw_rebuilt(axes: Axes, found: TimeFrequency) -> None:
    result = found.packets
    share = number(result.share_percent[result.chosen].sum())
    title = f"{result.chosen.sum()} of {len(result.chosen)} leaves, {share} % of the power"
    tidy(axes, title=title, x="Time (ms)", y="µV")
    axes.plot(result.times_ms, result.uv, color=MUTED, linewidth=0.9, label="Original")
    axes.plot(result.times_ms, result.rebuilt_uv, color=ACCENT, linewidth=1.2, label="Rebuilt")
    axes.margins(x=0)
    axes.legend(frameon=False, fontsize=SMALL_PT, handlelength=1.3, labelcolor=INK)


def draw_levels(figure: Figure, found: TimeFrequency) -> list[Axes]:
    """Under the lead, a row for each level: its approximation and its detail, each on its own scale."""
    result = found.levels
    grid = figure.subplots(len(result.bands_hz) + 1, 2, sharex=True, squeeze=False)
    figure.get_layout_engine().set(h_pad=0.03, hspace=0)  # type: ignore[union-attr, call-arg]
    for column, (letter, rows) in enumerate((("A", result.approximations_uv), ("D", result.details_uv))):
        title = (
            "Details (µV)"
            if column
            else _title(found, f"{found.settings.level_wavelet}: approximations (µV)")
        )
        for level, (axes, uv) in enumerate(zip(grid[:, column], [result.uv, *rows], strict=True)):
            last = level == len(rows)
            tidy(axes, title="" if level else title, x="Time (ms)" * last)
            axes.plot(result.times_ms, uv, color=SERIES[column] if level else INK, linewidth=0.8)
            name = f"{letter}{level}" if level else "Lead"
            if column and level:
                name += "\n{:.3g}–{:.3g} Hz".format(*result.bands_hz[level - 1])
            axes.text(
                1.01, 0.5, name, transform=axes.transAxes, va="center", size=SMALL_PT - 0.5, color=MUTED
            )
            axes.locator_params("y", nbins=2)
            axes.tick_params(bottom=last, labelsize=SMALL_PT - 0.5)
            axes.spines["bottom"].set_visible(last)
            axes.margins(x=0, y=0.12)
    return list(grid.ravel())


def draw_spectra(figure: Figure, subjects: Sequence[TimeFrequency]) -> None:
    """Power per hertz on one scale, since the leaves of another rate have another width."""
    columns = min(len(subjects), _SUBJECTS_IN_ROW)
    grid = figure.subplots(
        math.ceil(len(subjects) / columns), columns, sharex=True, sharey=True, squeeze=False
    )
    densities = [each.packets.power_uv2 / np.ptp(each.packets.bands_hz, axis=1) for each in subjects]
    for index, (axes, each, density) in enumerate(zip(grid.ravel(), subjects, densities, strict=False)):
        tidy(axes, x="µV²/Hz", y="" if index % columns else "Frequency (Hz)")
        axes.set_title(plain(shortened(each.subject, 120 // columns)), loc="left", size=SMALL_PT, color=INK)
        low_hz, high_hz = each.packets.bands_hz.T
        axes.barh(
            (low_hz + high_hz) / 2, density, 0.88 * (high_hz - low_hz), color=_leaf_colours(each.packets)
        )
        axes.set(xlim=_power_range(np.concatenate(densities)), ylim=(0, _highest_hz(subjects[0])))
        axes.set_xscale("log")
        axes.grid(axis="x", color=RULE, linewidth=0.4)
        axes.tick_params(labelbottom=True)
        axes.set_axisbelow(True)
    for axes in grid.ravel()[len(subjects) :]:
        axes.set_visible(False)


def _title(found: TimeFrequency, rest: str) -> str:
    highpass = f" above {found.settings.highpass_hz:g} Hz" if found.settings.highpass_hz else ""
    return f"{shortened(found.lead, 24)}{highpass}, {rest}"


def _draw_edges(axes: Axes, result: Scalogram) -> None:
    first, last = _outer_edges(result.times_ms, log=False)
    middle = result.clear_ms[0].mean()
    sides = (
        (first, result.clear_ms[:, 0].clip(first, max(first, middle))),
        (last, result.clear_ms[:, 1].clip(min(middle, last), last)),
    )
    for end, clear_ms in sides:
        axes.fill_betweenx(
            result.frequencies_hz,
            end,
            clear_ms,
            facecolor=(1, 1, 1, 0.13),
            edgecolor=(1, 1, 1, 0.45),
            hatch="////",
            linewidth=0.5,
            gid="edge",
        )


def _outer_edges(centres: Floats, *, log: bool) -> Floats:
    if log:
        return np.exp(_outer_edges(np.log(centres), log=False))
    return centres[[0, -1]] + (centres[1] - centres[0]) * np.array([-0.5, 0.5])


def _leaf_colours(result: Packets) -> list[str]:
    return [ACCENT if chosen else _LEFT_OUT for chosen in result.chosen]


def _highest_hz(found: TimeFrequency) -> float:
    """As far as the scalogram goes, or the leaves that the user chose."""
    settings, bands_hz = found.settings, found.packets.bands_hz
    wanted_hz = max([settings.high_hz, *settings.box_hz, *bands_hz[list(settings.leaves), 1]])
    return float(bands_hz[bands_hz[:, 0] < wanted_hz].max())


def _power_range(power: Floats) -> tuple[float, float]:
    highest = float(power.max()) or 1.0
    return max(float(power.min()) / 3, highest / 10**_POWER_DECADES), 2 * highest
