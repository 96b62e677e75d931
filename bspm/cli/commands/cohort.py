"""`bspm cohort` and its subcommands."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bspm.cli.inputs import chosen_settings, open_study, protect
from bspm.cli.options import JsonOption, LayoutOption, SettingsOption
from bspm.cli.printing import progress_bar, say, show, table
from bspm.model.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from bspm.cohort.map_set import MapSet
    from bspm.cohort.members import Cohort

command = typer.Typer(help="Statistics over many studies. Start with `create`.", no_args_is_help=True)

CohortArgument = Annotated[Path, typer.Argument(metavar="COHORT", help="A file from `bspm cohort create`.")]
MapOption = Annotated[
    str,
    typer.Option(
        "--map",
        metavar="M",
        help="An integral (p, q, qrs, st, st80, stt, qrst), or activation, recovery or ari.",
    ),
]
OutputOption = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="FILE", help="A figure (.png, .svg, .pdf), or the values (.csv)."),
]
GroupsOption = Annotated[
    Path | None, typer.Option(metavar="FILE.csv", help="A table with the columns subject and group.")
]
ControlsOption = Annotated[
    str | None,
    typer.Option(
        metavar="GROUP", help="The controls, unless their group is called control, healthy or normal."
    ),
]
_SUBJECT_HELP = "A subject of the cohort, or the file of any study or recording."


@command.command()
def create(
    studies: Annotated[list[Path], typer.Argument(metavar="STUDY...", help="Studies, or folders of them.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="NAME.cohort", help="Where to save it.")],
    groups: GroupsOption = None,
    controls: ControlsOption = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Gather studies into a cohort.

    A recording is analysed first, and its study is saved in the folder NAME-studies.
    """
    from bspm.cohort.file import SUFFIX
    from bspm.cohort.members import Cohort
    from bspm.figures.saving import check_suffix

    check_suffix(output, SUFFIX)
    protect(output, *studies, groups, layout, settings)
    cohort = _added(Cohort(name=output.stem), studies, output, layout, settings)
    _save(_grouped(cohort, groups, controls), output, as_json)


@command.command()
def edit(
    path: CohortArgument,
    add: Annotated[
        list[Path] | None, typer.Option(metavar="STUDY", help="A study or folder; repeat it.")
    ] = None,
    remove: Annotated[
        list[str] | None, typer.Option(metavar="SUBJECT", help="Its study stays on disk.")
    ] = None,
    groups: GroupsOption = None,
    controls: ControlsOption = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add or remove subjects, or change their groups."""
    from bspm.cohort.file import load_cohort

    if not (add or remove or groups or controls):
        raise InputError("Nothing to change: give --add, --remove, --groups or --controls.")
    cohort = _added(load_cohort(path).without(remove or ()), add or [], path, layout, settings)
    _save(_grouped(cohort, groups, controls), path, as_json)


@command.command()
def summary(
    path: CohortArgument, kind: MapOption = "qrs", output: OutputOption = None, as_json: JsonOption = False
) -> None:
    """Each subject's departure area, non-dipolar content, SDAT and nearest neighbour."""
    from bspm.cohort.overview import COLUMNS, methods, overview
    from bspm.figures.cohort_pages import overview_figure

    maps = _maps(path, kind, output)
    with progress_bar() as progress:
        found = overview(maps, progress=progress)
    _write(output, lambda: (found.header, found.rows), lambda: overview_figure(maps, found))
    if as_json:
        _show(maps, {"subjects": found.subjects, "absent": found.absent, "methods": methods(maps)}, as_json)
    else:
        table(list(COLUMNS.values()), found.rows, title=f"{maps.name}: {maps.title}")
        for remark in (*found.absent.values(), *maps.notes):
            say(remark)


@command.command()
def mean(
    path: CohortArgument,
    groups: Annotated[
        list[str] | None, typer.Argument(metavar="[GROUP]...", help="By default each that is large enough.")
    ] = None,
    kind: MapOption = "qrs",
    output: OutputOption = None,
    as_json: JsonOption = False,
) -> None:
    """The mean and SD maps of each group."""
    from bspm.cohort.departure import every_group, group_maps, means_table
    from bspm.figures.cohort_pages import means_figure

    maps = _maps(path, kind, output)
    found = [group_maps(maps, group) for group in dict.fromkeys(groups)] if groups else every_group(maps)
    _write(output, lambda: means_table(maps, found), lambda: means_figure(maps, found))
    _show(maps, {"groups": [one.to_dict(maps) for one in found]}, as_json, listed="groups")


@command.command()
def departure(
    path: CohortArgument,
    subject: Annotated[str, typer.Argument(metavar="SUBJECT", help=_SUBJECT_HELP)],
    kind: MapOption = "qrs",
    output: OutputOption = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Where one subject's map departs from the controls', and whether the area is abnormal."""
    from bspm.cohort.departure import departure
    from bspm.figures.cohort_pages import departure_figure

    protect(output, subject, layout, settings)
    maps, subject = _with_subject(_maps(path, kind, output), subject, layout, settings)
    found = departure(maps, subject)
    _write(output, lambda: found.table(maps), lambda: departure_figure(maps, found))
    _show(maps, found.to_dict(maps), as_json)


@command.command("test")
def two_groups(
    path: CohortArgument,
    groups: Annotated[
        list[str] | None, typer.Argument(metavar="[GROUP GROUP]", help="Needed if there are more than two.")
    ] = None,
    kind: MapOption = "qrs",
    permutations: Annotated[int | None, typer.Option(metavar="N", help="By default 4999.")] = None,
    output: OutputOption = None,
    as_json: JsonOption = False,
) -> None:
    """Where two groups differ, by a cluster permutation test."""
    from bspm.cohort.clusters import PERMUTATIONS, group_test
    from bspm.figures.cohort_pages import group_test_figure

    maps = _maps(path, kind, output)
    pair = groups or list(maps.cohort.groups)[::-1]
    if len(pair) != 2:
        maps.cohort.check_group(pair[0] if pair else "")
        raise InputError(f"The test takes two groups: name two of {', '.join(maps.cohort.groups)}.")
    with progress_bar() as progress:
        count = PERMUTATIONS if permutations is None else permutations
        found = group_test(maps, pair[0], pair[1], permutations=count, progress=progress)
    _write(output, lambda: found.table(maps), lambda: group_test_figure(maps, found))
    _show(maps, found.to_dict(maps), as_json, listed="clusters")


@command.command()
def similarity(
    path: CohortArgument,
    subject: Annotated[str | None, typer.Argument(metavar="[SUBJECT]", help=_SUBJECT_HELP)] = None,
    kind: MapOption = "qrs",
    nearest: Annotated[int, typer.Option(metavar="N", min=1, help="How many neighbours to list.")] = 5,
    output: OutputOption = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    as_json: JsonOption = False,
) -> None:
    """The correlation of every pair of maps, and a subject's nearest neighbours."""
    from bspm.cohort.similarity import similarity
    from bspm.figures.cohort_pages import similarity_figure

    protect(output, subject, layout, settings)
    maps = _maps(path, kind, output)
    if subject is not None:
        maps, subject = _with_subject(maps, subject, layout, settings)
    found = similarity(maps)
    _write(output, lambda: found.table(maps), lambda: similarity_figure(maps, found, subject))
    neighbours = {
        name: found.neighbours(maps, name, nearest) for name in ([subject] if subject else maps.subjects)
    }
    if as_json:
        _show(
            maps,
            {"subjects": maps.subjects, "correlation": found.correlation, "nearest": neighbours},
            as_json,
        )
    else:
        rows = [[name, *other.values()] for name, others in neighbours.items() for other in others]
        _tabulate(
            maps, ["subject", "neighbour", "its group", "correlation", f"RMS difference ({maps.unit})"], rows
        )


@command.command()
def basis(
    path: CohortArgument, kind: MapOption = "qrs", output: OutputOption = None, as_json: JsonOption = False
) -> None:
    """The Karhunen-Loève basis of the maps, and each subject's non-dipolar content."""
    from bspm.cohort.basis import basis
    from bspm.figures.cohort_pages import basis_figure

    maps = _maps(path, kind, output)
    found = basis(maps)
    header, rows = found.table(maps)
    _write(output, lambda: (header, rows), lambda: basis_figure(maps, found))
    if as_json:
        _show(maps, {"energy_percent": found.energy_percent, "subjects": _records(header, rows)}, as_json)
    else:
        _tabulate(maps, ["subject", "group", "non-dipolar content (%)"], [row[:3] for row in rows])


@command.command()
def spectra(
    path: CohortArgument,
    lead: Annotated[
        str | None,
        typer.Option(metavar="LABEL", help="X (the default), Y, Z, one of the 12, or an electrode."),
    ] = None,
    wave: Annotated[
        str | None, typer.Option(metavar="W", help="qrs (the default), p, t, qrst or beat.")
    ] = None,
    output: OutputOption = None,
    settings: SettingsOption = None,
    as_json: JsonOption = False,
) -> None:
    """The subjects' wavelet packet spectra, side by side."""
    from bspm.cohort.spectra import DEFAULT_SETTINGS, spectra
    from bspm.figures.cohort_pages import spectra_figure
    from bspm.model.settings import Settings

    protect(output, settings)
    cohort = _open(path, output)
    flags = {name: value for name, value in (("lead", lead), ("wave", wave)) if value is not None}
    chosen = chosen_settings(settings, base=Settings(scalogram=DEFAULT_SETTINGS)).changed(scalogram=flags)
    with progress_bar() as progress:
        found = spectra(cohort, chosen.scalogram, progress=progress)
    _write(output, found.table, lambda: spectra_figure(found))
    if as_json:
        about = {"cohort": found.name, "lead": found.settings.lead, "wave": found.settings.wave}
        show(about | {"leaves": _records(*found.table()), "notes": found.notes}, as_json=True)
    else:
        table(*found.shares(), title=f"{found.name}: {found.title}, % of the power in each band")
        for note in found.notes:
            say(note)


def _added(
    cohort: "Cohort", paths: list[Path], file: Path, layout: str | None, settings: Path | None
) -> "Cohort":
    from bspm.cohort.studies import STUDY_SUFFIX, read_members, study_files
    from bspm.storage.study_file import is_study, save

    files = study_files(paths)
    recordings = {path: file.with_name(f"{file.stem}-studies") / (path.name + STUDY_SUFFIX) for path in files}
    recordings = {path: study for path, study in recordings.items() if not is_study(path)}
    if (layout or settings) and not recordings:
        raise InputError(
            "--layout and --settings are for recordings, but only studies were given: leave them out."
        )
    for recording, study in recordings.items():
        if study.exists():
            raise InputError(f"{study} exists already: give that in place of {recording}, or move it away.")
        analysed = open_study(recording, layout=layout, settings=settings)
        analysed.require_layout()
        save(analysed, study)
    with progress_bar() as progress:
        return cohort.joined(read_members([recordings.get(path, path) for path in files], progress=progress))


def _grouped(cohort: "Cohort", groups: Path | None, controls: str | None) -> "Cohort":
    from bspm.devices.groups import read_groups

    cohort = cohort.grouped(read_groups(groups)) if groups else cohort
    return replace(cohort, controls=controls) if controls else cohort


def _save(cohort: "Cohort", path: Path, as_json: bool) -> None:
    from bspm.cohort.file import save_cohort

    save_cohort(cohort, path)
    about = {"subjects": len(cohort.members), "groups": cohort.groups, "controls": cohort.controls or None}
    show({"cohort": cohort.name, **about, "notes": cohort.notes}, as_json=as_json)
    if not as_json:
        say(f"Saved {path}")


def _open(path: Path, output: Path | None) -> "Cohort":
    from bspm.cohort.file import load_cohort
    from bspm.figures.saving import FIGURE_FORMATS, check_suffix

    cohort = load_cohort(path)
    if output is not None:
        check_suffix(output, ".csv", *FIGURE_FORMATS)
        protect(output, path, *(member.path for member in cohort.members))
    return cohort


def _maps(path: Path, kind: str, output: Path | None) -> "MapSet":
    from bspm.cohort.map_set import map_set

    cohort = _open(path, output)
    with progress_bar() as progress:
        return map_set(cohort, kind, progress=progress)


def _with_subject(
    maps: "MapSet", name: str, layout: str | None, settings: Path | None
) -> "tuple[MapSet, str]":
    """A name that fits no member may be a file, whose study joins as a guest."""
    if not (layout or settings) and (subject := maps.cohort.subject_named(name)):
        return maps, subject
    if not Path(name).is_file():
        maps.row(name)
    maps = maps.with_guest(open_study(Path(name), layout=layout, settings=settings))
    return maps, maps.subjects[-1]


def _write(
    output: Path | None,
    values: Callable[[], tuple[Sequence[str], Iterable[Sequence[object]]]],
    figure: "Callable[[], Figure]",
) -> None:
    from bspm.devices.output import write_csv
    from bspm.figures.saving import save_figure

    if output is None:
        return
    if output.suffix.lower() == ".csv":
        write_csv(output, *values())
    else:
        save_figure(figure(), output)
    say(f"Wrote {output}")


def _show(maps: "MapSet", values: Mapping[str, Any], as_json: bool, *, listed: str = "") -> None:
    """As text, the records under the key `listed` follow the rest as a table."""
    result = {"cohort": maps.name, "map": maps.title, "unit": maps.unit, **values, "notes": maps.notes}
    records = result.pop(listed) if listed and not as_json else []
    show(result, as_json=as_json)
    if records:
        header = [key.replace("_", " ") for key in records[0]]
        table(header, [list(record.values()) for record in records], title=f"\n{listed.capitalize()}")


def _tabulate(maps: "MapSet", header: list[str], rows: list[list[Any]]) -> None:
    table(header, rows, title=f"{maps.name}: {maps.title}")
    for note in maps.notes:
        say(note)


def _records(header: list[str], rows: list[list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(header, row, strict=True)) for row in rows]
