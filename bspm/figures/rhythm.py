"""The tachogram, and the spectrum of the RR intervals."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bspm.analysis.rhythm import Rhythm
from bspm.dsp.rr_artefacts import CLASSES
from bspm.dsp.variability import BANDS, running_mean
from bspm.figures.style import ACCENT, INK, MUTED, SERIES, SMALL_PT, heading, new_figure, number, plain, tidy
from bspm.model.arrays import Floats

RUNNING_BEATS = 25
_ARTEFACT_LOOKS = {
    "ectopic": ("o", SERIES[1]),
    "missed": ("s", SERIES[3]),
    "extra": ("D", SERIES[2]),
    "long": ("^", SERIES[4]),
    "short": ("v", SERIES[4]),
}
_BAND_COLOURS = {"vlf": SERIES[3], "lf": SERIES[0], "hf": SERIES[2]}
_MOST_DOTS = 600  # more would hide the line
_TIME_TITLES = {"sdnn_ms": "SDNN {} ms", "rmssd_ms": "RMSSD {} ms"}


def rhythm_figure(rhythm: Rhythm, subject: str) -> Figure:
    figure = new_figure(height_in=6.6)
    heading(figure, "Rhythm", subject)
    axes = figure.subplot_mosaic([["rr", "rr"], ["rate", "rate"], ["spectrum", "pairs"]], width_ratios=[2, 1])
    draw_tachogram(axes["rr"], rhythm)
    draw_tachogram(axes["rate"], rhythm, as_rate=True, legend=False)
    draw_spectrum(axes["spectrum"], rhythm)
    draw_pairs(axes["pairs"], rhythm)
    return figure


def draw_tachogram(axes: Axes, rhythm: Rhythm, *, as_rate: bool = False, legend: bool = True) -> None:
    """The corrected series with its mean, SD bands and running mean, and the artefacts as they were found."""
    series = rhythm.intervals
    if not np.isfinite(rhythm.rr_ms).any():
        say_why(axes, "A tachogram needs two successive beats.")
        return

    def shown(rr_ms: Floats) -> Floats:
        return 60_000 / rr_ms if as_rate else rr_ms

    def broken(values: Floats) -> Floats:
        return np.insert(values, np.flatnonzero(np.diff(series.stretch)) + 1, np.nan)

    tidy(axes, x="Time (s)", y="Heart rate (beats/min)" if as_rate else "RR interval (ms)")
    normal = shown(series.rr_ms[~series.interpolated])
    if len(normal) > 1:
        mean, sd = normal.mean(), normal.std(ddof=1)
        axes.axhline(mean, color=INK, linewidth=0.6, linestyle=(0, (4, 2)), label="Mean")
        for width, alpha in ((1, 0.16), (3, 0.07)):
            axes.axhspan(
                mean - width * sd, mean + width * sd, color=ACCENT, alpha=alpha, lw=0, label=f"±{width} SD"
            )
    times = broken(series.times_s)
    dots = "." if len(times) <= _MOST_DOTS else ""
    axes.plot(times, broken(shown(series.rr_ms)), color=MUTED, linewidth=0.5, marker=dots, markersize=2.5)
    smooth = shown(running_mean(series, RUNNING_BEATS))
    axes.plot(times, broken(smooth), color=ACCENT, linewidth=1.4, label=f"{RUNNING_BEATS}-beat mean")
    for name, (marker, colour) in _ARTEFACT_LOOKS.items():
        if (marked := rhythm.classes == CLASSES.index(name)).any():
            label = f"{name.capitalize()} ({marked.sum()})"
            place = rhythm.times_s[marked], shown(rhythm.rr_ms[marked])
            axes.plot(*place, marker, color=colour, markersize=3.5, markeredgewidth=0, label=label)
    axes.margins(x=0.01)
    axes.ticklabel_format(useOffset=False, style="plain")
    if legend:
        axes.legend(
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=9,
            frameon=False,
            fontsize=SMALL_PT,
            borderaxespad=0.1,
            handlelength=1.3,
            handletextpad=0.4,
            columnspacing=1,
        )


def draw_spectrum(axes: Axes, rhythm: Rhythm) -> None:
    found = rhythm.variability
    hz, density = found.frequencies_hz, found.density_ms2_per_hz
    if not len(hz):
        say_why(axes, f"No spectrum: {found.absent['hf_ms2']}.")
        return
    tidy(axes, x="Frequency (Hz)", y="Power density (ms²/Hz)")
    for name, band in BANDS.items():
        power = found.values.get(f"{name}_ms2")
        inside = (hz >= band.low_hz) & (hz < band.high_hz)
        label = f"{name.upper()}  " + (
            f"needs {band.needs_s:g} s" if power is None else f"{number(power)} ms²"
        )
        colour = MUTED if power is None else _BAND_COLOURS[name]
        axes.fill_between(hz[inside], density[inside], color=colour, alpha=0.35, linewidth=0, label=label)
        axes.plot(hz[inside], density[inside], color=colour, linewidth=0.9)
    axes.set(xlim=(0, BANDS["hf"].high_hz), ylim=(0, max(1, 1.3 * density.max())))
    axes.legend(loc="upper right", frameon=False, fontsize=SMALL_PT, handlelength=1)


def draw_pairs(axes: Axes, rhythm: Rhythm) -> None:
    """Poincaré's plot of the measured normal intervals."""
    series, values = rhythm.intervals, rhythm.variability.values
    if not series.paired.any():
        say_why(axes, "No two normal intervals follow each other.")
        return
    tidy(axes, x="RR (ms)", y="Next RR (ms)")
    first, second = series.rr_ms[:-1][series.paired], series.rr_ms[1:][series.paired]
    axes.plot(first, second, ".", color=ACCENT, markersize=4, alpha=0.5, markeredgewidth=0, rasterized=True)
    low, high = min(first.min(), second.min()), max(first.max(), second.max())
    room = max(10, 0.05 * (high - low))
    limits = low - room, high + room
    axes.plot(limits, limits, color=MUTED, linewidth=0.5)
    axes.set(xlim=limits, ylim=limits, aspect="equal")
    lines = [title.format(number(values[name])) for name, title in _TIME_TITLES.items() if name in values]
    axes.set_title(", ".join(lines), size=SMALL_PT, color=INK, pad=3)


def say_why(axes: Axes, reason: str) -> None:
    """A sentence in place of a plot."""
    axes.set_axis_off()
    text = plain(textwrap.fill(reason, 36))
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", size=SMALL_PT, color=MUTED)
