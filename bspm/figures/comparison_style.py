"""The names, scales and rounding of a comparison, the same in print, on the terminal and in the window."""

import numpy as np

from bspm.figures.scale import ColourScale
from bspm.figures.style import number
from bspm.maps.comparison import Comparison
from bspm.maps.intervals import INTERVALS
from bspm.maps.pair import Pair
from bspm.maps.pair_summary import measures

PARTS = {"a": "A", "b": "B", "difference": "A − B"}
"""The maps of a `Comparison`, and their names in pictures."""


def comparison_scales(
    comparison: Comparison,
    *,
    magnify: bool = False,
    limit: float | None = None,
    step: float | None = None,
    style: str = "colour",
) -> dict[str, ColourScale]:
    """One for all `PARTS`. The difference has its own if magnified, or if the maps have no sign."""
    maps, own = [comparison.a, comparison.b], magnify or not comparison.a.signed
    shared = ColourScale.of(*maps, *[comparison.difference] * (not own), limit=limit, step=step, style=style)
    difference = ColourScale.of(comparison.difference, style=style) if own else shared
    return {"a": shared, "b": shared, "difference": difference}


def measures_text(comparison: Comparison) -> str:
    size = f"{number(comparison.rms_difference)} {comparison.a.unit}"
    text = f"Correlation {_decimals(comparison.correlation, 3)}, RMS difference {size}"
    text += f" ({percent(comparison.relative_difference)} of B)"
    share = comparison.share_beyond_noise
    return text if share is None else f"{text}, beyond the noise on {percent(share)} of the skin"


def rounded_table(pair: Pair) -> tuple[list[str], list[list[str]]]:
    """Every interval's measures for the eye. RMS and SE are in mV·ms."""
    rows = []
    for name, found in pair.intervals.items():
        r, rms, relative, error, share = measures(found).values()
        rows.append(
            [
                INTERVALS[name].title,
                _decimals(r, 3),
                _size(rms),
                percent(relative),
                _size(error),
                percent(share),
            ]
        )
    return ["Integral", "r", "RMS", "Relative", "SE", "> noise"], rows


def percent(share: float | None) -> str:
    return "–" if share is None or np.isnan(share) else f"{100 * share:.{int(0 < share < 0.0995)}f} %"


def _decimals(value: float | None, places: int) -> str:
    return "–" if value is None or np.isnan(value) else f"{value:.{places}f}".replace("-", "−")


def _size(value: float | None) -> str:
    return "–" if value is None else number(value, digits=2 if value < 1 else 3)
