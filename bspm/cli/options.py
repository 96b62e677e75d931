"""The arguments that several commands share, and the checks that they share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from bspm.model.errors import InputError


def flag(metavar: str, help: str, *names: str, **limits: Any) -> Any:
    """An option that takes a value. Without `names` it is named after its parameter."""
    return typer.Option(*names, metavar=metavar, help=help, **limits)


def output_flag(metavar: str, help: str) -> Any:
    return flag(metavar, help, "-o", "--output")


def given(**flags: Any) -> dict[str, Any]:
    """The flags that were used."""
    return {name: value for name, value in flags.items() if value is not None and value is not False}


def spelt(flags: Mapping[str, Any]) -> dict[str, Any]:
    """By the names that are typed: `time_ms` is --time-ms."""
    return {f"--{name.replace('_', '-')}": value for name, value in flags.items()}


def refuse(flags: Mapping[str, object], product: str) -> None:
    """An option that would do nothing is an error, or the user would believe that it had."""
    for name in given(**flags):
        raise InputError(f"{name} does not apply to {product}: leave it out.")


StudyArgument = Annotated[
    Path, typer.Argument(metavar="STUDY", help="A study, or a recording, which is analysed first.")
]
CohortArgument = Annotated[Path, typer.Argument(metavar="COHORT", help="A file from `bspm cohort create`.")]
LayoutOption = Annotated[str | None, flag("L", "A layout file, or a built-in name from `bspm layouts`.")]
SettingsOption = Annotated[Path | None, flag("FILE.toml", "Any parameter, as a settings file.")]
RateOption = Annotated[float | None, flag("HZ", "The rate, where the file does not say.")]
UnitOption = Annotated[str | None, flag("uV|mV|V", "The unit, where the file does not say.", "--unit")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
FigureOrValuesOption = Annotated[
    Path | None, output_flag("FILE", "A figure (.png, .svg, .pdf), or the values (.csv).")
]
XyzOption = Annotated[
    str | None, flag("SOURCE", "X, Y, Z: recorded, frank, torso, kors or inverse_dower. Default: the best.")
]

FromQrsOption = Annotated[
    bool, typer.Option("--from-qrs", help="Count times from QRS onset, not the beat's first sample.")
]
ViewOption = Annotated[str | None, flag("2d|3d", "Flat (the default), or on the torso.")]
StyleOption = Annotated[str | None, flag("colour|bw", "Bands of colour, or black contours.")]
StepOption = Annotated[float | None, flag("S", "The contour step, in the map's unit.")]
LimitOption = Annotated[float | None, flag("V", "Run the colour scale from -V to V.")]
