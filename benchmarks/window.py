"""The window's speed with 256 electrodes, on the simulator's recordings.

    xvfb-run -a -s "-screen 0 1920x1200x24" python benchmarks/window.py [scrub scroll limit start exit]

Each figure is a median. Those that are compared are taken in turns, in one run.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import count
from pathlib import Path
from statistics import median

import numpy as np

import bspm
from bspm.simulate.files import write_simulation
from bspm.simulate.recording import simulate
from bspm.viewer.display_check import start_qt

LAYOUT = "activetwo256"
SIZES = ((1366, 768), (1920, 1080))
ROUNDS, FRAMES = 7, 20


def study_file(folder: Path, seconds: int) -> Path:
    path = folder / f"{seconds}s.bspm"
    if not path.exists():
        layout, recording = bspm.read_layout(LAYOUT), path.with_suffix(".bdf")
        write_simulation(simulate(layout, seconds=seconds, rate_hz=2048), recording)
        bspm.save(bspm.analyze(bspm.read(recording), layout=layout), path)
    return path


def window_with(path: Path, workspace: str = "maps", size: tuple[int, int] = SIZES[0]):
    from bspm.viewer.state.session import Session
    from bspm.viewer.window import MainWindow

    session = Session()
    session.add(bspm.load(path))
    window = MainWindow(session, workspace)
    window.resize(*size)
    window.show()
    window.settle()
    return window


def in_turns(*steps: Callable[[], object], frames: int = FRAMES) -> list[float]:
    """The milliseconds that each step takes."""
    rounds = []
    for _ in range(ROUNDS):
        rounds.append([])
        for step in steps:
            step()
            started = time.perf_counter()
            for _ in range(frames):
                step()
            rounds[-1].append(1000 * (time.perf_counter() - started) / frames)
    return [median(times) for times in zip(*rounds, strict=True)]


def bare_view(study, size):
    """PyVista's own widget, colouring the same mesh by new values at each frame. Returns it and its step."""
    import pyvista as pv
    from pyvistaqt import QtInteractor

    torso = study.layout.torso
    mesh = pv.PolyData.from_regular_faces(np.array(torso.vertices_mm), np.array(torso.faces))
    mesh["uv"] = np.zeros(mesh.n_points)
    view = QtInteractor(multi_samples=0, auto_update=False)
    view.add_mesh(mesh, scalars="uv", cmap="RdBu_r", clim=(-1, 1), show_scalar_bar=False)
    view.view_xz()
    view.resize(size)
    view.move(0, 0)
    view.show()
    frames = count()

    def step():
        mesh["uv"][:] = np.sin(torso.vertices_mm[:, 0] / 60 + next(frames) / 5)
        view.render()
        start_qt().processEvents()

    return view, step


def scrub(folder: Path) -> None:
    for size in SIZES:
        window = window_with(study_file(folder, 30), size=size)
        session, torso = window.session, window.workspace.panel("Torso").view
        times_ms = iter(
            np.tile(np.linspace(session.study.waves.qrs_onset_ms, session.study.waves.t_offset_ms, 50), 99)
        )
        view, bare = bare_view(session.study, torso.size())
        view.move(0, size[1] - 1)

        def step(window=window, times_ms=times_ms):
            window.session.set_time(next(times_ms))
            window.settle()

        ours_ms, bare_ms = in_turns(step, bare)
        print(
            f"scrub at {size[0]} x {size[1]}: {1000 / ours_ms:.0f} frames/s; a bare view of "
            f"{torso.width()} x {torso.height()}: {1000 / bare_ms:.0f}; ratio {bare_ms / ours_ms:.2f}"
        )
        view.close()
        window.shut_down()


def scroll(folder: Path) -> None:
    """Each step moves a tenth of the view, near the file's end, and waits until it is drawn in full."""
    windows = [window_with(study_file(folder, seconds), "signals") for seconds in (30, 300)]

    def stepper(window):
        panel, steps = window.workspace.panel("Recording"), count()
        first_s = panel.strip.recording.duration_s - 30

        def step():
            if (index := next(steps) % (FRAMES + 1)) == 0:
                window.raise_()
                window.session.results.abandon(window.session.study)  # so that nothing has been read before
            panel.scroll_to(first_s + index * panel.strip.span_s / 10)
            window.settle()

        return step

    short_ms, long_ms = in_turns(*map(stepper, windows))
    print(
        f"scroll: {short_ms:.0f} ms a step in 30 s, {long_ms:.0f} ms in 5 min; ratio {long_ms / short_ms:.2f}"
    )
    for window in reversed(windows):
        window.shut_down()


def limit(folder: Path) -> None:
    """From the release of the mouse to the last pixel of the QRS integral maps."""
    window = window_with(study_file(folder, 300))
    session, plot = window.session, window.workspace.panel("All leads").plot
    session.set_display(kind="integral")
    window.settle()
    end_ms, times_ms = session.study.waves.qrs_offset_ms, []
    for step in range(1, 16):
        for _ in range(2):  # as a user would, let the window come to rest
            time.sleep(0.3)
            window.settle()
        started = time.perf_counter()
        plot.limit_moved.emit("qrs_offset", end_ms + step)
        window.settle()
        times_ms.append(1000 * (time.perf_counter() - started))
        assert session.study.waves.qrs_offset_ms == end_ms + step
    print(f"moved limit: {median(times_ms):.0f} ms; the first {times_ms[0]:.0f} ms")
    window.shut_down()


def screenshot(folder: Path) -> tuple[float, subprocess.CompletedProcess]:
    """Seconds from the command to the finished window's picture."""
    picture = folder / "window.png"
    command = [sys.executable, "-m", "bspm", "view", study_file(folder, 300), "--screenshot", picture]
    started = time.time()
    ended = subprocess.run(command, capture_output=True, check=False)
    return picture.stat().st_mtime - started, ended


def start(folder: Path) -> None:
    print(f"saved study on screen: {median(screenshot(folder)[0] for _ in range(5)):.2f} s")


def clean_exit(folder: Path) -> None:
    runs = [screenshot(folder)[1] for _ in range(20)]
    clean = sum(not (run.returncode or run.stderr) for run in runs)
    print(f"exits with status 0 and nothing on stderr: {clean} of 20")


MEASURES = {"scrub": scrub, "scroll": scroll, "limit": limit, "start": start, "exit": clean_exit}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measures", nargs="*", default=list(MEASURES), help=", ".join(MEASURES))
    parser.add_argument("--folder", type=Path, help="keep the recordings here, 530 MB")
    arguments = parser.parse_args()
    start_qt()
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.measures:
            MEASURES[name](arguments.folder or Path(scratch))
