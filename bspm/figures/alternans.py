"""T-wave alternans: its spectrum, the even and odd beats, and its map."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bspm.analysis.alternans import Alternans
from bspm.dsp.alternans import NOISE_BAND, SPECTRUM_AXIS
from bspm.figures.drawing import MARK_LAYER, draw_colour_bar
from bspm.figures.flat import draw_flat
from bspm.figures.style import ACCENT, MUTED, SERIES, SMALL_PT, heading, new_figure, number, shortened, tidy
from bspm.geometry.trunk import GIRTH_MM
from bspm.maps.alternans import alternans_map
from bspm.model.map import Map
from bspm.model.study import Study


def alternans_figure(study: Study, found: Alternans, row: int | None = None) -> Figure:
    """`row` is the lead that is shown in detail, by default the one that `found` names."""
    mapped = found.present and study.layout is not None
    figure = new_figure(height_in=5.4 if mapped else 3.0)
    heading(figure, "T-wave alternans", study.subject)
    figure.supxlabel(found.stretch, size=SMALL_PT, color=MUTED)
    draw_alternans(figure, study, found, found.row if row is None else row)
    return figure


def draw_alternans(figure: Figure, study: Study, found: Alternans, row: int, *, wide: bool = False) -> None:
    """One lead in detail, and the map if there is one: above it, or in a `wide` figure beside it."""
    if not found.present or study.layout is None:
        axes = figure.subplot_mosaic([["spectrum", "beats"]])
    elif wide:
        axes = figure.subplot_mosaic([["map", "spectrum"], ["map", "beats"]], width_ratios=[2, 1])
    else:
        axes = figure.subplot_mosaic([["map", "map"], ["spectrum", "beats"]], height_ratios=[1.5, 1])
    _draw_spectrum(axes["spectrum"], found, row)
    _draw_beats(axes["beats"], study, found, row)
    if "map" in axes:
        _draw_map(axes["map"], alternans_map(study, found), found.labels[row])


def _draw_map(axes: Axes, map: Map, label: str) -> None:
    axes.set_gid("map")
    draw_colour_bar(axes.inset_axes((1.02, 0, 0.02, 0.92)), draw_flat(axes, map), map.unit)
    if label in map.labels:
        place = map.layout.unrolled[map.labels.index(label)] * (GIRTH_MM, 1)
        axes.plot(
            *place, "o", ms=13, mfc="none", mec=SERIES[1], mew=1.6, zorder=MARK_LAYER + 2, clip_on=False
        )


def _draw_spectrum(axes: Axes, found: Alternans, row: int) -> None:
    lead = found.by_lead
    size = f"{number(lead.voltage_uv[row])} µV, ratio {number(lead.ratio[row])}"
    verdict = size if found.positive[row] else f"none (noise {number(lead.noise_uv[row], digits=2)} µV)"
    tidy(
        axes, title=f"Lead {shortened(found.labels[row], 14)}: {verdict}", x="Cycles a beat", y="Power (µV²)"
    )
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
