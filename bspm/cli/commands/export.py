"""`bspm export`: signals in another program's format."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from bspm.cli.inputs import chosen_settings, open_study, protect
from bspm.cli.options import (
    JsonOption,
    LayoutOption,
    RateOption,
    SettingsOption,
    StudyArgument,
    UnitOption,
    flag,
    output_flag,
)
from bspm.cli.printing import progress_bar, show
from bspm.model.errors import InputError, check_choice

if TYPE_CHECKING:
    from bspm.model.settings import Settings
    from bspm.storage.exports.content import Export


def command(
    study: StudyArgument,
    output: Annotated[
        Path,
        output_flag(
            "FILE",
            "The suffix is the format: .bdf, .edf, .hea (WFDB), .csv, .mat (map3d, PFEIFER), "
            ".vtkhdf or .pvd (ParaView).",
        ),
    ],
    signal: Annotated[
        str | None,
        flag(
            "averaged|conditioned|raw",
            "The averaged beat, the cleaned recording, or the recording as stored. "
            "Default: conditioned for .bdf, .edf and .hea, else averaged.",
        ),
    ] = None,
    leads: Annotated[
        str, flag("electrodes|twelve|xyz", "Every electrode, or the leads derived from them.")
    ] = "electrodes",
    start_s: Annotated[float, flag("S", "Start this long after the first sample.")] = 0,
    stop_s: Annotated[float | None, flag("S", "Stop this long after it.")] = None,
    layout: LayoutOption = None,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write signals as BDF+, EDF+, WFDB, CSV, MATLAB or VTK."""
    from bspm.analysis.exported import LEADS, SIGNALS, export_of, part_of
    from bspm.storage.exports.formats import export_format, write_export

    format = export_format(output)
    signal = signal or format.signal
    check_choice("signal", signal, SIGNALS)
    check_choice("set of leads", leads, LEADS)
    chosen = chosen_settings(settings, rate_hz=rate_hz, unit=unit)
    inputs = study, layout, settings, chosen.reading.torso or None
    for path in (output, *format.companions(output)):
        protect(path, *inputs)
    if signal == "raw":
        if leads != "electrodes" or layout:
            raise InputError("Raw signals are written as stored: leave out --leads and --layout.")
        export = _raw(study, chosen)
    else:
        analysed = open_study(study, layout=layout, settings=settings, rate_hz=rate_hz, unit=unit)
        export = export_of(analysed, signal=signal, leads=leads)
    export = part_of(export, start_s, stop_s)
    with progress_bar() as progress:
        notes = write_export(export, output, progress=progress)
    result = {
        "files": [path for path in (output, *format.companions(output)) if path.exists()],
        "format": format.name,
        "signal": signal,
        "leads": len(export.recording.labels),
        "duration_s": export.recording.duration_s,
        "notes": [*export.recording.notes, *notes],
    }
    show(result, as_json=as_json)


def _raw(path: Path, settings: "Settings") -> "Export":
    """No analysis, so that any recording can be converted."""
    from bspm.analysis.sources import recording_of
    from bspm.devices.recordings import read_with
    from bspm.storage.exports.content import Export
    from bspm.storage.study_file import is_study, load

    if not is_study(path):
        return Export(recording=read_with(path, settings.reading), subject=settings.study.subject)
    study = load(path)
    return Export(
        recording=recording_of(study), subject=settings.study.subject or study.settings.study.subject
    )
