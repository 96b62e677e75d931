"""`bspm live`."""

from pathlib import Path
from typing import Annotated

import typer

from bspm.cli.inputs import chosen_settings, protect
from bspm.cli.options import JsonOption, LayoutOption, SettingsOption, flag, given, output_flag, refuse, spelt
from bspm.cli.printing import say_saved, show
from bspm.model.errors import InputError


def command(
    actiview: Annotated[str | None, flag("HOST:PORT", "ActiView's TCP server.")] = None,
    lsl: Annotated[str | None, flag("NAME", "A Lab Streaming Layer stream.")] = None,
    replay: Annotated[str | None, flag("FILE", "Any recording, played back.")] = None,
    layout: LayoutOption = None,
    output: Annotated[Path | None, output_flag("STUDY.bspm", "The study; the BDF goes beside it.")] = None,
    seconds: Annotated[float | None, flag("N", "Stop after recording this long.")] = None,
    beats: Annotated[int | None, flag("N", "Stop once this many beats are averaged.")] = None,
    noise_uv: Annotated[float | None, flag("UV", "Stop at this noise, such as 0.3.")] = None,
    alignment: Annotated[str | None, flag("correlation|fiducial", "How the beats are aligned.")] = None,
    channels: Annotated[
        int | None, flag("N", "What ActiView sends, with Status; else they are counted.")
    ] = None,
    rate_hz: Annotated[float | None, flag("HZ", "ActiView's rate.  [default: 2048]")] = None,
    step_nv: Annotated[float | None, flag("NV", "An ActiveTwo's step.  [default: 31.25]")] = None,
    unit: Annotated[str | None, flag("uV|mV|V", "Where a stream or file does not say.")] = None,
    speed: Annotated[float | None, flag("FACTOR", "Of a replay.  [default: 1]")] = None,
    simulated: Annotated[bool, typer.Option("--simulated", help="Label the recording as simulated.")] = False,
    settings: SettingsOption = None,
    no_window: Annotated[bool, typer.Option("--no-window", help="Follow it in the terminal.")] = False,
    screenshot: Annotated[
        Path | None, flag("FILE.png", "Save the window when the recording ends, and exit.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Record from an amplifier, and watch the electrodes, the maps and the average as it runs."""
    from bspm.analysis.live.run import LiveRun, default_output
    from bspm.analysis.summary import summary
    from bspm.cli.live_terminal import follow
    from bspm.devices.layouts import read_layout_with

    sources = given(actiview=actiview, lsl=lsl, replay=replay)
    if len(sources) != 1:
        raise InputError("Give one source: --actiview HOST:PORT, --lsl NAME or --replay FILE.")
    ((source, address),) = sources.items()
    unused = {
        "actiview": {"speed": speed},
        "lsl": {"speed": speed, "channels": channels},
        "replay": {"channels": channels, "step_nv": step_nv},
    }
    refuse(spelt(unused[source]), f"--{source}")
    if screenshot and no_window:
        raise InputError("--screenshot needs the window: leave out --no-window.")
    chosen = chosen_settings(settings, rate_hz=rate_hz, unit=unit).changed(
        reading=given(n_channels=channels),
        averaging=given(alignment=alignment),
        live=given(stop_after_s=seconds, stop_beats=beats, stop_noise_uv=noise_uv)
        | given(step_nv=step_nv, speed=speed, simulated=simulated),
    )
    output = output or default_output()
    for path in (output, screenshot):
        protect(path, replay, layout, settings)
    if screenshot is not None:
        from bspm.figures.saving import check_suffix

        check_suffix(screenshot, ".png")
    electrodes = read_layout_with(layout, chosen.reading) if layout else None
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
            say_saved(run.output, run.tape.path)
    if run.error is not None:
        raise run.error
