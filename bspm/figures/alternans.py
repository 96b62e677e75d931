"""T-wave alternans: its spectrum, the even and odd beats, and its map."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bspm.analysis.alternans import Alternans
from bspm.dsp.alternans import NOISE_BAND, SPECTRUM_AXIS
from bspm.figures.drawing import draw_colour_bar
from bspm.figures.flat import draw_flat
from bspm.figures.style import ACCENT, MUTED, SERIES, SMALL_PT, heading, new_figure, number, tidy
from bspm.maps.alternans import alternans_map
from bspm.model.study import Study


def alternans_figure(study: Study, found: Alternans, row: int | None = None) -> Figure:
    """`row` is the lead that is shown in detail, by default the one that `found` names."""
    mapped = found.present and study.layout is not None
    figure = new_figure(height_in=6.2 if mapped else 3.0)
    heading(figure, "T-wave alternans", study.subject)
    draw_alternans(figure, study, found, found.row if row is None else row)
    return figure


def draw_alternans(figure: Figure, study: Study, found: Alternans, row: int) -> None:
    """One lead in detail, under the map if there is one."""
    mapped = found.present and study.layout is not None
    grid = figure.add_gridspec(1 + mapped, 2, height_ratios=[1.5, 1] if mapped else [1])
    _draw_spectrum(figure.add_subplot(grid[-1, 0]), found, row)
    _draw_beats(figure.add_subplot(grid[-1, 1]), study, found, row)
    if mapped:
        axes = figure.add_subplot(grid[0, :])
        scale = draw_flat(axes, alternans_map(study, found))
        draw_colour_bar(axes.inset_axes((1.02, 0, 0.02, 0.92)), scale, "µV")


def _draw_spectrum(axes: Axes, found: Alternans, row: int) -> None:
    lead = found.by_lead
    size = f"{number(lead.voltage_uv[row])} µV, ratio {number(lead.ratio[row])}"
    verdict = size if found.positive[row] else f"none (noise {number(lead.noise_uv[row], digits=2)} µV)"
    tidy(axes, title=f"{found.labels[row]}: {verdict}", x="Cycles a beat", y="Power (µV²)")
    power = lead.spectrum_uv2[row]
    axes.axvspan(*NOISE_BAND, color=MUTED, alpha=0.15, linewidth=0, label="Noise band")
    axes.plot(SPECTRUM_AXIS[1:], power[1:], color=ACCENT, linewidth=0.9)
    axes.plot(0.5, power[-1], "o", color=SERIES[1] if found.positive[row] else ACCENT, markersize=4)
    # Slow drifts would flatten the rest.
    axes.set(xlim=(0, 0.51), ylim=(0, 1.25 * power[SPECTRUM_AXIS > 0.1].max() or 1))
    axes.legend(loc="upper center", frameon=False, fontsize=SMALL_PT, handlelength=1)


def _draw_beats(axes: Axes, study: Study, found: Alternans, row: int) -> None:
    tidy(axes, title=f"ST-T of {len(found.beats)} beats", x="Time (ms)", y="µV")
    mean = np.interp(found.times_ms, study.template.times_ms, study.template.uv[row])
    for sign, name in ((1, "A beats"), (-1, "B beats")):
        axes.plot(found.times_ms, mean + sign * found.by_lead.wave_uv[row], linewidth=1, label=name)
    axes.margins(x=0)
    axes.legend(frameon=False, fontsize=SMALL_PT, handlelength=1)
