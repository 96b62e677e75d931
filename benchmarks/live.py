"""256 electrodes at 2048 Hz from an ActiView server in another process: CPU, memory, loss and delay.

    python -m benchmarks.live [--seconds 600] [--window]

The window needs a display or xvfb-run. Memory is read from /proc, so this runs on Linux. Two files of
96 MB a minute are written to the temporary folder.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command sets it

import numpy as np

import bspm
from bspm.analysis.live.run import LiveRun
from bspm.simulate.files import write_simulation
from bspm.simulate.recording import simulate
from tests.amplifier import difference_uv

LAYOUT, RATE_HZ = "activetwo256", 2048
LEARNING_S = 5  # the first beats teach the detector its mixture of leads
SAME_BEAT_S = 0.1


class Watch:
    """Notes the process's state while the run records, and when each beat's mark first shows."""

    def __init__(self, run, beats_s):
        self.run, self.beats_s = run, beats_s
        self.marked_at = np.full(len(beats_s), np.nan)
        self.false_marks = set()
        self.began = np.inf  # when sample 0 was due: no sample can arrive before its time
        self.rows = []  # seconds recorded, CPU seconds, resident MB
        self.average = None

    def saw(self, marks_s):
        for mark_s in marks_s[-6:]:
            beat = np.abs(self.beats_s - mark_s).argmin()
            if abs(self.beats_s[beat] - mark_s) > SAME_BEAT_S:
                self.false_marks.add(round(mark_s, 1))
            elif np.isnan(self.marked_at[beat]):
                self.marked_at[beat] = time.monotonic()

    def follow(self):
        run = self.run
        while run.phase == "connecting":
            time.sleep(0.01)
        while run.phase == "recording":
            recorded_s = run.tape.n_samples / RATE_HZ
            self.began = min(self.began, time.monotonic() - recorded_s)
            if recorded_s >= len(self.rows):
                pages = int(Path("/proc/self/statm").read_text().split()[1])
                self.rows.append((recorded_s, time.process_time(), pages * os.sysconf("SC_PAGE_SIZE") / 1e6))
            self.average = run.average if run.phase == "recording" else self.average
            time.sleep(0.02 if recorded_s < 30 else 0.5)


def in_window(run, watch):
    from bspm.viewer.live_window import show_live
    from bspm.viewer.panels.live_traces import MarkedStrip

    paint = MarkedStrip.paintEvent

    def painted(strip, event):
        paint(strip, event)
        watch.saw(strip.marks_s)

    MarkedStrip.paintEvent = painted
    show_live(run, layout=LAYOUT, screenshot=run.output.with_suffix(".png"))


def report(run, watch, sent):
    saved = bspm.read(run.tape.path)
    same = all(
        np.array_equal(saved.read(at, at + RATE_HZ), sent.read(at, min(at + RATE_HZ, saved.n_samples)))
        for at in range(0, saved.n_samples, RATE_HZ)
    )
    print(f"Samples: {saved.n_samples} of {sent.n_samples}, {len(saved.segments) - 1} breaks, equal: {same}")
    seconds, cpu_s, resident_mb = np.array(watch.rows).T
    print(f"CPU while recording: {(cpu_s[-1] - cpu_s[0]) / (seconds[-1] - seconds[0]):.1%} of one core")
    fifths = " ".join(f"{np.median(part):.0f}" for part in np.array_split(resident_mb, 5))
    print(f"Memory, median of each fifth: {fifths} MB; highest {resident_mb.max():.0f} MB")
    live, offline = watch.average.template, run.study.template
    print(
        f"Live average ({live.n_beats} beats) less offline ({offline.n_beats}): "
        f"{difference_uv(live, offline):.2f} µV RMS"
    )
    print(f"Load average: {os.getloadavg()[1]:.1f} on {os.cpu_count()} cores")


def report_marks(watch):
    judged = (watch.beats_s > LEARNING_S) & (watch.beats_s < watch.rows[-1][0] - 1)
    delays_ms = 1000 * (watch.marked_at - watch.began - watch.beats_s)[judged]
    median, most, worst = np.nanpercentile(delays_ms, [50, 99, 100])
    print(
        f"Marks: {np.isfinite(delays_ms).sum()} of {judged.sum()} beats, {len(watch.false_marks)} false; "
        f"delay median {median:.0f} ms, 99% {most:.0f}, worst {worst:.0f}; {(delays_ms > 300).sum()} over 300"
    )
    late = delays_ms > 300
    for beat_s, delay_ms in list(zip(watch.beats_s[judged][late], delays_ms[late], strict=True))[:10]:
        print(f"  the beat at {beat_s:.1f} s took {delay_ms:.0f} ms")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--window", action="store_true")
    options = parser.parse_args()
    layout = bspm.read_layout(LAYOUT)
    faults = ["noisy", "unconnected"]
    simulation = simulate(layout, seconds=options.seconds, rate_hz=RATE_HZ, ectopics=0.03, faults=faults)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sent.bdf")
        write_simulation(simulation, path)
        bspm.analyze(bspm.read(path), settings=bspm.Settings().changed(study={"stop_s": 10}))  # compiles
        serve = [sys.executable, "-m", "bspm", "simulate", "--serve", "actiview:0", "--recording", path]
        with subprocess.Popen(serve, stderr=subprocess.PIPE, text=True) as server:
            try:
                address = re.search(r"--actiview (\S+)", server.stderr.readline())[1]
                settings = bspm.Settings().changed(live={"stop_after_s": options.seconds, "simulated": True})
                run = LiveRun(
                    "actiview", address, Path(folder, "live.bspm"), layout=layout, settings=settings
                )
                watch = Watch(run, simulation.truth.times_s)
                del simulation
                threading.Thread(target=watch.follow, daemon=True).start()
                if options.window:
                    in_window(run, watch)
                else:
                    run.start()
                run.wait()
            finally:
                server.terminate()
        if run.error:
            raise run.error
        report(run, watch, bspm.read(path))
        if options.window:
            report_marks(watch)


if __name__ == "__main__":
    main()
