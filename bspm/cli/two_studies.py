"""From a command's arguments to two studies, which may need different layouts and settings."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from bspm.cli.inputs import open_study
from bspm.cli.options import (
    flag,
)
from bspm.cli.printing import say
from bspm.model.errors import InputError

if TYPE_CHECKING:
    from bspm.model.study import Study

T = TypeVar("T")

LayoutsOption = Annotated[
    list[str] | None,
    flag("L", "A layout file or built-in name; give it twice, for A and for B, if they differ."),
]
SettingsFilesOption = Annotated[
    list[Path] | None, flag("FILE.toml", "A settings file for both; or twice, for A and for B.")
]


def open_both(
    paths: tuple[Path, Path], layouts: list[str], settings: list[Path], **reading: Any
) -> list["Study"]:
    """Beside a recording, a study keeps its own layout, rate and unit unless each was given a layout."""
    from bspm.storage.study_file import is_study

    raw = [not is_study(path) for path in paths]
    studies = []
    for path, is_raw, layout, file in zip(
        paths, raw, _each("--layout", layouts), _each("--settings", settings), strict=True
    ):
        meant = is_raw or not any(raw)
        own_layout = layout if meant or len(layouts) == len(paths) else None
        study = open_study(path, layout=own_layout, settings=file, **(reading if meant else {}))
        for note in study.notes if is_raw else ():  # no `bspm analyze` has shown them
            say(f"{study.subject}: {note}")
        studies.append(study)
    return studies


def _each(flag: str, values: list[T]) -> tuple[T | None, T | None]:
    if len(values) > 2:
        raise InputError(
            f"{flag} was given {len(values)} times: give it once for both, or twice, for A and B."
        )
    return (values[0], values[-1]) if values else (None, None)
