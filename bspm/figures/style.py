"""The look that all figures share. Nothing here needs a display or changes Matplotlib's global settings."""

import math
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK = "#1c2330"
MUTED = "#667085"
RULE = "#d5d9e0"
SKIN = "#cfd0d2"  # where nothing was measured
ACCENT = "#1f5fa8"
WARNING = "#d97706"
POSITIVE = "#b2182b"
NEGATIVE = "#2166ac"

# From Okabe and Ito's palette, which readers with any colour vision can tell apart.
WAVE_COLOURS = {"p": "#009e73", "qrs": "#d55e00", "t": "#0072b2"}
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")

TITLE_PT, TEXT_PT, SMALL_PT = 12.0, 9.0, 7.5
PAGE_WIDTH_IN = 7.2  # a journal's two columns


def new_figure(width_in: float = PAGE_WIDTH_IN, height_in: float = 4.0, **options: Any) -> "Figure":
    """A white figure with constrained layout, unknown to pyplot. Pass each of its axes to `tidy`."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    options = {"layout": "constrained", "facecolor": "white", **options}
    figure = Figure(figsize=(width_in, height_in), **options)
    FigureCanvasAgg(figure)
    return figure


def tidy(axes: "Axes", *, title: str = "", x: str = "", y: str = "", grid: bool = False) -> "Axes":
    """Give a plot the shared look: two quiet spines, small type, and a title at the left."""
    for side, spine in axes.spines.items():
        spine.set(visible=side not in ("top", "right"), color=MUTED, linewidth=0.6)
    axes.tick_params(which="both", color=MUTED, labelcolor=INK, labelsize=SMALL_PT, width=0.6)
    axes.tick_params(length=2.5)
    axes.set_prop_cycle(color=SERIES)
    axes.set_xlabel(plain(x), fontsize=TEXT_PT, color=INK)
    axes.set_ylabel(plain(y), fontsize=TEXT_PT, color=INK)
    if title:
        axes.set_title(plain(title), loc="left", fontsize=TEXT_PT, fontweight="bold", color=INK)
    if grid:
        axes.grid(color=RULE, linewidth=0.4)
        axes.set_axisbelow(True)
    return axes


def heading(figure: "Figure", title: str, subject: str = "") -> None:
    """A bold title at the top left, and whose data it is at the top right."""
    top = 1 - 0.1 / figure.get_figheight()
    margin = 0.12 / figure.get_figwidth()
    figure.suptitle(plain(title), x=margin, ha="left", fontsize=TITLE_PT, fontweight="bold", color=INK)
    figure.text(1 - margin, top, plain(shortened(subject)), ha="right", va="top", size=TEXT_PT, color=MUTED)


def plain(text: str) -> str:
    """A user's text, which Matplotlib must not read as mathematics."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text).replace("$", r"\$")


def shortened(text: str, most: int = 48) -> str:
    """Cut in the middle, since the end may say '(simulated)'."""
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-(most // 2) :]}"


def level_text(level: float) -> str:
    """A round number, as short as it can be."""
    return f"{level + 0.0:g}".replace("-", "−")


def number(value: float, *, digits: int = 3, sign: bool = False) -> str:
    """To so many significant digits, never as a power of ten, and with a true minus sign."""
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    decimals = min(6, max(0, digits - 1 - math.floor(math.log10(abs(value)))))
    return f"{value:{'+' if sign else ''}.{decimals}f}".replace("-", "−")


def cell_text(value: object) -> str:
    """A table's cell, on paper and in the window."""
    if value is None:
        return "–"
    return number(float(value)) if isinstance(value, Real) and not isinstance(value, Integral) else str(value)
