"""Figures to files."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from bspm.devices.output import replacing
from bspm.model.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PRINT_DPI = 300
# No dates, so that the same figure is the same file.
FIGURE_FORMATS: dict[str, dict[str, Any]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}
# Journals refuse Type 3 fonts, Matplotlib's default in a PDF.
FILE_SETTINGS: dict[Any, Any] = {"pdf.fonttype": 42, "svg.hashsalt": "bspm"}


def save_figure(figure: "Figure", path: Path | str, *, dpi: float = PRINT_DPI) -> None:
    """Write PNG, SVG or PDF, by the suffix."""
    from matplotlib import rc_context

    suffix = check_suffix(path, *FIGURE_FORMATS)
    with replacing(path) as scratch, rc_context(FILE_SETTINGS):
        figure.savefig(scratch, format=suffix[1:], dpi=dpi, metadata=FIGURE_FORMATS[suffix])


def check_suffix(path: Path | str, *suffixes: str) -> str:
    """The path's suffix in lower case, which must be one of these."""
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        raise InputError(f"Cannot write {path}: end its name with one of {', '.join(suffixes)}.")
    return suffix
