"""`bspm compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bspm.cli.inputs import protect
from bspm.cli.options import (
    FromQrsOption,
    JsonOption,
    LimitOption,
    RateOption,
    StepOption,
    StyleOption,
    UnitOption,
    ViewOption,
    flag,
    output_flag,
    refuse,
)
from bspm.cli.outputs import check_figure_or_values, save_figure_or_values
from bspm.cli.printing import say, show, table
from bspm.cli.two_studies import LayoutsOption, SettingsFilesOption, open_both
from bspm.model.errors import check_choice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from bspm.maps.comparison import Comparison
    from bspm.maps.pair import Pair

_COLUMN = 8  # characters


def command(
    a: Annotated[Path, typer.Argument(metavar="A", help="A study, or a recording, which is analysed first.")],
    b: Annotated[
        Path, typer.Argument(metavar="B", help="The one to take from it: a control, or the earlier.")
    ],
    output: Annotated[
        Path | None, output_flag("FILE", "A figure (.png, .svg, .pdf), or every interval's measures (.csv).")
    ] = None,
    interval: Annotated[
        str | None, flag("I", "p, q, qrs (the default), st, st80, stt, qrst, or START:END in ms of A.")
    ] = None,
    time_ms: Annotated[float | None, flag("T", "Compare the potentials at this time of A.")] = None,
    measure: Annotated[
        str | None, flag("M", "Compare an isochronic map: activation, recovery, ari, qt ...")
    ] = None,
    from_qrs: FromQrsOption = False,
    lock: Annotated[
        str, flag("qrs|stretch", "Lock B's time to A's at QRS onset, or at every wave limit.")
    ] = "qrs",
    view: ViewOption = None,
    style: StyleOption = None,
    step: StepOption = None,
    limit: LimitOption = None,
    magnify: Annotated[
        bool, typer.Option("--magnify", help="Give the difference a scale of its own.")
    ] = False,
    layout: LayoutsOption = None,
    settings: SettingsFilesOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Compare two patients, or one before and after, whatever their layouts."""
    from bspm.cli.map_arguments import Selection, choices
    from bspm.figures.saving import FIGURE_FORMATS
    from bspm.figures.scale import STYLES, VIEWS
    from bspm.maps.pair import LOCKS, Pair
    from bspm.maps.pair_summary import interval_table, pair_summary

    check_figure_or_values(output)
    if output is None or output.suffix.lower() not in FIGURE_FORMATS:
        looks = {"--view": view, "--style": style, "--step": step, "--limit": limit, "--magnify": magnify}
        refuse(looks, "a comparison without a figure (-o FILE.png)")
    check_choice("view", view or "2d", VIEWS)
    check_choice("map style", style or "colour", STYLES)
    check_choice("time lock", lock, LOCKS)
    nothing = Selection(None, None, None)
    choice, _ = choices(None, Selection(time_ms, interval, measure), nothing, minus=None, from_qrs=from_qrs)
    protect(output, a, b, *layout or (), *settings or ())

    pair = Pair(*open_both((a, b), layout or [], settings or [], rate_hz=rate_hz, unit=unit), lock=lock)
    comparison = pair.compare(choice)

    def figure() -> "Figure":
        from bspm.figures.comparison import comparison_figure
        from bspm.figures.comparison_style import comparison_scales

        scales = comparison_scales(
            comparison, magnify=magnify, limit=limit, step=step, style=style or "colour"
        )
        marked_ms = choice.marked_ms(pair.a)
        return comparison_figure(comparison, view=view or "2d", scales=scales, pair=pair, marked_ms=marked_ms)

    save_figure_or_values(output, figure, lambda: interval_table(pair))
    if as_json:
        show(pair_summary(pair, comparison), as_json=True)
    else:
        _print(pair, comparison)
        if output is None:
            say("Nothing was saved: add -o FILE.png.")


def _print(pair: "Pair", comparison: "Comparison") -> None:
    from bspm.figures.comparison_style import measures_text, rounded_table
    from bspm.maps.pair_summary import pair_notes

    maps = {"A": comparison.a, "B": comparison.b}
    lines = {name: ", ".join(filter(None, (map.subject, map.detail))) for name, map in maps.items()}
    show(lines | {comparison.a.title: measures_text(comparison)}, as_json=False)
    header, rows = rounded_table(pair)
    header, *rows = ([first, *(cell.rjust(_COLUMN) for cell in rest)] for first, *rest in (header, *rows))
    table(header, rows, title="\nEvery interval (RMS difference and its standard error in mV·ms)")
    for note in pair_notes(pair, comparison):
        say(note)
