"""`bspm analyze`."""

from pathlib import Path
from typing import Annotated

import typer

from bspm.cli.inputs import open_study, protect
from bspm.cli.options import (
    JsonOption,
    LayoutOption,
    RateOption,
    SettingsOption,
    UnitOption,
    flag,
    output_flag,
)
from bspm.cli.printing import say, say_saved, show


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording, or a study to redo.")],
    output: Annotated[Path | None, output_flag("STUDY.bspm", "Where to save the study.")] = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    recording: Annotated[
        Path | None, flag("FILE", "Where a study's recording is now.", "--recording")
    ] = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Turn a recording into a study: beats, averaged beat and wave limits."""
    from bspm.analysis.summary import summary
    from bspm.storage.study_file import is_study, save

    # A study that is only pointed at its recording again may be saved in its own place.
    relinked = recording is not None and layout is None and settings is None
    protect(output, None if relinked and is_study(file) else file, layout, settings, recording)
    study = open_study(
        file, layout=layout, settings=settings, rate_hz=rate_hz, unit=unit, recording=recording
    )
    if output is not None:
        save(study, output)
    show(summary(study), as_json=as_json)
    if output is not None:
        say_saved(output)
    elif not as_json:
        say("Nothing was saved: add -o STUDY.bspm.")
