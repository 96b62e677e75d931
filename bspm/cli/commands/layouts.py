"""`bspm layouts`."""

from pathlib import Path
from typing import Annotated

import typer

from bspm.cli.inputs import chosen_settings, protect
from bspm.cli.layout_facts import layout_facts
from bspm.cli.options import (
    JsonOption,
    SettingsOption,
    flag,
    output_flag,
    refuse,
)
from bspm.cli.printing import say, say_saved, show, table
from bspm.model.errors import InputError, check_choice, listing


def command(
    layout: Annotated[
        str | None,
        typer.Argument(metavar="[L]", help="A built-in name or a layout file.", show_default=False),
    ] = None,
    output: Annotated[Path | None, output_flag("FILE", "A chart: .png, .svg or .pdf.")] = None,
    view: Annotated[str | None, flag("2d|3d", "Flat with labels (the default), or on the torso.")] = None,
    settings: SettingsOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the built-in layouts, or describe and draw one."""
    from bspm.devices.layouts import read_layout_with
    from bspm.figures.saving import FIGURE_FORMATS, check_suffix, save_figure
    from bspm.figures.scale import VIEWS
    from bspm.geometry.builtin import BUILTIN_LAYOUTS, builtin_layout

    if output is not None:
        check_suffix(output, *FIGURE_FORMATS)
    check_choice("view", view or "2d", VIEWS)
    if view and not (layout and output):
        raise InputError("--view is for the chart of one layout: name the layout and add -o FILE.png.")
    protect(output, layout, settings)
    if layout is None:
        refuse({"--settings": settings}, "the list of built-in layouts")
        layouts = [builtin_layout(name) for name in BUILTIN_LAYOUTS]
        if output is not None:
            from bspm.figures.layouts import gallery_figure

            save_figure(gallery_figure(layouts), output)
        rows = [(one.name, len(one.labels), BUILTIN_LAYOUTS[one.name].description) for one in layouts]
        header = ("name", "electrodes", "description")
        if as_json:
            show({"layouts": [dict(zip(header, row, strict=True)) for row in rows]}, as_json=True)
        else:
            table(header, rows)
            say("The positions are nominal. Draw one with `bspm layouts NAME -o FILE.png`.")
    else:
        found = read_layout_with(layout, chosen_settings(settings).reading)
        if output is not None:
            from bspm.figures.layouts import layout_figure

            save_figure(layout_figure(found, view=view or "2d"), output)
        facts = layout_facts(found)
        if not as_json:
            facts["labels"] = listing(found.labels)
        show(facts, as_json=as_json)
    if output is not None:
        say_saved(output)
