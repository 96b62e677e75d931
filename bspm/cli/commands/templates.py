"""`bspm templates`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from bspm.cli.inputs import open_study, protect
from bspm.cli.options import (
    JsonOption,
    LayoutOption,
    RateOption,
    SettingsOption,
    StudyArgument,
    UnitOption,
    flag,
    given,
    output_flag,
)
from bspm.cli.printing import progress_bar, say_saved, show, table
from bspm.model.errors import InputError


def command(
    path: StudyArgument,
    outputs: Annotated[
        list[Path] | None,
        output_flag("FILE", "The templates (.csv, .mat) or a figure (.png, .svg, .pdf). Repeat for more."),
    ] = None,
    beat_table: Annotated[
        Path | None, flag("FILE.csv", "Write each beat's rate, level, difference and why it was left out.")
    ] = None,
    levels: Annotated[int | None, flag("N", "Levels of heart rate.  [default: 18]")] = None,
    before_ms: Annotated[
        float | None, flag("MS", "The cut before the QRS, at 60 beats a minute.  [default: 280]")
    ] = None,
    after_ms: Annotated[float | None, flag("MS", "The cut after it.  [default: 520]")] = None,
    threshold_percent: Annotated[
        float | None, flag("P", "A beat further from its level's median is an outlier.  [default: 100]")
    ] = None,
    drop: Annotated[str | None, flag("BEATS", "Leave out these beats, such as 7,20-25.")] = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Average X, Y, Z at each level of heart rate, as in an exercise test."""

    from bspm.analysis.beat_choice import choose_beats
    from bspm.analysis.rate_templates import rate_templates
    from bspm.devices.output import write_csv
    from bspm.figures.saving import FIGURE_FORMATS, check_suffix, save_figure
    from bspm.model.settings import Settings
    from bspm.storage.rate_templates import SUFFIXES, save_templates

    flags = given(levels=levels, before_ms=before_ms, after_ms=after_ms, threshold_percent=threshold_percent)
    Settings().changed(templates=flags)  # a bad value is refused before the recording is read
    suffixes = {output: check_suffix(output, *SUFFIXES, *FIGURE_FORMATS) for output in outputs or ()}
    if beat_table:
        check_suffix(beat_table, ".csv")
        if beat_table.resolve() in map(Path.resolve, suffixes):
            raise InputError(f"{beat_table} is named for both the templates and the beats: give two names.")
    for output in (*suffixes, beat_table):
        protect(output, path, layout, settings)

    study = open_study(path, layout=layout, settings=settings, rate_hz=rate_hz, unit=unit)
    if drop:
        dropped = study.beats.samples[choose_beats(study, drop)].tolist()
        flags["dropped_beats"] = [*study.settings.templates.dropped_beats, *dropped]
    with progress_bar() as progress:
        found = rate_templates(
            replace(study, settings=study.settings.changed(templates=flags)), progress=progress
        )

    for output, suffix in suffixes.items():
        if suffix in SUFFIXES:
            save_templates(found.templates, output, simulated=found.simulated)
        else:
            from bspm.figures.rate_templates import templates_figure

            save_figure(templates_figure(found), output)
        say_saved(output)
    if beat_table:
        write_csv(beat_table, *found.beat_table())
        say_saved(beat_table)

    result = found.to_dict()
    if as_json:
        show(result, as_json=True)
        return
    show({key: value for key, value in result.items() if key != "levels"}, as_json=False)
    rows = [
        [round(value, 1) if isinstance(value, float) else value for value in row] for row in found.table()[1]
    ]
    table(["level", "rate (/min)", "from", "to", "beats", "used", "QT (ms)", "P on T"], rows, title=" ")
