"""`bspm rhythm`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from bspm.cli.inputs import open_study, protect
from bspm.cli.options import (
    FigureOrValuesOption,
    JsonOption,
    LayoutOption,
    RateOption,
    SettingsOption,
    StudyArgument,
    UnitOption,
    flag,
    given,
)
from bspm.cli.outputs import Values, save_figure_or_values
from bspm.cli.printing import progress_bar, say_saved, show, table
from bspm.model.errors import BspmError, InputError, check_choice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from bspm.model.progress import Progress
    from bspm.model.study import Study


def command(
    path: StudyArgument,
    kind: Annotated[
        str,
        flag(
            "K",
            "summary: RR artefacts, variability and alternans, with the tachogram. "
            "waves: each beat's points and attributes. stack: beats in 3D. "
            "alternans: T-wave alternans and its map. filters: the filters' response.",
        ),
    ] = "summary",
    leads: Annotated[
        list[str] | None, flag("LABEL", "For waves (repeat it; default all), stack and alternans.", "--lead")
    ] = None,
    beats: Annotated[
        str | None, flag("B", "For waves and stack: averaged (the default), all, or such as 1-20,25.")
    ] = None,
    wave: Annotated[str | None, flag("W", "For stack: beat (the default), p, qrs, t or stt.")] = None,
    by_lead: Annotated[
        bool, typer.Option("--by-lead", help="For waves: write each lead's means, not every beat.")
    ] = False,
    output: FigureOrValuesOption = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Heart rate variability, alternans, and each beat's waves."""
    from bspm.devices.output import write_csv
    from bspm.figures.saving import FIGURE_FORMATS, check_suffix

    check_choice("kind", kind, _KINDS)
    measure, takes = _KINDS[kind]
    flags = given(lead=leads, beats=beats, wave=wave, by_lead=by_lead)
    for name in flags.keys() - set(takes):
        suited = " or ".join(other for other, (_, names) in _KINDS.items() if name in names)
        raise InputError(f"--{name.replace('_', '-')} is for --kind {suited}: add that, or leave it out.")
    if leads and kind != "waves":
        if len(leads) > 1:
            raise InputError(f"--kind {kind} shows one lead: give --lead once.")
        flags["lead"] = leads[0]
    if output is not None:
        check_suffix(output, ".csv", *FIGURE_FORMATS if kind != "waves" else ())
    if by_lead and output is None:
        raise InputError("--by-lead says what to write: add -o FILE.csv.")
    protect(output, path, layout, settings)

    study = open_study(path, layout=layout, settings=settings, rate_hz=rate_hz, unit=unit)
    with progress_bar() as progress:
        found = measure(study, progress, **flags)
    if found.figure is not None:
        save_figure_or_values(output, found.figure, found.table)
    elif output is not None:
        write_csv(output, *found.table())
        say_saved(output)
    if found.text is None or as_json:
        show({"subject": study.subject, **found.values}, as_json=as_json)
    else:
        found.text()


class _Found(NamedTuple):
    values: dict[str, Any]
    table: Callable[[], Values]
    figure: "Callable[[], Figure] | None" = None
    text: Callable[[], None] | None = None  # prints it, where the values do not read well as they are


def _summary(study: "Study", progress: "Progress") -> _Found:
    from bspm.analysis.alternans import alternans
    from bspm.analysis.rhythm import rhythm
    from bspm.figures.rhythm import rhythm_figure

    found = rhythm(study)
    values = found.to_dict()
    try:
        alternating = alternans(study, progress=progress)
        values["alternans"], remarks = alternating.to_dict(), [alternating.sentence(), *alternating.notes]
    except BspmError as error:
        values["alternans"], remarks = None, [str(error)]
        values["absent"]["alternans"] = str(error)

    def text() -> None:
        table(*found.measures(), title=study.subject)
        show({"notes": [*found.remarks(), *remarks]}, as_json=False)

    return _Found(values, found.table, lambda: rhythm_figure(found, study.subject), text)


def _waves(
    study: "Study",
    progress: "Progress",
    lead: list[str] | None = None,
    beats: str = "averaged",
    by_lead: bool = False,
) -> _Found:
    from bspm.analysis.attributes import attribute_table

    found = attribute_table(study, leads=lead, beats=beats, progress=progress)
    values = {"beats": len(found.beats), "labels": found.labels, "measures": found.summary()}
    written = found.by_lead if by_lead else found.by_beat
    return _Found(
        values, written, text=lambda: table(*found.measures(), title=f"{study.subject}: {found.title}")
    )


def _stack(study: "Study", progress: "Progress", **choices: Any) -> _Found:
    from bspm.analysis.stack import stack_beats
    from bspm.figures.stack import stack_figure

    found = stack_beats(study, progress=progress, **choices)
    return _Found(found.to_dict(), found.table, lambda: stack_figure(found, study.subject))


def _alternans(study: "Study", progress: "Progress", lead: str | None = None) -> _Found:
    from bspm.analysis.alternans import alternans
    from bspm.figures.alternans import alternans_figure

    row = None if lead is None else study.template.row(lead)
    found = alternans(study, progress=progress)

    def text() -> None:
        show({"subject": study.subject, "alternans": [found.sentence(row), *found.notes]}, as_json=False)

    return _Found(found.to_dict(row), found.table, lambda: alternans_figure(study, found, row), text)


def _filters(study: "Study", progress: "Progress") -> _Found:
    from bspm.figures.filters import half_power_hz, response_db, response_figure, response_table

    chosen = study.settings.filters, study.template.rate_hz
    hz, gains_db = response_db(*chosen)
    edges = {title: half_power_hz(hz, gain_db) for title, gain_db in gains_db.items()}
    values = {"rate_hz": study.template.rate_hz, "half_power_hz": edges}
    return _Found(values, lambda: response_table(*chosen), lambda: response_figure(*chosen))


_KINDS: dict[str, tuple[Callable[..., _Found], tuple[str, ...]]] = {
    "summary": (_summary, ()),
    "waves": (_waves, ("lead", "beats", "by_lead")),
    "stack": (_stack, ("lead", "beats", "wave")),
    "alternans": (_alternans, ("lead",)),
    "filters": (_filters, ()),
}
"""Each with the options that it takes."""
