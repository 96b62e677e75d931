"""The subcommands that make and change a cohort."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bspm.cli.inputs import open_study, protect
from bspm.cli.options import (
    CohortArgument,
    JsonOption,
    LayoutOption,
    RateOption,
    SettingsOption,
    UnitOption,
    flag,
    given,
    output_flag,
    refuse,
    spelt,
)
from bspm.cli.printing import progress_bar, say_saved, show
from bspm.model.errors import InputError

if TYPE_CHECKING:
    from bspm.cohort.members import Cohort

GroupsOption = Annotated[Path | None, flag("FILE.csv", "A table with the columns subject and group.")]
ControlsOption = Annotated[
    str | None, flag("GROUP", "The controls, unless their group is called control, healthy or normal.")
]


def create(
    studies: Annotated[list[Path], typer.Argument(metavar="STUDY...", help="Studies, or folders of them.")],
    output: Annotated[Path, output_flag("NAME.cohort", "Where to save it.")],
    groups: GroupsOption = None,
    controls: ControlsOption = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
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
    reading = given(layout=layout, settings=settings, rate_hz=rate_hz, unit=unit)
    cohort = _added(Cohort(name=output.stem), studies, output, reading)
    _save(_grouped(cohort, groups, controls), output, as_json)


def edit(
    path: CohortArgument,
    add: Annotated[list[Path] | None, flag("STUDY", "A study or folder; repeat it.")] = None,
    remove: Annotated[list[str] | None, flag("SUBJECT", "Its study stays on disk.")] = None,
    groups: GroupsOption = None,
    controls: ControlsOption = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add or remove subjects, or change their groups."""
    from bspm.cohort.file import load_cohort

    if not (add or remove or groups or controls):
        raise InputError("Nothing to change: give --add, --remove, --groups or --controls.")
    reading = given(layout=layout, settings=settings, rate_hz=rate_hz, unit=unit)
    cohort = _added(load_cohort(path).without(remove or ()), add or [], path, reading)
    _save(_grouped(cohort, groups, controls), path, as_json)


def _added(cohort: "Cohort", paths: list[Path], file: Path, reading: dict[str, Any]) -> "Cohort":
    from bspm.cohort.studies import STUDY_SUFFIX, read_members, study_files
    from bspm.storage.study_file import is_study, save

    files = study_files(paths)
    recordings = {path: file.with_name(f"{file.stem}-studies") / (path.name + STUDY_SUFFIX) for path in files}
    recordings = {path: study for path, study in recordings.items() if not is_study(path)}
    if not recordings:
        refuse(spelt(reading), "studies, only to recordings")
    for recording, study in recordings.items():
        if study.exists():
            raise InputError(f"{study} exists already: give that in place of {recording}, or move it away.")
        analysed = open_study(recording, **reading)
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
    about = {"n_subjects": len(cohort.members), "groups": cohort.groups, "controls": cohort.controls or None}
    show({"cohort": cohort.name, **about, "notes": cohort.notes}, as_json=as_json)
    say_saved(path)
