"""`bspm analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from bspm.cli.inputs import open_study, protect
from bspm.cli.options import JsonOption, LayoutOption, RateOption, SettingsOption, UnitOption
from bspm.cli.printing import say, show


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording, or a study to redo.")],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="STUDY.bspm", help="Where to save the study.")
    ] = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Turn a recording into a study: beats, averaged beat and wave limits."""
    from bspm.analysis.summary import summary
    from bspm.storage.study_file import save

    protect(output, file, layout, settings)
    study = open_study(file, layout=layout, settings=settings, rate_hz=rate_hz, unit=unit)
    if output is not None:
        save(study, output)
    show(summary(study), as_json=as_json)
    if not as_json:
        say("Nothing was saved: add -o STUDY.bspm." if output is None else f"Saved {output}")
