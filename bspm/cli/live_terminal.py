"""A live recording, followed in the terminal."""

import signal
import time

from bspm.analysis.live.run import LiveRun
from bspm.analysis.live.status import faults_line, status_line
from bspm.cli.printing import say

_LOOK_EVERY_S, _STATUS_EVERY_S = 0.1, 5.0


def follow(run: LiveRun) -> None:
    """Start it, and return when it has ended. Ctrl-C and SIGTERM stop it in good order."""
    previous = {
        number: signal.signal(number, lambda *_: run.stop()) for number in (signal.SIGINT, signal.SIGTERM)
    }
    say(f"Connecting: {run.name}. Ctrl-C stops and saves.")
    run.start()
    try:
        _report(run)
    finally:
        run.stop()
        run.wait()
        for number, handler in previous.items():
            signal.signal(number, handler)


def _report(run: LiveRun) -> None:
    began, told, faults, due, ended = False, 0, "", time.monotonic() + _STATUS_EVERY_S, False
    while not ended:
        ended = run.wait(_LOOK_EVERY_S)
        if run.tape is not None and not began:
            began, stream = True, run.tape.description
            say(f"Recording {len(stream.labels)} channels at {stream.rate_hz:g} Hz to {run.tape.path}")
            for note in run.tape.notes:
                say(note)
        for text in run.news[told:]:
            told += 1
            say(text)
        if faults_line(run) != faults:
            say(faults := faults_line(run))
        if run.phase == "recording" and time.monotonic() >= due:
            due = time.monotonic() + _STATUS_EVERY_S
            say(status_line(run))
