"""`bspm compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bspm.cli.inputs import protect
from bspm.cli.options import JsonOption, RateOption, UnitOption
from bspm.cli.printing import say, show, table
from bspm.cli.two_studies import LayoutsOption, SettingsFilesOption, open_both
from bspm.model.errors import check_choice

if TYPE_CHECKING:
    from bspm.maps.comparison import Comparison
    from bspm.maps.pair import Pair

_COLUMN = 8  # characters


def command(
    a: Annotated[Path, typer.Argument(metavar="A", help="A study, or a recording, which is analysed first.")],
    b: Annotated[
        Path, typer.Argument(metavar="B", help="The one to take from it: a control, or the earlier.")
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="FILE",
            help="A figure (.png, .svg, .pdf), or every interval's measures (.csv).",
        ),
    ] = None,
    interval: Annotated[
        str | None,
        typer.Option(
            metavar="I", help="p, q, qrs (the default), st, st80, stt, qrst, or START:END in ms of A."
        ),
    ] = None,
    time_ms: Annotated[
        float | None, typer.Option(metavar="T", help="Compare the potentials at this time of A.")
    ] = None,
    measure: Annotated[
        str | None,
        typer.Option(metavar="M", help="Compare an isochronic map: activation, recovery, ari, qt ..."),
    ] = None,
    from_qrs: Annotated[
        bool, typer.Option("--from-qrs", help="Count times from QRS onset, not the beat's first sample.")
    ] = False,
    lock: Annotated[
        str,
        typer.Option(
            metavar="qrs|stretch", help="Lock B's time to A's at QRS onset, or at every wave limit."
        ),
    ] = "qrs",
    view: Annotated[
        str | None, typer.Option(metavar="2d|3d", help="Flat (the default), or on the torso.")
    ] = None,
    style: Annotated[
        str | None, typer.Option(metavar="colour|bw", help="Bands of colour, or black contours.")
    ] = None,
    step: Annotated[
        float | None, typer.Option(metavar="S", help="The contour step, in the map's unit.")
    ] = None,
    limit: Annotated[
        float | None, typer.Option(metavar="V", help="Run the colour scale from -V to V.")
    ] = None,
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
    from bspm.cli.map_arguments import Selection, choices, refuse
    from bspm.devices.output import write_csv
    from bspm.figures.saving import FIGURE_FORMATS, check_suffix, save_figure
    from bspm.figures.scale import STYLES, VIEWS
    from bspm.maps.pair import LOCKS, Pair
    from bspm.maps.pair_summary import interval_table, pair_summary

    suffix = None if output is None else check_suffix(output, *FIGURE_FORMATS, ".csv")
    if suffix not in FIGURE_FORMATS:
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
    if output is not None and suffix == ".csv":
        write_csv(output, *interval_table(pair))
    elif output is not None:
        from bspm.figures.comparison import comparison_figure
        from bspm.figures.comparison_style import comparison_scales

        scales = comparison_scales(
            comparison, magnify=magnify, limit=limit, step=step, style=style or "colour"
        )
        marked_ms = choice.marked_ms(pair.a)
        save_figure(
            comparison_figure(comparison, view=view or "2d", scales=scales, pair=pair, marked_ms=marked_ms),
            output,
        )

    if as_json:
        show(pair_summary(pair, comparison) | {"output": output}, as_json=True)
    else:
        _print(pair, comparison)
        say("Nothing was saved: add -o FILE.png." if output is None else f"Saved {output}")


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
