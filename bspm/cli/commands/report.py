"""`bspm report`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bspm.cli.inputs import open_study, protect
from bspm.cli.options import JsonOption, LayoutOption, RateOption, SettingsOption, UnitOption
from bspm.cli.printing import progress_bar, say, show


def command(
    file: Annotated[Path, typer.Argument(metavar="STUDY", help="A study, a recording or a cohort.")],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE", help="The report: .html or .pdf.")
    ],
    other: Annotated[
        Path | None,
        typer.Argument(metavar="[STUDY]", help="A second one, to compare with.", show_default=False),
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option(
            "--map", metavar="M", help="A cohort's map: an interval (qrs), activation, recovery or ari."
        ),
    ] = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write a report on one study, a pair or a cohort, as one HTML file or a PDF."""
    from bspm.cli.map_arguments import refuse
    from bspm.cohort.file import is_cohort, load_cohort
    from bspm.cohort.map_set import map_set
    from bspm.figures.report.cohort import cohort_report
    from bspm.figures.report.files import WRITERS, save_report
    from bspm.figures.report.pair import pair_report
    from bspm.figures.report.study import study_report
    from bspm.figures.saving import check_suffix
    from bspm.storage.study_file import is_study

    check_suffix(output, *WRITERS)
    protect(output, file, other, layout, settings)
    if is_cohort(file):
        flags = {"--layout": layout, "--settings": settings, "--rate-hz": rate_hz, "--unit": unit}
        refuse({"A second file": other, **flags}, "a cohort")
        with progress_bar() as progress:
            report = cohort_report(map_set(load_cohort(file), kind or "qrs", progress=progress))
    else:
        refuse({"--map": kind}, "the report on a study, which has every map")
        reading: dict[str, Any] = {"layout": layout, "rate_hz": rate_hz, "unit": unit}
        if other is None:
            report = study_report(open_study(file, settings=settings, **reading))
        else:  # a study keeps its own layout
            studies = (
                open_study(path, settings=settings, **{} if is_study(path) else reading)
                for path in (file, other)
            )
            report = pair_report(*studies)
    with progress_bar() as progress:
        save_report(report, output, progress=progress)
    if as_json:
        show({"subject": report.subject, "output": output}, as_json=True)
    else:
        say(f"Saved {output}")
