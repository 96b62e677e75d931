"""`bspm report`."""

from pathlib import Path
from typing import Annotated

import typer

from bspm.cli.inputs import open_study, protect
from bspm.cli.options import (
    JsonOption,
    RateOption,
    UnitOption,
    flag,
    output_flag,
    refuse,
)
from bspm.cli.printing import progress_bar, say_saved, show
from bspm.cli.two_studies import LayoutsOption, SettingsFilesOption, open_both


def command(
    file: Annotated[Path, typer.Argument(metavar="STUDY", help="A study, a recording or a cohort.")],
    output: Annotated[Path, output_flag("FILE", "The report: .html or .pdf.")],
    other: Annotated[
        Path | None,
        typer.Argument(metavar="[STUDY]", help="A second one, to compare with.", show_default=False),
    ] = None,
    kind: Annotated[
        str | None, flag("M", "A cohort's map: an interval (qrs), activation, recovery or ari.", "--map")
    ] = None,
    layout: LayoutsOption = None,
    settings: SettingsFilesOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write a report on one study, a pair or a cohort, as one HTML file or a PDF."""
    from bspm.cohort.file import is_cohort, load_cohort
    from bspm.cohort.map_set import map_set
    from bspm.figures.report.cohort import cohort_report
    from bspm.figures.report.files import WRITERS, save_report
    from bspm.figures.report.pair import pair_report
    from bspm.figures.report.study import study_report
    from bspm.figures.saving import check_suffix

    check_suffix(output, *WRITERS)
    layouts, files = layout or [], settings or []
    protect(output, file, other, *layouts, *files)
    if is_cohort(file):
        flags = {
            "--layout": layout or None,
            "--settings": settings or None,
            "--rate-hz": rate_hz,
            "--unit": unit,
        }
        refuse({"A second file": other, **flags}, "a cohort")
        with progress_bar() as progress:
            report = cohort_report(map_set(load_cohort(file), kind or "qrs", progress=progress))
    else:
        refuse({"--map": kind}, "the report on a study, which has every map")
        if other is not None:
            report = pair_report(*open_both((file, other), layouts, files, rate_hz=rate_hz, unit=unit))
        else:
            refuse({"A second --layout or --settings": max(len(layouts), len(files)) > 1}, "one study")
            name, path = next(iter(layouts), None), next(iter(files), None)
            report = study_report(open_study(file, layout=name, settings=path, rate_hz=rate_hz, unit=unit))
    with progress_bar() as progress:
        save_report(report, output, progress=progress)
    if as_json:
        show({"subject": report.subject, "files": [output]}, as_json=True)
    say_saved(output)
