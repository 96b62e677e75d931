"""`bspm demo`."""

from pathlib import Path
from typing import Annotated

import typer

from bspm.cli.options import (
    output_flag,
)
from bspm.cli.printing import progress_bar, say, table
from bspm.model.errors import OutputError


def command(
    output: Annotated[Path, output_flag("FOLDER", "Where to write the figures.")] = Path("bspm-demo"),
    no_window: Annotated[bool, typer.Option("--no-window", help="Write the figures and stop.")] = False,
) -> None:
    """Simulate a patient and a control, analyse them, draw them, and open the window."""
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(
            f"Could not make the folder {output} ({error.strerror}): choose another with -o."
        ) from error
    say("Simulating and analysing a patient with an old anterior infarct, and a healthy control ...")
    from bspm.figures.demo import demo_studies
    from bspm.figures.demo_files import write_demo
    from bspm.viewer.application import show_window
    from bspm.viewer.display_check import NoWindowError

    with progress_bar() as progress:
        patient, control = demo_studies(progress=progress)
    for study in (patient, control):
        bad = ", ".join(f"{label} ({reason})" for label, reason in study.bad_leads.items()) or "none"
        say(
            f"{study.subject}: {len(study.template.labels)} electrodes, {study.template.n_beats} of "
            f"{len(study.beats)} beats averaged; faulty electrodes: {bad}."
        )
    with progress_bar() as progress:
        files = write_demo(patient, control, output, progress=progress)
    table(("file", "shows"), [(str(output / name), description) for name, description in files.items()])
    if not no_window:
        try:
            show_window(studies=[patient, control])
        except NoWindowError as error:
            say(f"The window was not opened. {error}")
            say(f"Open {output / 'report.html'} in a browser to turn the torso and play the beat.")
