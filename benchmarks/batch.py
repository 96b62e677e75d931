"""A batch on two cores against the same batch on one, each worker with one thread.

python benchmarks/batch.py [--recordings 16] [--seconds 300] [--layout activetwo128]
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bspm.geometry.builtin import builtin_layout
from bspm.simulate.files import write_simulation
from bspm.simulate.recording import simulate

LEAST_RATIO = 1.6
RATE_HZ = 2048


def batch_s(folder: Path, output: Path, layout: str, workers: int) -> float:
    """The wall time of the whole command, from an empty output folder."""
    shutil.rmtree(output, ignore_errors=True)
    command = [sys.executable, "-m", "bspm", "batch", str(folder), "--layout", layout, "-o", str(output)]
    start = time.perf_counter()
    subprocess.run([*command, "--workers", str(workers)], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recordings", type=int, default=16)
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--layout", default="activetwo128")
    parser.add_argument("--repeats", type=int, default=2)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        first, folder = Path(scratch, "first"), Path(scratch, "recordings")
        simulation = simulate(builtin_layout(options.layout), seconds=options.seconds, rate_hz=RATE_HZ)
        write_simulation(simulation, first / "0.bdf").unlink()
        folder.mkdir()
        for number in range(options.recordings):  # links, so that all stay in the page cache
            os.link(first / "0.bdf", folder / f"{number}.bdf")
        batch_s(first, Path(scratch, "warm"), options.layout, 1)  # compiles
        times = [
            [batch_s(folder, Path(scratch, f"out{workers}"), options.layout, workers) for workers in (1, 2)]
            for _ in range(options.repeats)
        ]
        one, two = map(min, zip(*times, strict=True))
        tables = {Path(scratch, f"out{workers}", "results.csv").read_bytes() for workers in (1, 2)}
    print(f"{options.recordings} recordings of {options.seconds:g} s, {options.layout} at {RATE_HZ} Hz")
    print(
        f"one core {one:.1f} s, two cores {two:.1f} s: {one / two:.2f} times as fast (at least {LEAST_RATIO})"
    )
    if len(tables) > 1:
        sys.exit("The two tables of results differ.")
    sys.exit(one / two < LEAST_RATIO)


if __name__ == "__main__":
    main()
