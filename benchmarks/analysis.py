"""Time and memory of the analysis, beside MNE with SleepECG, on simulated ActiveTwo files.

python benchmarks/analysis.py [FOLDER]

It needs the `peers` extra, a Unix system, and 7 GB of disk. Files in FOLDER are kept for the next run.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).parent
BSPM = [sys.executable, "-m", "bspm"]
LAYOUT = "activetwo256"
REPEATS = 3

# A process counts its parent's memory as its own peak, so this one stays small and times others.
IN_PROCESS = """
import sys, time
sys.path.insert(0, {here!r})
{setup}
times = []
for _ in range({repeats} + 1):
    start = time.perf_counter()
    {work}
    times.append(time.perf_counter() - start)
print(min(times[1:]))
"""

# Twice the electrodes of the largest built-in layout, between its rows.
DENSE_LAYOUT = "label,column,row\n" + "".join(f"E{n + 1},{n // 16 + 1},{n % 16 + 1}\n" for n in range(512))


def whole_process(command, *, repeats=REPEATS, **environment):
    """The best time in seconds, and the most resident memory in MB."""
    seconds, megabytes = [], []
    for _ in range(repeats):
        start = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=os.environ | environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"Failed: {' '.join(map(str, command))}")
        seconds.append(time.perf_counter() - start)
        megabytes.append(usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024))
    return min(seconds), max(megabytes)


def in_process(setup, work):
    script = IN_PROCESS.format(here=str(HERE), setup=setup, work=work, repeats=REPEATS)
    return float(subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout)


def simulated(folder, name, layout, seconds, rate_hz):
    path = folder / f"{name}.bdf"
    if not path.exists():
        options = f"--seconds {seconds} --rate-hz {rate_hz} --bpm 66 --ectopics 0.05".split()
        subprocess.run(
            [*BSPM, "simulate", "--layout", layout, *options, "-o", path], check=True, capture_output=True
        )
        os.sync()  # so that the writing does not slow what is timed next
    return path


def analyze_command(path, layout=LAYOUT):
    return [*BSPM, "analyze", path, "--layout", layout, "-o", path.with_suffix(".bspm")]


def against_the_peer(path):
    sides = [
        ("import bspm", f"bspm.analyze(bspm.read({str(path)!r}), layout=bspm.read_layout({LAYOUT!r}))"),
        ("from peer_average import averaged_beat", f"averaged_beat({str(path)!r})"),
    ]
    # In turns, since a shared machine's speed drifts.
    turns = [[in_process(*side) for side in sides] for _ in range(REPEATS)]
    ours, peer = map(min, zip(*turns, strict=True))
    print(f"In a running process: {ours:.2f} s, peer {peer:.2f} s: {peer / ours:.1f} times as fast")
    ours, ours_mb = whole_process(analyze_command(path))
    peer, peer_mb = whole_process([sys.executable, HERE / "peer_average.py", path])
    print(f"Whole process: {ours:.2f} s, peer {peer:.2f} s: {peer / ours:.1f} times as fast")
    print(f"Resident: {ours_mb:.0f} MB, peer {peer_mb:.0f} MB")
    with tempfile.TemporaryDirectory() as cache:
        first, _ = whole_process(analyze_command(path), repeats=1, NUMBA_CACHE_DIR=cache)
    print(f"First run, which compiles: {first:.2f} s, {first / peer:.2f} times the peer's time")
    return ours, ours_mb


def main(folder):
    usual = simulated(folder, "usual", LAYOUT, 300, 2048)
    size_mb = usual.stat().st_size / 1e6
    print(f"256 electrodes at 2048 Hz for 5 minutes ({size_mb:.0f} MB), on {os.cpu_count()} cores")
    seconds, megabytes = against_the_peer(usual)
    print(f"bspm --help: {whole_process([*BSPM, '--help'])[0]:.2f} s", flush=True)

    longer, longer_mb = whole_process(analyze_command(simulated(folder, "long", LAYOUT, 3000, 2048)))
    print(
        f"Ten times the length: {longer / seconds:.1f} times the time, {longer_mb / megabytes:.2f} the memory"
    )
    (folder / "dense.csv").write_text(DENSE_LAYOUT)
    dense = simulated(folder, "dense", folder / "dense.csv", 60, 16384)
    seconds, megabytes = whole_process(analyze_command(dense, folder / "dense.csv"), repeats=1)
    print(f"512 electrodes at 16 kHz for a minute: {seconds:.1f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # a warm cache includes Python's own, for both sides
    kept = len(sys.argv) > 1
    place = Path(sys.argv[1] if kept else tempfile.mkdtemp())
    place.mkdir(parents=True, exist_ok=True)
    try:
        main(place)
    finally:
        if not kept:
            shutil.rmtree(place)
