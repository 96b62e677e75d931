"""The noise between beats, and against the number of beats averaged."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

from bspm.analysis.late_potentials import LatePotentials
from bspm.figures.log_ticks import round_log_ticks
from bspm.figures.style import ACCENT, INK, MUTED, SERIES, SMALL_PT, WARNING, number, tidy
from bspm.model.arrays import Floats

if TYPE_CHECKING:
    from bspm.analysis.beat_noise import BeatNoise

_LEGEND: dict[str, Any] = {
    "loc": "upper right",
    "frameon": False,
    "fontsize": SMALL_PT - 1,
    "handlelength": 1.3,
    "labelcolor": INK,
}


def draw_noise_spectrum(axes: Axes, noise: "BeatNoise") -> None:
    tidy(
        axes,
        title=f"Noise in {len(noise.stretches_uv)} {noise.segment} segments",
        x="Frequency (Hz)",
        y="Density (µV²/Hz)",
        grid=True,
    )
    rows = zip("XYZ", SERIES, noise.density_uv2_per_hz, noise.rms_uv, noise.peak_to_peak_uv, strict=False)
    for name, colour, density, rms_uv, swing_uv in rows:
        label = f"{name}  {number(rms_uv)} µV RMS, {number(swing_uv)} peak to peak"
        axes.semilogy(
            noise.frequencies_hz[1:-1], density[1:-1].clip(1e-9), color=colour, linewidth=0.9, label=label
        )
    low, high = axes.get_ylim()
    axes.set(xlim=(0, noise.rate_hz / 2), ylim=(low, high * (high / low) ** 0.3))
    axes.legend(**_LEGEND)


def draw_noise_by_count(axes: Axes, noise_uv: Floats, found: LatePotentials) -> None:
    counts = np.arange(1, len(noise_uv) + 1)
    tidy(axes, title="Noise by the number of beats", x="Beats averaged", y="Filtered noise (µV)", grid=True)
    axes.loglog(counts, noise_uv, color=ACCENT, linewidth=1.2, label="Plain mean")
    ideal = np.median(noise_uv * np.sqrt(counts)) / np.sqrt(counts)
    axes.plot(counts, ideal, color=MUTED, linewidth=0.6, linestyle=(0, (4, 2)), label="1/√beats")
    axes.plot(found.n_beats, found.qrs.noise_uv, "o", color=INK, markersize=3.5, label="This study")
    axes.axhline(found.settings.max_noise_uv, color=WARNING, linewidth=0.8, label="Limit")
    round_log_ticks(axes.xaxis)
    round_log_ticks(axes.yaxis)
    axes.legend(**_LEGEND, ncols=2)
