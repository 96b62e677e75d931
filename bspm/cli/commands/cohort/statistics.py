"""The subcommands that take statistics from a cohort."""

from typing import Annotated, Any

import typer

from bspm.cli.commands.cohort.map_sets import open_cohort, open_maps, show_found, tabulate, with_subject
from bspm.cli.inputs import chosen_settings, protect
from bspm.cli.options import (
    CohortArgument,
    FigureOrValuesOption,
    JsonOption,
    LayoutOption,
    RateOption,
    SettingsOption,
    UnitOption,
    flag,
    given,
    refuse,
    spelt,
)
from bspm.cli.outputs import save_figure_or_values
from bspm.cli.printing import progress_bar, say, show, table
from bspm.model.errors import InputError

MapOption = Annotated[
    str, flag("M", "An integral (p, q, qrs, st, st80, stt, qrst), or activation, recovery or ari.", "--map")
]
_SUBJECT_HELP = "A subject of the cohort, or the file of any study or recording."


def summary(
    path: CohortArgument,
    kind: MapOption = "qrs",
    output: FigureOrValuesOption = None,
    as_json: JsonOption = False,
) -> None:
    """Each subject's departure area, non-dipolar content, SDAT and nearest neighbour."""
    from bspm.cohort.overview import COLUMNS, methods, overview
    from bspm.figures.cohort_pages import overview_figure

    maps = open_maps(path, kind, output)
    with progress_bar() as progress:
        found = overview(maps, progress=progress)
    save_figure_or_values(output, lambda: overview_figure(maps, found), lambda: (found.header, found.rows))
    if as_json:
        show_found(
            maps, {"subjects": found.subjects, "absent": found.absent, "methods": methods(maps)}, as_json
        )
    else:
        table(list(COLUMNS.values()), found.rows, title=f"{maps.name}: {maps.title}")
        for remark in (*found.absent.values(), *maps.notes):
            say(remark)


def mean(
    path: CohortArgument,
    groups: Annotated[
        list[str] | None, typer.Argument(metavar="[GROUP]...", help="By default each that is large enough.")
    ] = None,
    kind: MapOption = "qrs",
    output: FigureOrValuesOption = None,
    as_json: JsonOption = False,
) -> None:
    """The mean and SD maps of each group."""
    from bspm.cohort.departure import every_group, group_maps, means_table
    from bspm.figures.cohort_pages import means_figure

    maps = open_maps(path, kind, output)
    found = [group_maps(maps, group) for group in dict.fromkeys(groups)] if groups else every_group(maps)
    save_figure_or_values(output, lambda: means_figure(maps, found), lambda: means_table(maps, found))
    show_found(maps, {"groups": [one.to_dict(maps) for one in found]}, as_json, listed="groups")


def departure(
    path: CohortArgument,
    subject: Annotated[str, typer.Argument(metavar="SUBJECT", help=_SUBJECT_HELP)],
    kind: MapOption = "qrs",
    output: FigureOrValuesOption = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Where one subject's map departs from the controls', and whether the area is abnormal."""
    from bspm.cohort.departure import departure
    from bspm.figures.cohort_pages import departure_figure

    protect(output, subject, layout, settings)
    reading = given(layout=layout, settings=settings, rate_hz=rate_hz, unit=unit)
    maps, subject = with_subject(open_maps(path, kind, output), subject, reading)
    found = departure(maps, subject)
    save_figure_or_values(output, lambda: departure_figure(maps, found), lambda: found.table(maps))
    show_found(maps, found.to_dict(maps), as_json)


def two_groups(
    path: CohortArgument,
    groups: Annotated[
        list[str] | None, typer.Argument(metavar="[GROUP GROUP]", help="Needed if there are more than two.")
    ] = None,
    kind: MapOption = "qrs",
    permutations: Annotated[int | None, flag("N", "By default 4999.")] = None,
    output: FigureOrValuesOption = None,
    as_json: JsonOption = False,
) -> None:
    """Where two groups differ, by a cluster permutation test."""
    from bspm.cohort.clusters import PERMUTATIONS, group_test
    from bspm.figures.cohort_pages import group_test_figure

    maps = open_maps(path, kind, output)
    pair = groups or list(maps.cohort.groups)[::-1]
    if len(pair) != 2:
        maps.cohort.check_group(pair[0] if pair else "")
        raise InputError(f"The test takes two groups: name two of {', '.join(maps.cohort.groups)}.")
    with progress_bar() as progress:
        count = PERMUTATIONS if permutations is None else permutations
        found = group_test(maps, pair[0], pair[1], permutations=count, progress=progress)
    save_figure_or_values(output, lambda: group_test_figure(maps, found), lambda: found.table(maps))
    show_found(maps, found.to_dict(maps), as_json, listed="clusters")


def similarity(
    path: CohortArgument,
    subject: Annotated[str | None, typer.Argument(metavar="[SUBJECT]", help=_SUBJECT_HELP)] = None,
    kind: MapOption = "qrs",
    nearest: Annotated[int, typer.Option(metavar="N", min=1, help="How many neighbours to list.")] = 5,
    output: FigureOrValuesOption = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """The correlation of every pair of maps, and a subject's nearest neighbours."""
    from bspm.cohort.similarity import similarity
    from bspm.figures.cohort_pages import similarity_figure

    protect(output, subject, layout, settings)
    reading = given(layout=layout, settings=settings, rate_hz=rate_hz, unit=unit)
    maps = open_maps(path, kind, output)
    if subject is None:
        refuse(spelt(reading), "a cohort without a SUBJECT")
    else:
        maps, subject = with_subject(maps, subject, reading)
    found = similarity(maps)
    save_figure_or_values(output, lambda: similarity_figure(maps, found, subject), lambda: found.table(maps))
    neighbours = {
        name: found.neighbours(maps, name, nearest) for name in ([subject] if subject else maps.subjects)
    }
    if as_json:
        show_found(
            maps,
            {"subjects": maps.subjects, "correlation": found.correlation, "nearest": neighbours},
            as_json,
        )
    else:
        rows = [[name, *other.values()] for name, others in neighbours.items() for other in others]
        tabulate(
            maps, ["subject", "neighbour", "its group", "correlation", f"RMS difference ({maps.unit})"], rows
        )


def basis(
    path: CohortArgument,
    kind: MapOption = "qrs",
    output: FigureOrValuesOption = None,
    as_json: JsonOption = False,
) -> None:
    """The Karhunen-Loève basis of the maps, and each subject's non-dipolar content."""
    from bspm.cohort.basis import basis
    from bspm.figures.cohort_pages import basis_figure

    maps = open_maps(path, kind, output)
    found = basis(maps)
    header, rows = found.table(maps)
    save_figure_or_values(output, lambda: basis_figure(maps, found), lambda: (header, rows))
    if as_json:
        show_found(
            maps, {"energy_percent": found.energy_percent, "subjects": _records(header, rows)}, as_json
        )
    else:
        tabulate(maps, ["subject", "group", "non-dipolar content (%)"], [row[:3] for row in rows])


def spectra(
    path: CohortArgument,
    lead: Annotated[
        str | None, flag("LABEL", "X (the default), Y, Z, one of the 12, or an electrode.")
    ] = None,
    wave: Annotated[str | None, flag("W", "qrs (the default), p, t, qrst or beat.")] = None,
    output: FigureOrValuesOption = None,
    settings: SettingsOption = None,
    as_json: JsonOption = False,
) -> None:
    """The subjects' wavelet packet spectra, side by side."""
    from bspm.cohort.spectra import DEFAULT_SETTINGS, spectra
    from bspm.figures.cohort_pages import spectra_figure
    from bspm.model.settings import Settings

    protect(output, settings)
    cohort = open_cohort(path, output)
    flags = given(lead=lead, wave=wave)
    chosen = chosen_settings(settings, base=Settings(scalogram=DEFAULT_SETTINGS)).changed(scalogram=flags)
    with progress_bar() as progress:
        found = spectra(cohort, chosen.scalogram, progress=progress)
    save_figure_or_values(output, lambda: spectra_figure(found), found.table)
    if as_json:
        about = {"cohort": found.name, "lead": found.settings.lead, "wave": found.settings.wave}
        show(about | {"leaves": _records(*found.table()), "notes": found.notes}, as_json=True)
    else:
        table(*found.shares(), title=f"{found.name}: {found.title}, % of the power in each band")
        for note in found.notes:
            say(note)


def _records(header: list[str], rows: list[list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(header, row, strict=True)) for row in rows]
