"""From the arguments to a cohort's maps, and from their statistics to text."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bspm.cli.inputs import open_study, protect
from bspm.cli.outputs import check_figure_or_values
from bspm.cli.printing import progress_bar, say, show, table

if TYPE_CHECKING:
    from bspm.cohort.map_set import MapSet
    from bspm.cohort.members import Cohort


def open_cohort(path: Path, output: Path | None) -> "Cohort":
    from bspm.cohort.file import load_cohort

    cohort = load_cohort(path)
    check_figure_or_values(output)
    protect(output, path, *(member.path for member in cohort.members))
    return cohort


def open_maps(path: Path, kind: str, output: Path | None) -> "MapSet":
    from bspm.cohort.map_set import map_set

    cohort = open_cohort(path, output)
    with progress_bar() as progress:
        return map_set(cohort, kind, progress=progress)


def with_subject(maps: "MapSet", name: str, reading: dict[str, Any]) -> "tuple[MapSet, str]":
    """A name that fits no member may be a file, whose study joins as a guest."""
    if not reading and (subject := maps.cohort.subject_named(name)):
        return maps, subject
    if not Path(name).is_file():
        maps.row(name)
    maps = maps.with_guest(open_study(Path(name), **reading))
    return maps, maps.subjects[-1]


def show_found(maps: "MapSet", values: Mapping[str, Any], as_json: bool, *, listed: str = "") -> None:
    """As text, the records under the key `listed` follow the rest as a table."""
    result = {"cohort": maps.name, "map": maps.title, "unit": maps.unit, **values, "notes": maps.notes}
    records = result.pop(listed) if listed and not as_json else []
    show(result, as_json=as_json)
    if records:
        header = [key.replace("_", " ") for key in records[0]]
        table(header, [list(record.values()) for record in records], title=f"\n{listed.capitalize()}")


def tabulate(maps: "MapSet", header: list[str], rows: list[list[Any]]) -> None:
    table(header, rows, title=f"{maps.name}: {maps.title}")
    for note in maps.notes:
        say(note)
