"""What the commands on derived leads share: flags that stand for settings."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from bspm.model.study import Study

XyzOption = Annotated[
    str | None,
    typer.Option(
        "--xyz",
        metavar="SOURCE",
        help="X, Y, Z: recorded, frank, torso, kors or inverse_dower. Default: the best.",
    ),
]


def given(**flags: Any) -> dict[str, Any]:
    """The flags that were used."""
    return {name: value for name, value in flags.items() if value is not None}


def with_settings(study: "Study", **sections: Mapping[str, Any]) -> "Study":
    from bspm.analysis.pipeline import update

    return update(study, study.settings.changed(**sections))
