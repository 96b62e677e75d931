"""`bspm batch`."""

from pathlib import Path
from typing import Annotated

import typer

from bspm.cli.inputs import chosen_settings
from bspm.cli.options import (
    JsonOption,
    LayoutOption,
    RateOption,
    SettingsOption,
    UnitOption,
    flag,
    output_flag,
)
from bspm.cli.printing import progress_bar, say, show
from bspm.model.errors import AnalysisError, listing


def command(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="The recordings, in it and below it.")],
    output: Annotated[Path, output_flag("FOLDER", "Where the studies and results.csv go.")],
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    workers: Annotated[int | None, flag("N", "Recordings at a time; by default one for each core.")] = None,
    scheduler: Annotated[str | None, flag("ADDRESS", "Use a Dask cluster, such as tcp://HOST:8786.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Analyse a folder of recordings into studies and one table.

    A bad file is reported in its row of results.csv and stops nothing. Run again, it does only what is
    missing or changed. Without --layout, NAME.csv beside a recording NAME.bdf is its layout.
    """
    from bspm.cohort.batch import run_batch

    chosen = chosen_settings(settings, rate_hz=rate_hz, unit=unit)
    with progress_bar() as progress:
        batch = run_batch(
            folder,
            output,
            layout=layout,
            settings=chosen,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    if batch.passed_over:
        say(f"Passed over, as no recordings: {listing(batch.passed_over)}.")
    counts = {"done": len(batch.done), "kept": len(batch.kept), "failed": len(batch.failed)}
    show({**counts, "errors": batch.failed, "results": batch.results}, as_json=as_json)
    if not batch.done and not batch.kept:
        raise AnalysisError(f"No recording could be analysed: {batch.results} gives each one's reason.")
