"""`bspm late-potentials`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bspm.cli.inputs import open_study, protect, with_settings
from bspm.cli.options import (
    FigureOrValuesOption,
    JsonOption,
    LayoutOption,
    RateOption,
    SettingsOption,
    StudyArgument,
    UnitOption,
    XyzOption,
    flag,
    given,
    refuse,
    spelt,
)
from bspm.cli.outputs import check_figure_or_values, save_figure_or_values
from bspm.cli.printing import progress_bar, say_saved, show, table
from bspm.model.errors import InputError, check_choice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from bspm.model.study import Study


def command(
    path: StudyArgument,
    output: FigureOrValuesOption = None,
    map: Annotated[
        str | None, flag("M", "Write one map of the electrodes alone: duration, rms40 or late.")
    ] = None,
    view: Annotated[str | None, flag("2d|3d", "For --map: flat, or on the torso.")] = None,
    noise: Annotated[
        bool,
        typer.Option(
            "--noise", help="Also the noise between beats and by their number; needs the recording."
        ),
    ] = False,
    highpass_hz: Annotated[float | None, flag("HZ", "40 by default; also 25 or 80.")] = None,
    qrs_onset_ms: Annotated[float | None, flag("MS", "Your own onset of the filtered QRS.")] = None,
    qrs_offset_ms: Annotated[float | None, flag("MS", "Your own end of it.")] = None,
    xyz: XyzOption = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Simson's analysis of the QRS and the P wave, and its maps."""
    limits = given(qrs_onset_ms=qrs_onset_ms, qrs_offset_ms=qrs_offset_ms)
    _check_options(output, map, view, given(noise=noise, xyz=xyz) | limits)
    protect(output, path, layout, settings)
    study = with_settings(
        open_study(path, layout=layout, settings=settings, rate_hz=rate_hz, unit=unit),
        vectors=given(xyz_source=xyz),
        late_potentials=given(highpass_hz=highpass_hz) | limits,
    )
    if map is not None and output is not None:
        _write_map(study, map, output, view or "2d", as_json=as_json)
    else:
        _show_measures(study, output, noise=noise, as_json=as_json)


def _check_options(output: Path | None, map: str | None, view: str | None, of_xyz: dict[str, Any]) -> None:
    from bspm.maps.late_potentials import LATE_MAPS

    if map is not None:
        check_choice("map", map, LATE_MAPS)
        refuse(spelt(of_xyz), "a map of the electrodes")
        if output is None:
            raise InputError("A map needs a file: add -o FILE.")
    elif view is not None:
        raise InputError("--view is for one map: add --map, or leave it out.")
    else:
        check_figure_or_values(output)


def _show_measures(study: "Study", output: Path | None, *, noise: bool, as_json: bool) -> None:
    from bspm.analysis.beat_noise import measure_noise
    from bspm.analysis.late_potentials import late_potentials

    found = late_potentials(study)
    with progress_bar() as progress:
        measured = measure_noise(study, progress=progress) if noise else None

    def figure() -> "Figure":
        from bspm.figures.late_potentials import late_potentials_figure

        return late_potentials_figure(study, noise=measured)

    save_figure_or_values(output, figure, lambda: found.table(with_verdict=True))
    of_noise = {} if measured is None else measured.to_dict()
    if as_json:
        show({"subject": study.subject, **found.to_dict(), **of_noise}, as_json=True)
    else:
        table(*found.table(), title=f"{study.subject}\n{found.verdict}\n")
        show({"notes": found.notes, **of_noise}, as_json=False)


def _write_map(study: "Study", name: str, output: Path, view: str, *, as_json: bool) -> None:
    """It needs no X, Y and Z, so a patch of electrodes will do."""
    from bspm.figures.map_files import save_map
    from bspm.maps.late_potentials import late_potential_maps

    map = late_potential_maps(study)[name]
    save_map(map, output, view=view)
    say_saved(output)
    values = {"values": dict(zip(map.labels, map.values.tolist(), strict=True))} if as_json else {}
    about = {"subject": map.subject, "map": map.title, "detail": map.detail, "unit": map.unit}
    show(about | values, as_json=as_json)
