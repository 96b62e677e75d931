"""`bspm vectors`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bspm.cli.inputs import open_study, protect
from bspm.cli.lead_options import XyzOption, given, with_settings
from bspm.cli.options import JsonOption, LayoutOption, RateOption, SettingsOption, StudyArgument, UnitOption
from bspm.cli.printing import say, show, table
from bspm.model.errors import InputError, check_choice

if TYPE_CHECKING:
    from bspm.model.study import Study


def command(
    path: StudyArgument,
    kind: Annotated[
        str,
        typer.Option(
            metavar="K",
            help="loops: the P, QRS and T loops and their measures. ecg: the 12 leads on ECG paper.",
        ),
    ] = "loops",
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="FILE", help="A figure (.png, .svg, .pdf), or the values (.csv)."
        ),
    ] = None,
    xyz: XyzOption = None,
    origin: Annotated[
        str | None,
        typer.Option(metavar="O", help="For loops: the zero is the baseline (default) or qrs_onset."),
    ] = None,
    twelve: Annotated[
        str | None,
        typer.Option(
            metavar="SOURCE", help="For ecg: recorded, electrodes, torso or dower. Default: the best."
        ),
    ] = None,
    start_s: Annotated[
        float | None,
        typer.Option(metavar="S", help="For ecg: draw the recording from here, not the averaged beat."),
    ] = None,
    speed_mm_s: Annotated[
        float | None, typer.Option(metavar="N", help="For ecg: 12.5, 25, 50 or 100.")
    ] = None,
    gain_mm_mv: Annotated[float | None, typer.Option(metavar="N", help="For ecg: 2.5, 5, 10 or 20.")] = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """The vector loops with their measures, or the 12 leads on ECG paper."""
    from bspm.figures.saving import FIGURE_FORMATS, check_suffix

    check_choice("kind", kind, ("loops", "ecg"))
    paper = given(start_s=start_s, speed_mm_s=speed_mm_s, gain_mm_mv=gain_mm_mv)
    misplaced = given(origin=origin) if kind == "ecg" else given(twelve=twelve) | paper
    for name in misplaced:
        raise InputError(
            f"--{name.replace('_', '-')} is not for --kind {kind}: change the kind, or leave it out."
        )
    if output is not None:
        check_suffix(output, *FIGURE_FORMATS, *(() if paper else (".csv",)))
    elif kind == "ecg":
        raise InputError("ECG paper needs a file: add -o FILE.pdf, or -o FILE.csv for the averaged leads.")
    protect(output, path, layout, settings)
    study = open_study(path, layout=layout, settings=settings, rate_hz=rate_hz, unit=unit)
    study = with_settings(study, vectors=given(xyz_source=xyz, twelve_lead_source=twelve, origin=origin))
    if kind == "ecg" and output is not None:
        _write_ecg(study, output, paper, as_json=as_json)
    else:
        _show_loops(study, output, as_json=as_json)
    if output is not None:
        say(f"Wrote {output}")


def _show_loops(study: "Study", output: Path | None, *, as_json: bool) -> None:
    from bspm.analysis.vectors import vectors
    from bspm.devices.output import write_csv
    from bspm.figures.saving import save_figure

    found = vectors(study)
    if output is not None and output.suffix.lower() == ".csv":
        write_csv(output, *found.table())
    elif output is not None:
        from bspm.figures.vectors import vectors_figure

        save_figure(vectors_figure(study), output)
    if as_json:
        show({"subject": study.subject, **found.to_dict()}, as_json=True)
    else:
        beat, loops = found.short_tables()
        table(*beat, title=f"{study.subject}\n{found.leads.source}\n")
        table(*loops, title=" ")


def _write_ecg(study: "Study", output: Path, paper: dict[str, Any], *, as_json: bool) -> None:
    from bspm.analysis.leads import leads_table, twelve_leads
    from bspm.devices.output import write_csv
    from bspm.figures.ecg_paper import ecg_paper
    from bspm.figures.saving import save_figure

    leads = twelve_leads(study)
    if output.suffix.lower() == ".csv":
        write_csv(output, *leads_table(study))
    else:
        save_figure(ecg_paper(study, **paper), output)
    show(
        {"subject": study.subject, "twelve_lead_source": leads.method, "notes": [leads.source]},
        as_json=as_json,
    )
