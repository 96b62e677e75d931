"""What the optional filters do to each frequency."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from bspm.dsp.filters import FILTERS, frequency_response
from bspm.figures.style import INK, MUTED, SMALL_PT, heading, new_figure, tidy
from bspm.model.arrays import Floats
from bspm.model.errors import InputError
from bspm.model.settings.filters import FilterSettings

_LOWEST_HZ = 0.01
_POINTS = 2000
_FLOOR_DB = -60
_TOGETHER = "Together"


def response_db(settings: FilterSettings, rate_hz: float) -> tuple[Floats, dict[str, Floats]]:
    """Frequencies up to half the rate, and the gain of each filter that is on, and of several together."""
    hz = np.geomspace(_LOWEST_HZ, rate_hz / 2, _POINTS)
    gains = frequency_response(hz, rate_hz, settings)
    if not gains:
        raise InputError(f"No optional filter is on: switch on one of {', '.join(FILTERS)} under [filters].")
    if len(gains) > 1:
        gains[_TOGETHER] = np.prod(list(gains.values()), axis=0)
    return hz, {title: 20 * np.log10(np.maximum(gain, 1e-15)) for title, gain in gains.items()}


def response_table(settings: FilterSettings, rate_hz: float) -> tuple[list[str], list[list[float]]]:
    hz, gains_db = response_db(settings, rate_hz)
    header = ["frequency_hz", *(f"{title} (dB)" for title in gains_db)]
    return header, np.column_stack([hz, *gains_db.values()]).tolist()


def response_figure(settings: FilterSettings, rate_hz: float) -> Figure:
    figure = new_figure(height_in=3.4)
    heading(figure, "Response of the filters", f"at {rate_hz:g} samples a second")
    draw_response(figure.add_subplot(), settings, rate_hz)
    return figure


def draw_response(axes: Axes, settings: FilterSettings, rate_hz: float) -> None:
    hz, gains_db = response_db(settings, rate_hz)
    tidy(axes, x="Frequency (Hz)", y="Gain (dB)", grid=True)
    for title, gain_db in gains_db.items():
        look = (
            {"color": INK, "linewidth": 0.8, "linestyle": "--"} if title == _TOGETHER else {"linewidth": 1.4}
        )
        edges = " and ".join(f"{edge:.3g}" for edge in half_power_hz(hz, gain_db))
        axes.semilogx(hz, gain_db, label=title + (f", −3 dB at {edges} Hz" if edges else ""), **look)
    axes.axhline(-3, color=MUTED, linewidth=0.5, linestyle=":")
    axes.set(xlim=(hz[0], hz[-1]), ylim=(_FLOOR_DB, 5))
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False, fontsize=SMALL_PT)


def half_power_hz(hz: Floats, gain_db: Floats) -> list[float]:
    """The lowest and the highest frequency that pass, where a stop band lies beyond them."""
    passing = np.flatnonzero(gain_db >= 10 * np.log10(0.5))
    return [float(hz[end]) for end in (*passing[:1], *passing[-1:]) if 0 < end < len(hz) - 1]
