"""Draw every picture of the README and the docs, all from simulated recordings.

    python assets/make_pictures.py [NAME ...]

The window's pictures need a display or xvfb-run, and the report's needs Chromium.
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from string import Formatter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from PIL import Image

import bspm
from bspm.analysis.signals import conditioned
from bspm.cohort.file import save_cohort
from bspm.cohort.members import Cohort
from bspm.cohort.studies import member_of
from bspm.figures.demo import CONTROL, PATIENT, DemoSubject
from bspm.figures.drawing import draw_colour_bar, draw_map
from bspm.figures.flat import draw_flat
from bspm.figures.page import Page
from bspm.figures.projection import TorsoView
from bspm.figures.scale import ColourScale
from bspm.figures.torso import draw_torso, frame_torso
from bspm.figures.traces import shown_leads, shown_span_ms
from bspm.maps.choice import strongest_ms
from bspm.model.study import Study
from bspm.simulate.files import write_simulation

FOLDER = Path(__file__).resolve().parent
WIDE_PX, FIGURE_PX = 1800, 1080

SUBJECTS = {
    "patient": PATIENT,
    "control": CONTROL,
    "resting": DemoSubject("Normal heart", "standard10", {"seconds": 330, "ectopics": 0.015, "rate_hz": 500}),
    "exercising": DemoSubject(
        "Exercise test", "frank7", {"rhythm": "exercise", "seconds": 600, "ectopics": 0.02}
    ),
    "alternating": DemoSubject(
        "Alternans", "cardiag80", {"seconds": 130, "alternans_uv": 20, "rate_hz": 500}
    ),
}

COMMANDS = {
    "map-flat.png": "map {patient} -o {output}",
    "map-torso.png": "map {patient} --view 3d -o {output}",
    "map-print.png": "map {patient} --interval stt --style bw -o {output}",
    "sheet.png": "map {control} --sheet -o {output}",
    "layouts.png": "layouts -o {output}",
    "compare.png": "compare {patient} {control} --view 3d -o {output}",
    "cohort.png": "cohort departure {cohort} 'Anterior infarct (simulated)' -o {output}",
    "vectors.png": "vectors {control} -o {output}",
    "late-potentials.png": "late-potentials {patient} -o {output}",
    "scalogram.png": "scalogram {patient} --lead X --wave qrst -o {output}",
    "rhythm.png": "rhythm {resting} -o {output}",
    "alternans.png": "rhythm {alternating} --kind alternans -o {output}",
    "stack.png": "rhythm {alternating} --kind stack --wave stt -o {output}",
    "templates.png": "templates {exercising} -o {output}",
    "window.png": "view {patient} --size 1500x900 --screenshot {output}",
}
"""What follows `bspm`. A name in braces is one of `SUBJECTS`, or the cohort."""

NIGHT, BRIGHT, DIM, AMBER = "#0e1626", "#eef2f8", "#8e9bb3", "#ffb84d"
HERO = DemoSubject(
    "Normal heart", "activetwo128", {"seconds": 60, "ectopics": 0.04, "faults": ("noisy", "flat")}
)
MONITORED = DemoSubject(
    "Normal heart",
    "activetwo128",
    {"seconds": 100, "ectopics": 0.04, "faults": ("noisy", "unconnected"), "white_uv": 2, "muscle_uv": 3},
)


def shrink(source: Path, target: Path) -> None:
    """To about the size at which a page shows it."""
    image = Image.open(source).convert("RGB")
    widest_px = WIDE_PX if target.stem.startswith(("hero", "window")) else FIGURE_PX
    image.thumbnail((widest_px, image.height), Image.Resampling.BOX)
    image.save(target, optimize=True)


def run(line: str, output: Path, work: Path) -> None:
    wanted = {name for _, name, _, _ in Formatter().parse(line) if name} - {"output"}
    paths = {name: cohort_file(work) if name == "cohort" else study_file(name, work) for name in wanted}
    arguments = [word.format(output=output, **paths) for word in shlex.split(line)]
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1920x1200x24"]
    needs_screen = "--screenshot" in arguments and sys.platform == "linux" and not os.getenv("DISPLAY")
    subprocess.run(
        [*screen * needs_screen, sys.executable, "-m", "bspm", *arguments],
        check=True,
        stdout=subprocess.DEVNULL,
        cwd=work,
    )


@cache
def study_file(name: str, work: Path) -> Path:
    """Beside its recording, which some figures read."""
    subject, recording = SUBJECTS[name], work / f"{name}.bdf"
    simulation = subject.simulation()
    write_simulation(simulation, recording)
    study = bspm.analyze(bspm.read(recording), layout=simulation.layout, settings=subject.settings)
    bspm.save(study, work / f"{name}.bspm")
    return work / f"{name}.bspm"


@cache
def cohort_file(work: Path) -> Path:
    """Thirty controls, and the patient."""
    members = [replace(member_of(bspm.load(path := study_file("patient", work)), path), group="infarct")]
    for seed in range(101, 131):
        study = DemoSubject(
            f"Control {seed - 100}", "cardiag80", {"seed": seed, "seconds": 10, "rate_hz": 500}
        ).study()
        bspm.save(study, path := work / f"control-{seed}.bspm")
        members.append(replace(member_of(study, path), group="control"))
    save_cohort(Cohort(name="Cohort", members=tuple(members), controls="control"), work / "all.cohort")
    return work / "all.cohort"


def photograph_report(output: Path, work: Path) -> None:
    from playwright.sync_api import sync_playwright

    run("report {patient} -o {output}", work / "report.html", work)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1000, "height": 1010}, device_scale_factor=2.16)
        page.goto((work / "report.html").as_uri())
        page.wait_for_selector("#no-player", state="hidden")
        page.screenshot(path=output)
        browser.close()


def photograph_live(output: Path, work: Path) -> None:
    """It takes as long as the recording."""
    write_simulation(MONITORED.simulation(), work / "simulated.bdf")
    source = f"--replay simulated.bdf --layout {MONITORED.layout}"
    run(f"live {source} --noise-uv 0.5 -o subject.bspm --screenshot {{output}}", output, work)


def draw_hero(output: Path, work: Path) -> None:
    """The way from the recording to the maps, beside one map at full size."""
    study = HERO.study()
    onset_ms, peak_ms = study.waves.qrs_onset_ms, strongest_ms(study) + 5
    page = Page(4.7, 9.0)
    page.figure.set_facecolor(NIGHT)

    def caption(left_in: float, top_in: float, title: str, remark: str) -> None:
        text = page.text(left_in, top_in, title, color=BRIGHT, size=8.5, weight="bold")
        page.text(
            left_in + text.get_window_extent().width / page.figure.dpi + 0.08,
            top_in,
            remark,
            color=DIM,
            size=7,
        )

    map = bspm.maps.immediate(study, peak_ms)
    scale, view = ColourScale.of(map, step=100), TorsoView(map.layout.torso, "oblique", 1000)
    axes = page.axes(0.05, 0.22, 4.15, 3.95)
    frame_torso(axes, view)
    axes.images[0].set_data(view.shading(1.45))  # deeper shadows, against the dark ground
    draw_map(axes, map, view, scale, detail="full", caption=False)
    bar = page.axes(1.05, 4.3, 2.1, 0.07)
    draw_colour_bar(bar, scale, "", horizontal=True, ticks=5)
    bar.tick_params(labelcolor=DIM, color=DIM, labelsize=6.5)
    page.text(3.24, 4.37, "µV", color=DIM, size=7)

    caption(4.4, 0.36, "Recording", f"{len(study.template.labels)} electrodes, simulated")
    draw_recording(page.axes(4.4, 0.44, 2.3, 0.97), study)
    caption(6.9, 0.36, "Averaged beat", f"{study.template.n_beats} beats")
    draw_beat(page.axes(6.9, 0.44, 1.9, 1.05), study, peak_ms)

    caption(4.4, 1.76, "Through the beat", "from QRS onset, each on its own scale")
    times_ms = [study.waves.p_peak_ms, onset_ms + 14, onset_ms + 30, onset_ms + 62, study.waves.t_peak_ms]
    for index, time_ms in enumerate(times_ms):
        left_in = 4.36 + 0.895 * index
        draw_torso(
            page.axes(left_in, 1.85, 0.9, 0.98),
            bspm.maps.immediate(study, time_ms),
            side="oblique",
            detail="small",
        )
        label = f"{time_ms - onset_ms:.0f} ms".replace("-", "−")
        page.text(left_in + 0.43, 2.96, label, color=DIM, size=6.5, ha="center")

    flat_maps = bspm.maps.integral(study, "qrs"), bspm.maps.isochronic(study, "activation", from_qrs=True)
    for left_in, map in zip((4.4, 6.67), flat_maps, strict=True):
        caption(
            left_in,
            3.33,
            map.title,
            f"{np.nanmin(map.values):.0f} to {np.nanmax(map.values):.0f} {map.unit}".replace("-", "−"),
        )
        draw_flat(page.axes(left_in, 3.43, 2.13, 0.95), map, detail="small", caption=False)
    page.figure.savefig(output, dpi=2 * WIDE_PX / page.width_in)


def draw_recording(axes: Axes, study: Study) -> None:
    """A few leads round an ectopic beat, among them the noisy one as it was recorded."""
    rate_hz, labels = study.template.rate_hz, study.template.labels
    ectopic = study.beats.samples[np.flatnonzero(study.beats.classes != 0)[0]]
    start, stop = int(ectopic - 2.6 * rate_hz), int(ectopic + 1.6 * rate_hz)
    uv = conditioned(study, start, stop)
    noisy = next(label for label, reason in study.bad_leads.items() if reason == "noisy")
    raw = study.recording.read(start, stop)[study.recording.labels.index(noisy)]
    rows = [uv[labels.index(label)] for label in ("B3", "B21", "C5")]
    for index, row in enumerate([*rows[:2], raw - np.median(raw), rows[2]]):
        axes.plot(row / np.ptp(row) - 0.95 * index, color=AMBER if index == 2 else "#c6d2e6", linewidth=0.45)
    axes.axvspan(
        ectopic - start - 0.16 * rate_hz,
        ectopic - start + 0.42 * rate_hz,
        color=AMBER,
        alpha=0.13,
        linewidth=0,
    )
    look = {"color": AMBER, "size": 5.5, "va": "top", "transform": axes.get_xaxis_transform()}
    axes.text(0, -0.01, "noisy lead: rebuilt", **look)
    axes.text(ectopic - start + 0.13 * rate_hz, -0.01, "ectopic: left out", ha="center", **look)
    axes.margins(x=0, y=0.02)
    axes.set_axis_off()


def draw_beat(axes: Axes, study: Study, time_ms: float) -> None:
    """Each lead in the colour that it has on the large torso."""
    times_ms, uv = shown_leads(study)
    now = uv[:, np.abs(times_ms - time_ms).argmin()]
    traces = np.stack(np.broadcast_arrays(times_ms, uv), axis=-1)
    colours = np.where(now > 0, "#f58a6c", "#62aee6")
    axes.add_collection(LineCollection(traces, colors=colours, linewidths=0.3, alpha=0.6))
    axes.axvline(time_ms, color=BRIGHT, linewidth=0.6)
    axes.set(xlim=shown_span_ms(study), ylim=(uv.min(), uv.max()))
    axes.set_axis_off()


PICTURES: dict[str, Callable[[Path, Path], None]] = {
    "hero.png": draw_hero,
    "report.png": photograph_report,
    "window-live.png": photograph_live,
    **{name: partial(run, line) for name, line in COMMANDS.items()},
}
"""Each takes the file to write, and a folder for the studies."""


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(PICTURES)}; by default all")
    names = parser.parse_args().names or list(PICTURES)
    if unknown := set(names) - set(PICTURES):
        parser.error(f"no picture is called {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            PICTURES[name](Path(folder, name), Path(folder))
            shrink(Path(folder, name), FOLDER / name)
            print(f"{name}: {(FOLDER / name).stat().st_size // 1000} kB", flush=True)


if __name__ == "__main__":
    main()
