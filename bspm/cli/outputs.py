"""From a command's result to the file that -o names."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from bspm.cli.printing import say_saved
from bspm.devices.output import write_csv
from bspm.figures.saving import FIGURE_FORMATS, check_suffix, save_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Values = tuple[Sequence[str], Iterable[Sequence[object]]]
"""A header and its rows."""


def check_figure_or_values(output: Path | None) -> None:
    if output is not None:
        check_suffix(output, *FIGURE_FORMATS, ".csv")


def save_figure_or_values(
    output: Path | None, figure: "Callable[[], Figure]", values: Callable[[], Values]
) -> None:
    """Only the one that the suffix asks for is made, so a table never waits for Matplotlib."""
    if output is None:
        return
    if output.suffix.lower() == ".csv":
        write_csv(output, *values())
    else:
        save_figure(figure(), output)
    say_saved(output)
