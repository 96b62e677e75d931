"""`bspm map`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bspm.cli.inputs import open_study, protect
from bspm.cli.options import (
    FromQrsOption,
    JsonOption,
    LayoutOption,
    LimitOption,
    RateOption,
    SettingsOption,
    StepOption,
    StudyArgument,
    StyleOption,
    UnitOption,
    ViewOption,
    flag,
    given,
    output_flag,
    refuse,
    spelt,
)
from bspm.cli.printing import progress_bar, say, say_saved, show
from bspm.model.errors import InputError, check_choice

if TYPE_CHECKING:
    from bspm.model.map import Map
    from bspm.model.study import Study

_MOVIES = (".mp4", ".gif")


def command(
    file: StudyArgument,
    output: Annotated[
        Path | None, output_flag("FILE", "A figure (.png, .svg, .pdf), .csv, .vtp, or a movie (.mp4, .gif).")
    ] = None,
    kind: Annotated[str | None, flag("K", "immediate, integral, isochronic or differential.")] = None,
    interval: Annotated[
        str | None, flag("I", "p, q, qrs (the default), st, st80, stt, qrst, or START:END in ms.")
    ] = None,
    time_ms: Annotated[float | None, flag("T", "Of an immediate map; by default the QRS peak.")] = None,
    measure: Annotated[
        str | None, flag("M", "Isochronic: activation (the default), recovery, ari, qt, r_peak ...")
    ] = None,
    from_qrs: FromQrsOption = False,
    minus: Annotated[Path | None, flag("STUDY", "Subtract this study's map.")] = None,
    minus_interval: Annotated[str | None, flag("I", "Subtract this interval's integral.")] = None,
    minus_time_ms: Annotated[float | None, flag("T", "Subtract the potentials at this time.")] = None,
    minus_measure: Annotated[str | None, flag("M", "Subtract this isochronic map.")] = None,
    standard_error: Annotated[
        bool, typer.Option("--standard-error", help="Map the standard error in place of the values.")
    ] = False,
    sheet: Annotated[
        bool, typer.Option("--sheet", help="A page of maps through the beat, or through --interval.")
    ] = False,
    every_ms: Annotated[float | None, flag("MS", "The time between maps of a sheet or movie.")] = None,
    view: ViewOption = None,
    style: StyleOption = None,
    step: StepOption = None,
    limit: LimitOption = None,
    dpi: Annotated[int | None, flag("N", "Of a figure; by default 300.", min=30, max=1200)] = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Draw a map, flat or on the torso; or a sheet or a movie of the beat."""
    from bspm.cli.map_arguments import Selection, choices
    from bspm.figures.map_files import MAP_SUFFIXES, save_map
    from bspm.figures.saving import FIGURE_FORMATS, PRINT_DPI, check_suffix
    from bspm.figures.scale import STYLES, VIEWS, ColourScale
    from bspm.maps.difference import differential
    from bspm.maps.electrodes import error_map
    from bspm.storage.study_file import is_study

    if sheet and output is None:
        raise InputError("A sheet needs a file: add -o FILE.png, .svg or .pdf.")
    suffixes = FIGURE_FORMATS if sheet else (*MAP_SUFFIXES, *_MOVIES)
    suffix = None if output is None else check_suffix(output, *suffixes)
    series = "a sheet" if sheet else "a movie" if suffix in _MOVIES else None
    if series:
        of_one_map = given(time_ms=time_ms, measure=measure, standard_error=standard_error, minus=minus)
        of_one_map |= given(
            minus_interval=minus_interval, minus_time_ms=minus_time_ms, minus_measure=minus_measure
        )
        refuse(spelt(of_one_map), series)
        refuse({f"--kind {kind}": kind not in (None, "immediate"), "--dpi": None if sheet else dpi}, series)
        kind = None
    else:
        refuse({"--every-ms": every_ms}, "a single map")
        if suffix not in FIGURE_FORMATS:
            looks = {"--view": view, "--style": style, "--step": step, "--limit": limit, "--dpi": dpi}
            refuse(looks, "a map without a figure (-o FILE.png)")
    check_choice("view", view or "2d", VIEWS)
    check_choice("map style", style or "colour", STYLES)
    first, second = choices(
        kind,
        Selection(time_ms, interval, measure),
        Selection(minus_time_ms, minus_interval, minus_measure),
        minus=minus,
        from_qrs=from_qrs,
    )
    protect(output, file, minus, layout, settings)
    reading: dict[str, Any] = {"layout": layout, "rate_hz": rate_hz, "unit": unit}
    study = open_study(file, settings=settings, **reading)
    study.require_layout()
    look: dict[str, Any] = {"limit": limit, "step": step, "style": style or "colour"}
    result: dict[str, Any] = {"subject": study.subject}

    if series and output is not None:
        look |= {"interval": interval and first.interval_in(study), "step_ms": every_ms, "view": view or "2d"}
        _save_series(study, output, look, dpi=dpi or PRINT_DPI)
    else:
        map = first.of(study)
        if second is not None:
            other = study
            if minus is not None:  # a study keeps its own layout
                other = open_study(minus, settings=settings, **({} if is_study(minus) else reading))
            map = differential(map, second.of(other))
        map = error_map(map) if standard_error else map
        if output is not None:
            save_map(
                map,
                output,
                view=view or "2d",
                scale=ColourScale.of(map, **look),
                study=study if second is None else None,
                marked_ms=first.marked_ms(study),
                dpi=dpi or PRINT_DPI,
            )
        result = _summary(map)

    if as_json or not series:
        show(result, as_json=as_json)
    if output is not None:
        say_saved(output)
    elif not as_json:
        say("Nothing was saved: add -o FILE.png.")


def _save_series(study: "Study", output: Path, look: dict[str, Any], *, dpi: int) -> None:
    from bspm.figures.movie import save_movie
    from bspm.figures.saving import save_figure
    from bspm.figures.sheet import sheet_figure

    if output.suffix.lower() in _MOVIES:
        with progress_bar() as progress:
            save_movie(study, output, **look, progress=progress)
    else:
        save_figure(sheet_figure(study, **look), output, dpi=dpi)


def _summary(map: "Map") -> dict[str, Any]:
    from bspm.figures.landmarks import extremes

    result: dict[str, Any] = {
        "subject": map.subject,
        "map": map.title,
        "detail": map.detail,
        "unit": map.unit,
    }
    errors = map.standard_error
    for name, row in zip(("maximum", "minimum"), extremes(map), strict=True):
        result[name] = {
            "value": map.values[row],
            "standard_error": None if errors is None else errors[row],
            "label": map.labels[row],
            "rebuilt": map.rebuilt[row],
        }
    return result
