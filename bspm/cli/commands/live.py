"""`bspm live`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bspm.cli.inputs import chosen_settings, protect
from bspm.cli.options import JsonOption, LayoutOption, SettingsOption
from bspm.cli.printing import say, show
from bspm.model.errors import InputError


def _flag(name: str, metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, name, metavar=metavar, help=help, show_default=False)


def command(
    actiview: Annotated[str | None, _flag("--actiview", "HOST:PORT", "ActiView's TCP server.")] = None,
    lsl: Annotated[str | None, _flag("--lsl", "NAME", "A Lab Streaming Layer stream.")] = None,
    replay: Annotated[str | None, _flag("--replay", "FILE", "Any recording, played back.")] = None,
    layout: LayoutOption = None,
    output: Annotated[
        Path | None, _flag("--output", "STUDY.bspm", "The study; the BDF goes beside it.", "-o")
    ] = None,
    seconds: Annotated[float | None, _flag("--seconds", "N", "Stop after recording this long.")] = None,
    beats: Annotated[int | None, _flag("--beats", "N", "Stop once this many beats are averaged.")] = None,
    noise_uv: Annotated[float | None, _flag("--noise-uv", "UV", "Stop at this noise, such as 0.3.")] = None,
    alignment: Annotated[
        str | None, _flag("--alignment", "correlation|fiducial", "How the beats are aligned.")
    ] = None,
    channels: Annotated[
        int | None, _flag("--channels", "N", "What ActiView sends, with Status; else they are counted.")
    ] = None,
    rate_hz: Annotated[float | None, _flag("--rate-hz", "HZ", "ActiView's rate.  [default: 2048]")] = None,
    step_nv: Annotated[
        float | None, _flag("--step-nv", "NV", "An ActiveTwo's step.  [default: 31.25]")
    ] = None,
    unit: Annotated[str | None, _flag("--unit", "uV|mV|V", "Where a stream or file does not say.")] = None,
    speed: Annotated[float | None, _flag("--speed", "FACTOR", "Of a replay.  [default: 1]")] = None,
    simulated: Annotated[bool, typer.Option("--simulated", help="Label the recording as simulated.")] = False,
    settings: SettingsOption = None,
    no_window: Annotated[bool, typer.Option("--no-window", help="Follow it in the terminal.")] = False,
    screenshot: Annotated[
        Path | None, _flag("--screenshot", "FILE.png", "Save the window when the recording ends, and exit.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Record from an amplifier, and watch the electrodes, the maps and the average as it runs."""
    from bspm.analysis.live.run import LiveRun, default_output
    from bspm.analysis.summary import summary
    from bspm.cli.live_terminal import follow
    from bspm.devices.layouts import read_layout_with

    given = _given(actiview=actiview, lsl=lsl, replay=replay)
    if len(given) != 1:
        raise InputError("Give one source: --actiview HOST:PORT, --lsl NAME or --replay FILE.")
    if speed is not None and replay is None:
        raise InputError("--speed is for --replay: an amplifier sets its own.")
    if screenshot and no_window:
        raise InputError("--screenshot needs the window: leave out --no-window.")
    chosen = chosen_settings(settings, rate_hz=rate_hz, unit=unit).changed(
        reading=_given(n_channels=channels),
        averaging=_given(alignment=alignment),
        live=_given(stop_after_s=seconds, stop_beats=beats, stop_noise_uv=noise_uv)
        | _given(step_nv=step_nv, speed=speed, simulated=simulated or None),
    )
    output = output or default_output()
    for path in (output, screenshot):
        protect(path, replay, layout, settings)
    if screenshot is not None:
        from bspm.figures.saving import check_suffix

        check_suffix(screenshot, ".png")
    electrodes = read_layout_with(layout, chosen.reading) if layout else None
    ((source, address),) = given.items()
    run = LiveRun(source, address, output, layout=electrodes, settings=chosen)
    if no_window:
        follow(run)
    else:
        from bspm.viewer.live_window import show_live

        run = show_live(run, layout=layout or "", screenshot=screenshot)
    if run.study is not None and run.tape is not None:
        files = {"study": run.output, "recording": run.tape.path, "stopped_because": run.ended_because}
        late = run.late.measures if run.late else None
        show(files | summary(run.study) | {"late_potentials": late}, as_json=as_json)
        if not as_json:
            say(f"Saved {run.output} and {run.tape.path}")
    if run.error is not None:
        raise run.error


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
