"""`bspm scalogram`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bspm.cli.inputs import open_study, protect
from bspm.cli.options import (
    JsonOption,
    LayoutOption,
    RateOption,
    SettingsOption,
    UnitOption,
    flag,
    given,
    output_flag,
    refuse,
    spelt,
)
from bspm.cli.printing import say_saved, show, table
from bspm.model.errors import InputError, check_choice

if TYPE_CHECKING:
    from bspm.analysis.time_frequency import TimeFrequency

_BY_KIND = {
    "wavelet": {"packets": "packet_wavelet", "levels": "level_wavelet"},
    "levels": {"packets": "packet_level"},
}
"""The flags that stand for another setting in some kinds."""


def command(
    paths: Annotated[
        list[Path],
        typer.Argument(metavar="STUDY...", help="A study or a recording; for packets several, side by side."),
    ],
    kind: Annotated[
        str, flag("K", "scalogram, packets, or levels (approximations and details).")
    ] = "scalogram",
    output: Annotated[
        Path | None, output_flag("FILE", "A figure (.png, .svg, .pdf), or values (.mat, .csv).")
    ] = None,
    lead: Annotated[
        str | None, flag("LABEL", "An electrode, X, Y, Z or one of the 12 leads. Default: the largest.")
    ] = None,
    wave: Annotated[str | None, flag("W", "beat (default), p, qrs, t or qrst.")] = None,
    wavelet: Annotated[
        str | None,
        flag("NAME", "Such as morl, mexh, cgau4, sym8. Defaults by kind: cmor1-1.5, db10, spline."),
    ] = None,
    highpass_hz: Annotated[float | None, flag("HZ", "A high-pass before the transform.")] = None,
    low_hz: Annotated[float | None, flag("HZ", "Scalogram: the lowest frequency (1).")] = None,
    high_hz: Annotated[float | None, flag("HZ", "Scalogram: the highest frequency (300).")] = None,
    step_hz: Annotated[float | None, flag("HZ", "Scalogram: the step in frequency (1).")] = None,
    frequency_axis: Annotated[str | None, flag("A", "Scalogram: linear (default) or log.")] = None,
    threshold_percent: Annotated[
        float | None, flag("N", "Scalogram: zero under this share of the peak.")
    ] = None,
    normalisation: Annotated[
        str | None, flag("N", "Scalogram: amplitude (default), energy, peak or frequency.")
    ] = None,
    colour_scale: Annotated[str | None, flag("C", "Scalogram: power (default), linear or log.")] = None,
    box_ms: Annotated[str | None, flag("FROM,TO", "Packets: the box's times. Default: the wave.")] = None,
    box_hz: Annotated[str | None, flag("FROM,TO", "Packets: rebuild from the leaves in this band.")] = None,
    leaves: Annotated[
        str | None, flag("N,N...", "Packets: rebuild from these leaves, counted from 0.")
    ] = None,
    levels: Annotated[int | None, flag("N", "Packets and levels: the depth.")] = None,
    scaling_filter: Annotated[
        str | None, flag("H,H...", "Packets and levels: your own wavelet's low-pass.")
    ] = None,
    wavelet_filter: Annotated[
        str | None, flag("G,G...", "Its high-pass. Default: the mirror of the low-pass.")
    ] = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """One lead in time and frequency: scalogram, wavelet packets or levels."""
    from bspm.analysis.time_frequency import KINDS, MOST_SUBJECTS, side_by_side
    from bspm.figures.saving import FIGURE_FORMATS, check_suffix
    from bspm.storage.transforms import TRANSFORM_SUFFIXES

    check_choice("kind", kind, KINDS)
    if len(paths) > (MOST_SUBJECTS if kind == "packets" else 1):
        raise InputError(
            f"{len(paths)} studies are given: give one, or up to {MOST_SUBJECTS} with --kind packets."
        )
    lists = given(
        box_ms=box_ms,
        box_hz=box_hz,
        leaves=leaves,
        scaling_filter=scaling_filter,
        wavelet_filter=wavelet_filter,
    )
    flags = {name: _numbers(name, text) for name, text in lists.items()} | given(
        wavelet=wavelet,
        low_hz=low_hz,
        high_hz=high_hz,
        step_hz=step_hz,
        frequency_axis=frequency_axis,
        threshold_percent=threshold_percent,
        normalisation=normalisation,
        colour_scale=colour_scale,
        levels=levels,
    )
    values = _as_settings(flags, kind, KINDS[kind]) | given(lead=lead, wave=wave, highpass_hz=highpass_hz)
    if output is not None:
        check_suffix(output, *FIGURE_FORMATS, *TRANSFORM_SUFFIXES)
    protect(output, *paths, layout, settings)
    studies = [
        open_study(path, layout=layout, settings=settings, rate_hz=rate_hz, unit=unit) for path in paths
    ]
    subjects = side_by_side(studies, studies[0].settings.changed(scalogram=values).scalogram)
    results = [_result(each, kind) for each in subjects]
    if output is not None:
        _write(subjects, kind, output)
    if as_json:
        show(results[0] if len(results) == 1 else {"subjects": results}, as_json=True)
    else:
        for result in results:
            _print(result)
    if output is not None:
        say_saved(output)


def _numbers(name: str, text: str) -> tuple[float, ...]:
    try:
        return tuple(map(int if name == "leaves" else float, text.replace(",", " ").split()))
    except ValueError:
        raise InputError(
            f"--{name.replace('_', '-')} takes numbers with commas between, not {text!r}."
        ) from None


def _as_settings(flags: dict[str, Any], kind: str, own: tuple[str, ...]) -> dict[str, Any]:
    if kind != "scalogram" and flags.keys() & {"scaling_filter", "wavelet_filter"}:
        if flags.get("wavelet", "own") != "own":
            raise InputError("Give either --wavelet or the filters of your own, not both.")
        flags = flags | {"wavelet": "own"}
    values = {}
    for option, value in flags.items():
        name = _BY_KIND.get(option, {}).get(kind, option)
        refuse(spelt({option: name not in own}), f"--kind {kind}")
        values[name] = value
    return ({"leaves": ()} if "box_hz" in values else {}) | values


def _result(found: "TimeFrequency", kind: str) -> dict[str, Any]:
    result = found.parameters(kind)
    if kind == "scalogram":
        names = ("peak_ms", "peak_hz", "peak_magnitude")
        return result | dict(zip(names, found.scalogram.peak() or [None] * len(names), strict=True))
    header, rows = found.packets.table() if kind == "packets" else found.levels.band_table()
    return result | {"bands": [dict(zip(header, row, strict=True)) for row in rows]}


def _print(result: dict[str, Any]) -> None:
    bands = result.pop("bands", None)
    show(result, as_json=False)
    if bands:
        table(list(bands[0]), [list(band.values()) for band in bands], title=" ")


def _write(subjects: list["TimeFrequency"], kind: str, output: Path) -> None:
    from bspm.analysis.time_frequency import spectra
    from bspm.figures import time_frequency as figures
    from bspm.figures.saving import save_figure
    from bspm.storage.transforms import TRANSFORM_SUFFIXES, save_transform

    first, several = subjects[0], len(subjects) > 1
    if output.suffix.lower() in TRANSFORM_SUFFIXES:
        save_transform(spectra(subjects) if several else first.exported(kind), output)
    else:
        save_figure(figures.spectra_figure(subjects) if several else figures.FIGURES[kind](first), output)
