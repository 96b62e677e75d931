"""A report as one HTML file that asks for nothing from anywhere."""

import base64
import hashlib
import io
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, StrictUndefined
from matplotlib.figure import Figure

from bspm.devices.output import replacing
from bspm.figures.report.content import DISCLAIMER, Block, Player, Report
from bspm.figures.report.player import player_data
from bspm.figures.style import PAGE_WIDTH_IN

PICTURE_DPI = 220  # nearly twice the pixels of the page's column, for fine screens
_SCRIPTS = ("skin.js", "views.js", "player.js")


def write_html(report: Report, sections: Sequence[tuple[str, Sequence[Block]]], path: Path | str) -> None:
    folder = files(__package__)
    template, style, *scripts = (
        (folder / name).read_text(encoding="utf-8") for name in ("page.html", "page.css", *_SCRIPTS)
    )
    script = "\n".join(scripts)
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {
        "png": _png,
        "percent": _percent,
        "kind": lambda block: type(block).__name__,
        "data": _player,
    }
    page = environment.from_string(template).render(
        report=report,
        sections=sections,
        disclaimer=DISCLAIMER,
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with replacing(path) as scratch:
        scratch.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def _png(figure: Figure) -> str:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=PICTURE_DPI * min(1, PAGE_WIDTH_IN / figure.get_figwidth()))
    return base64.b64encode(buffer.getvalue()).decode()


def _percent(figure: Figure) -> int:
    """Of the column's width, so that the lettering of all figures has one size."""
    return round(100 * min(1, figure.get_figwidth() / PAGE_WIDTH_IN))


def _player(player: Player) -> object:
    return player_data(player.shows())
