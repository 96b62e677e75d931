"""`bspm simulate`."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bspm.cli.options import (
    JsonOption,
    flag,
    given,
    output_flag,
    refuse,
    spelt,
)
from bspm.cli.printing import progress_bar, say, show
from bspm.devices.output import refuse_input
from bspm.model.errors import InputError, check_choice

if TYPE_CHECKING:
    from bspm.simulate.recording import Simulation
    from bspm.simulate.scenario import LatePotential

_ATRIAL_POSITION_MS = -140.0
_SERVED_S = 600.0
_OF_SERVING = ("serve", "recording", "speed")


def command(
    context: typer.Context,
    output: Annotated[Path | None, output_flag("FILE", "A .bdf, .csv, .tsv or .txt.")] = None,
    layout: Annotated[str, flag("L", "A layout file, or a name from `bspm layouts`.")] = "cardiag80",
    heart: Annotated[
        str, flag("NAME", "normal, anterior-infarct, inferior-infarct, lbbb or rbbb.", "--heart")
    ] = "normal",
    seed: Annotated[int, flag("N", "The person; 0 is the textbook's.")] = 0,
    take: Annotated[int, flag("N", "Another recording of that person: other beats and noise.")] = 0,
    seconds: Annotated[float | None, flag("S", "The recording's length.  [default: 30, served 600]")] = None,
    rate_hz: Annotated[float, flag("HZ", "Samples a second.")] = 1024.0,
    rhythm: Annotated[str, flag("NAME", "sinus, regular, exercise or fibrillation.")] = "sinus",
    bpm: Annotated[float | None, flag("RATE", "The resting rate, in place of the person's own.")] = None,
    peak_bpm: Annotated[float, flag("RATE", "The highest rate of the exercise test.")] = 150.0,
    profile: Annotated[
        str | None, flag("S:RATE,...", "Times and the rates at them, such as 0:60,120:150,180:90.")
    ] = None,
    ectopics: Annotated[float, flag("SHARE", "Ventricular ectopics, 0 to 0.5 of the beats.")] = 0.0,
    atrial_ectopics: Annotated[float, flag("SHARE", "Atrial ectopics.")] = 0.0,
    alternans_uv: Annotated[float, flag("UV", "How far the T wave swings either way in X, Y, Z.")] = 0.0,
    breathing: Annotated[float, flag("SHARE", "How much breathing changes the beat.")] = 0.03,
    noise: Annotated[float, flag("FACTOR", "Scales the five disturbances below; 0 gives none.")] = 1.0,
    white_uv: Annotated[float, flag("RMS", "Each electrode's own noise.")] = 4.0,
    muscle_uv: Annotated[float, flag("RMS", "Muscle noise.")] = 6.0,
    wander_uv: Annotated[float, flag("RMS", "Baseline wander.")] = 80.0,
    mains_uv: Annotated[float, flag("RMS", "The mains that no reference removes.")] = 15.0,
    offset_mv: Annotated[float, flag("RMS", "The electrodes' constant offsets.")] = 10.0,
    mains_hz: Annotated[float, flag("HZ", "The mains frequency.")] = 50.0,
    fault: Annotated[
        list[str] | None,
        flag("[LABEL=]KIND", "unconnected, flat, clipped, noisy, moving or misplaced. Repeat for more."),
    ] = None,
    late_potential: Annotated[
        str | None, flag("ventricular|atrial", "Add one. Each --late-... option below also does.")
    ] = None,
    late_size_uv: Annotated[float | None, flag("RMS", "Its size in X, Y, Z.  [default: 10]")] = None,
    late_width_ms: Annotated[float | None, flag("MS", "Its duration.  [default: 40]")] = None,
    late_position_ms: Annotated[
        float | None, flag("MS", "Its middle, from mid-QRS.  [default: 50, atrial -140]")
    ] = None,
    late_low_hz: Annotated[float | None, flag("HZ", "Its band's lower edge.  [default: 60]")] = None,
    late_high_hz: Annotated[float | None, flag("HZ", "Its band's upper edge.  [default: 180]")] = None,
    late_place: Annotated[
        str | None, flag("PLACE", "Such as inferior or apex.  [default: anterior, or left atrium]")
    ] = None,
    templates: Annotated[
        Path | None, flag("FILE", "Play the .csv or .mat of `bspm templates` in place of a heart.")
    ] = None,
    serve: Annotated[
        str | None,
        flag("actiview[:PORT]|lsl[:NAME]", "Send it to `bspm live` on this machine, not to a file."),
    ] = None,
    recording: Annotated[
        Path | None, flag("FILE", "Serve this recording in place of a simulated one.")
    ] = None,
    speed: Annotated[float, flag("FACTOR", "Serve it faster than real time.")] = 1.0,
    as_json: JsonOption = False,
) -> None:
    """Make a recording of a simulated heart, with the true answer beside it."""
    from bspm.simulate.files import truth_path, write_simulation
    from bspm.simulate.scenario import Scenario

    if (output is None) == (serve is None):
        raise InputError("Give either -o FILE to save the recording, or --serve actiview or lsl to play it.")
    usual_s = _SERVED_S if serve else Scenario.seconds
    flags = context.params | {"seconds": usual_s if seconds is None else seconds}
    refuse({"--peak-bpm": rhythm != "exercise" and _is_typed(context, "peak_bpm")}, f"--rhythm {rhythm}")
    if output is None:
        refuse({"--json": as_json}, "--serve")
        if recording is not None:
            typed = {name: _is_typed(context, name) for name in flags if name not in _OF_SERVING}
            refuse(spelt(typed), "--recording, which is served as it is")
        _serve(flags)
        return
    if recording is not None or speed != 1:
        raise InputError("--recording and --speed go with --serve: leave them out.")
    simulation = _simulation(flags)
    for path in (output, truth_path(output)):
        refuse_input(path, [layout, templates])
    with progress_bar() as progress:
        truth = write_simulation(simulation, output, progress=progress)
    show({"recording": output, "truth": truth} | _summary(simulation), as_json=as_json)


def _is_typed(context: typer.Context, name: str) -> bool:
    source = context.get_parameter_source(name)
    return source is not None and source.name == "COMMANDLINE"


def _serve(flags: Mapping[str, Any]) -> None:
    from bspm.devices.recordings import read
    from bspm.simulate.serving import serve

    own = flags["recording"]
    layout = "" if own else f" --layout {shlex.quote(flags['layout'])}"
    serve(
        read(own) if own else _simulation(flags).recording,
        flags["serve"],
        lambda options: say(f"Waiting for: bspm live {options}{layout}"),
        speed=flags["speed"],
    )


def _simulation(flags: Mapping[str, Any]) -> "Simulation":
    """Most flags are fields of `Scenario` under the same name."""
    from bspm.devices.layouts import read_layout
    from bspm.simulate.recording import simulate
    from bspm.simulate.scenario import Scenario
    from bspm.storage.rate_templates import load_templates

    options = {field.name: flags[field.name] for field in fields(Scenario) if field.name in flags}
    return simulate(
        read_layout(flags["layout"]),
        late_potential=_late_potential(flags),
        templates=load_templates(flags["templates"]) if flags["templates"] else None,
        **options | {"profile": _profile(flags["profile"])} | _faults(flags["fault"] or ()),
    )


def _profile(text: str | None) -> list[list[float]]:
    try:
        return [[float(number) for number in pair.split(":")] for pair in text.split(",")] if text else []
    except ValueError:
        raise InputError(
            f"Cannot read the profile {text!r}: give seconds and rates as in 0:60,120:150,180:90."
        ) from None


def _faults(texts: Sequence[str]) -> dict[str, Any]:
    parts = [text.rpartition("=") for text in texts]
    return {
        "faults": [kind for label, _, kind in parts if not label],
        "faulty": {label: kind for label, _, kind in parts if label},
    }


def _late_potential(flags: Mapping[str, Any]) -> "LatePotential | None":
    from bspm.simulate.scenario import LatePotential

    burst = given(**{field.name: flags[f"late_{field.name}"] for field in fields(LatePotential)})
    if (kind := flags["late_potential"]) is None:
        return LatePotential(**burst) if burst else None
    check_choice("late potential", kind, ("ventricular", "atrial"))
    if kind == "atrial":
        burst.setdefault("position_ms", _ATRIAL_POSITION_MS)
    return LatePotential(**burst)


def _summary(simulation: "Simulation") -> dict[str, Any]:
    recording, truth = simulation.recording, simulation.truth
    return {
        "layout": simulation.layout.name,
        "electrodes": len(recording.labels),
        "rate_hz": recording.rate_hz,
        "duration_s": recording.duration_s,
        "beats": len(truth.times_s),
        "ectopic_beats": truth.ectopic.sum(),
        "faulty": truth.faulty,
    }
