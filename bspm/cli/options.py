"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

StudyArgument = Annotated[
    Path, typer.Argument(metavar="STUDY", help="A study, or a recording, which is analysed first.")
]
LayoutOption = Annotated[
    str | None,
    typer.Option("--layout", metavar="L", help="A layout file, or a built-in name from `bspm layouts`."),
]
SettingsOption = Annotated[
    Path | None, typer.Option("--settings", metavar="FILE.toml", help="Any parameter, as a settings file.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
RateOption = Annotated[
    float | None, typer.Option("--rate-hz", metavar="HZ", help="The rate, where the file does not say.")
]
UnitOption = Annotated[
    str | None, typer.Option("--unit", metavar="uV|mV|V", help="The unit, where the file does not say.")
]
