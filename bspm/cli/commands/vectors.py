"""`bspm vectors`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from bspm.cli.inputs import open_study, protect, with_settings
from bspm.cli.options import (
    FigureOrValuesOption,
    JsonOption,
    LayoutOption,
    RateOption,
    SettingsOption,
    StudyArgument,
    UnitOption,
    XyzOption,
    flag,
    given,
    refuse,
    spelt,
)
from bspm.cli.outputs import save_figure_or_values
from bspm.cli.printing import show, table
from bspm.model.errors import InputError, check_choice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from bspm.model.study import Study


def command(
    path: StudyArgument,
    kind: Annotated[
        str, flag("K", "loops: the P, QRS and T loops and their measures. ecg: the 12 leads on ECG paper.")
    ] = "loops",
    output: FigureOrValuesOption = None,
    xyz: XyzOption = None,
    origin: Annotated[
        str | None, flag("O", "For loops: the zero is the baseline (default) or qrs_onset.")
    ] = None,
    twelve: Annotated[
        str | None, flag("SOURCE", "For ecg: recorded, electrodes, torso or dower. Default: the best.")
    ] = None,
    start_s: Annotated[
        float | None, flag("S", "For ecg: draw the recording from here, not the averaged beat.")
    ] = None,
    speed_mm_s: Annotated[float | None, flag("N", "For ecg: 12.5, 25, 50 or 100.")] = None,
    gain_mm_mv: Annotated[float | None, flag("N", "For ecg: 2.5, 5, 10 or 20.")] = None,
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
    refuse(spelt(misplaced), f"--kind {kind}")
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


def _show_loops(study: "Study", output: Path | None, *, as_json: bool) -> None:
    from bspm.analysis.vectors import vectors

    found = vectors(study)

    def figure() -> "Figure":
        from bspm.figures.vectors import vectors_figure

        return vectors_figure(study)

    save_figure_or_values(output, figure, found.table)
    if as_json:
        show({"subject": study.subject, **found.to_dict()}, as_json=True)
    else:
        beat, loops = found.short_tables()
        table(*beat, title=f"{study.subject}\n{found.leads.source}\n")
        table(*loops, title=" ")


def _write_ecg(study: "Study", output: Path, paper: dict[str, Any], *, as_json: bool) -> None:
    from bspm.analysis.leads import leads_table, twelve_leads
    from bspm.figures.ecg_paper import ecg_paper

    leads = twelve_leads(study)
    save_figure_or_values(output, lambda: ecg_paper(study, **paper), lambda: leads_table(study))
    show(
        {"subject": study.subject, "twelve_lead_source": leads.method, "notes": [leads.source]},
        as_json=as_json,
    )
