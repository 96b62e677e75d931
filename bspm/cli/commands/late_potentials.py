"""`bspm late-potentials`."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bspm.cli.inputs import open_study, protect
from bspm.cli.lead_options import XyzOption, given, with_settings
from bspm.cli.options import JsonOption, LayoutOption, RateOption, SettingsOption, StudyArgument, UnitOption
from bspm.cli.printing import progress_bar, say, show, table
from bspm.model.errors import InputError, check_choice

if TYPE_CHECKING:
    from bspm.model.study import Study


def command(
    path: StudyArgument,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="FILE", help="A figure (.png, .svg, .pdf), or the values (.csv)."
        ),
    ] = None,
    map: Annotated[
        str | None,
        typer.Option(metavar="M", help="Write one map of the electrodes alone: duration, rms40 or late."),
    ] = None,
    view: Annotated[
        str | None, typer.Option(metavar="2d|3d", help="For --map: flat, or on the torso.")
    ] = None,
    noise: Annotated[
        bool,
        typer.Option(
            "--noise", help="Also the noise between beats and by their number; needs the recording."
        ),
    ] = False,
    highpass_hz: Annotated[
        float | None, typer.Option(metavar="HZ", help="40 by default; also 25 or 80.")
    ] = None,
    onset_ms: Annotated[
        float | None, typer.Option(metavar="MS", help="Your own onset of the filtered QRS.")
    ] = None,
    offset_ms: Annotated[float | None, typer.Option(metavar="MS", help="Your own end of it.")] = None,
    xyz: XyzOption = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Simson's analysis of the QRS and the P wave, and its maps."""
    of_xyz = given(noise=noise or None, onset_ms=onset_ms, offset_ms=offset_ms, xyz=xyz)
    _check_options(output, map, view, of_xyz)
    protect(output, path, layout, settings)
    study = with_settings(
        open_study(path, layout=layout, settings=settings, rate_hz=rate_hz, unit=unit),
        vectors=given(xyz_source=xyz),
        late_potentials=given(highpass_hz=highpass_hz, qrs_onset_ms=onset_ms, qrs_offset_ms=offset_ms),
    )
    if map is not None and output is not None:
        _write_map(study, map, output, view or "2d", as_json=as_json)
    else:
        _show_measures(study, output, noise=noise, as_json=as_json)
    if output is not None:
        say(f"Wrote {output}")


def _check_options(output: Path | None, map: str | None, view: str | None, of_xyz: Iterable[str]) -> None:
    from bspm.figures.saving import FIGURE_FORMATS, check_suffix
    from bspm.maps.late_potentials import LATE_MAPS

    if map is not None:
        check_choice("map", map, LATE_MAPS)
        for name in of_xyz:
            raise InputError(f"--{name.replace('_', '-')} is for X, Y and Z: leave it out, or --map.")
        if output is None:
            raise InputError("A map needs a file: add -o FILE.")
    elif view is not None:
        raise InputError("--view is for one map: add --map, or leave it out.")
    elif output is not None:
        check_suffix(output, *FIGURE_FORMATS, ".csv")


def _show_measures(study: "Study", output: Path | None, *, noise: bool, as_json: bool) -> None:
    from bspm.analysis.beat_noise import measure_noise
    from bspm.analysis.late_potentials import late_potentials
    from bspm.devices.output import write_csv
    from bspm.figures.saving import save_figure

    found = late_potentials(study)
    with progress_bar() as progress:
        measured = measure_noise(study, progress=progress) if noise else None
    if output is not None and output.suffix.lower() == ".csv":
        write_csv(output, *found.table(with_verdict=True))
    elif output is not None:
        from bspm.figures.late_potentials import late_potentials_figure

        save_figure(late_potentials_figure(study, noise=measured), output)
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
    values = {"values": dict(zip(map.labels, map.values.tolist(), strict=True))} if as_json else {}
    about = {"subject": map.subject, "title": map.title, "detail": map.detail, "unit": map.unit}
    show(about | values, as_json=as_json)
