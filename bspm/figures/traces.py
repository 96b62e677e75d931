"""The averaged beat of all leads, laid over one another."""

from typing import TYPE_CHECKING

import numpy as np

from bspm.figures.style import ACCENT, INK, MUTED, SMALL_PT, WARNING, WAVE_COLOURS, tidy
from bspm.maps.electrodes import mapped_rows
from bspm.maps.intervals import Span, beat_span_ms
from bspm.model.arrays import Floats
from bspm.model.study import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARGIN_MS = 40.0
MOST_POINTS = 600  # of one trace; more would only swell a vector file


def shown_leads(study: Study) -> tuple[Floats, Floats]:
    """The times, and the good leads of the torso (all good leads where none lies on one)."""
    template = study.template
    rows = np.flatnonzero(study.good)
    on_torso = rows[:0] if study.layout is None else np.intersect1d(rows, mapped_rows(study))
    return template.times_ms, template.uv[on_torso if len(on_torso) else rows]


def shown_span_ms(study: Study, *also_ms: float) -> Span:
    times_ms = (*beat_span_ms(study), *also_ms)
    return max(0.0, min(times_ms) - MARGIN_MS), min(study.template.duration_ms, max(times_ms) + MARGIN_MS)


def wave_spans_ms(study: Study) -> dict[str, Span]:
    """P, QRS and T, where present."""
    spans = {
        wave: (study.waves.common(f"{wave}_onset"), study.waves.common(f"{wave}_offset"))
        for wave in WAVE_COLOURS
    }
    return {
        wave: (start, end) for wave, (start, end) in spans.items() if start is not None and end is not None
    }


def draw_butterfly(
    axes: "Axes",
    study: Study,
    *,
    marked_ms: tuple[float, ...] = (),
    small: bool = False,
    origin_ms: float = 0.0,
) -> None:
    """Every lead, with the waves named. One marked time is a line, and two are a shaded span.

    The axis counts from `origin_ms`; `marked_ms` count from the template's first sample.
    """
    from matplotlib.collections import LineCollection  # the window uses this file without Matplotlib

    times_ms, uv = shown_leads(study)
    start, end = shown_span_ms(study, *marked_ms)
    shown = np.flatnonzero((times_ms >= start) & (times_ms <= end))
    shown = shown[:: max(1, len(shown) // MOST_POINTS)]
    traces = np.stack(np.broadcast_arrays(times_ms[shown] - origin_ms, uv[:, shown]), axis=-1)
    opacity = float(np.clip(3.2 / len(uv) ** 0.5, 0.2, 1))
    lines = LineCollection(
        list(traces), colors=INK, linewidths=0.25 if small else 0.4, alpha=opacity, zorder=2
    )
    axes.add_collection(lines)
    tidy(axes, x="" if small else "Time (ms)", y="" if small else "Potential (µV)")
    axes.autoscale_view()
    axes.set_xlim(start - origin_ms, end - origin_ms)
    if len(marked_ms) == 1:
        axes.axvline(marked_ms[0] - origin_ms, color=WARNING, linewidth=1.1, zorder=3)
    elif marked_ms:
        axes.axvspan(*np.subtract(marked_ms, origin_ms), color=ACCENT, alpha=0.2, linewidth=0, zorder=1)
    if small:
        axes.set_yticks([])
        axes.spines["left"].set_visible(False)
        axes.locator_params(axis="x", nbins=4)
        axes.xaxis.set_major_formatter("{x:g} ms")
        axes.tick_params(labelsize=6, labelcolor=MUTED, length=1.5, pad=1.5)
    else:
        _name_waves(axes, study, origin_ms)


def _name_waves(axes: "Axes", study: Study, origin_ms: float) -> None:
    for wave, (start, end) in wave_spans_ms(study).items():
        colour, span = WAVE_COLOURS[wave], (start - origin_ms, end - origin_ms)
        axes.axvspan(*span, color=colour, alpha=0.09, linewidth=0, zorder=0)
        label = axes.text(sum(span) / 2, 1.01, wave.upper(), transform=axes.get_xaxis_transform())
        label.set(color=colour, size=SMALL_PT, weight="bold", ha="center", va="bottom")
