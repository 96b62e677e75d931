"""`bspm info`: what a file holds, and what was assumed to read it."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bspm.cli.inputs import chosen_settings
from bspm.cli.layout_facts import layout_facts
from bspm.cli.options import (
    JsonOption,
    LayoutOption,
    RateOption,
    SettingsOption,
    UnitOption,
)
from bspm.cli.printing import show
from bspm.model.errors import InputError, listing

if TYPE_CHECKING:
    from bspm.model.recording import Recording
    from bspm.model.settings.reading import ReadingSettings

_SHOWN = 12  # of a long list, on a terminal; JSON has them all


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording, a study, a layout or a mesh.")],
    layout: LayoutOption = None,
    personal: Annotated[
        bool, typer.Option("--personal", help="Also show the header's subject and date.")
    ] = False,
    settings: SettingsOption = None,
    rate_hz: RateOption = None,
    unit: UnitOption = None,
    as_json: JsonOption = False,
) -> None:
    """Say what a file holds, and what was assumed to read it."""
    from bspm.devices.layouts import read_layout_with

    reading = chosen_settings(settings, rate_hz=rate_hz, unit=unit).reading
    facts = {"file": file.name} | _file_facts(file, reading, personal=personal)
    if layout:
        if "labels" not in facts or "channels" not in facts:
            raise InputError(f"{file.name} is no recording, so --layout has nothing to match: leave it out.")
        electrodes = read_layout_with(layout, reading)
        facts["layout"] = layout_facts(electrodes) | {
            "not_recorded": [label for label in electrodes.labels if label not in facts["labels"]],
            "not_placed": [label for label in facts["labels"] if label not in electrodes.labels],
        }
    show(facts if as_json else _shortened(facts), as_json=as_json)


def _file_facts(file: Path, reading: "ReadingSettings", *, personal: bool) -> dict[str, Any]:
    from bspm.devices.layouts import read_layout_with
    from bspm.devices.recordings import read_with
    from bspm.devices.source import GeometryFileError
    from bspm.storage.study_file import is_study

    if is_study(file):
        return _study_facts(file)
    try:
        recording = read_with(file, reading)
    except GeometryFileError:
        return _large_mesh_facts(file) or {"format": "layout"} | layout_facts(read_layout_with(file, reading))
    header = recording.header
    return _recording_facts(recording) | (
        {"subject": header.subject, "started": header.started} if personal else {}
    )


def _recording_facts(recording: "Recording") -> dict[str, Any]:
    from bspm.devices.adjustments import peak_to_peak_uv

    spans = sorted(peak_to_peak_uv(recording))
    return {
        "format": recording.header.format,
        "simulated": recording.simulated,
        "channels": len(recording.labels),
        "labels": list(recording.labels),
        "rate_hz": recording.rate_hz,
        "n_samples": recording.n_samples,
        "duration_s": recording.duration_s,
        "segments": len(recording.segments),
        "median_peak_to_peak_uv": spans[len(spans) // 2] if spans else None,
        "filters": recording.header.filters or None,
        "not_electrodes": [label for label in recording.labels if label in recording.auxiliary],
        "bad_leads": dict(recording.bad_leads),
        "marks_ms": dict(recording.marks_ms),
        "events": dict(Counter(event.text for event in recording.events).most_common()),
        "excluded_s": sum(span.n_samples for span in recording.excluded) / recording.rate_hz,
        "notes": list(recording.notes),
    }


def _large_mesh_facts(file: Path) -> dict[str, Any] | None:
    """For a mesh with too many points to be electrodes."""
    from bspm.devices.electrodes import is_surface
    from bspm.devices.meshes import read_surface
    from bspm.devices.source import SourceFile
    from bspm.geometry.placement import MOST_ELECTRODES

    surface = read_surface(file) if is_surface(SourceFile.at(file)) else None
    if surface is None or surface.channels is not None or len(surface.vertices) <= MOST_ELECTRODES:
        return None
    return {
        "format": "mesh",
        "points": len(surface.vertices),
        "triangles": 0 if surface.faces is None else len(surface.faces),
        "size": dict(zip("xyz", surface.vertices.max(axis=0) - surface.vertices.min(axis=0), strict=True)),
        "notes": ["Its unit and axes are worked out with the electrodes of a layout that names it as torso."],
    }


def _study_facts(file: Path) -> dict[str, Any]:
    from bspm.storage.study_file import load

    study = load(file)
    return {
        "format": "study",
        "version": study.version,
        "subject": study.subject,
        "simulated": study.source.simulated,
        "recording": study.source.path,
        "recording_found": study.source.path is not None and study.source.path.is_file(),
        "layout": study.layout.name if study.layout else None,
        "labels": list(study.template.labels),
        "rate_hz": study.template.rate_hz,
        "beats_found": len(study.beats),
        "beats_averaged": int(study.beats.averaged.sum()),
        "bad_leads": dict(study.bad_leads),
        "notes": list(study.notes),
    }


def _shortened(facts: dict[str, Any]) -> dict[str, Any]:
    """For a person: without what is empty, and with the start of each long list."""
    short: dict[str, Any] = {}
    for key, value in facts.items():
        if isinstance(value, list) and key != "notes":
            value = listing(value, _SHOWN)
        elif key == "layout" and isinstance(value, dict):
            value = _shortened(value)
        elif key == "roles":
            value = ", ".join(f"{role} = {label}" for role, label in value.items())
        elif isinstance(value, dict) and len(value) > _SHOWN:
            value = dict(list(value.items())[:_SHOWN]) | {"...": f"{len(value) - _SHOWN} more"}
        if value or key in ("nominal", "oriented", "recording_found"):
            short[key] = value
    return short
