import csv
import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from bspm.cohort import batch_workers
from bspm.cohort.batch import run_batch
from bspm.cohort.batch_workers import on_dask, on_this_machine
from bspm.model.errors import AnalysisError, InputError
from bspm.simulate.files import write_simulation
from bspm.simulate.recording import simulate
from tests.cohort.people import layout_named
from tests.cohort.processes import invert_or_die, wait_until

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def test_a_job_that_kills_its_worker_is_blamed_alone():
    outcomes = dict(filter(None, on_this_machine(invert_or_die, [1, -1, 0, 2, 4], 2)))
    assert [outcomes[job] for job in (1, 2, 4)] == [1, 0.5, 0.25]
    assert isinstance(outcomes[0], ZeroDivisionError)
    assert "died" in str(outcomes[-1])


@pytest.fixture
def start(tmp_path):
    """Starts a Dask process on loopback, and ends it after the test."""
    pytest.importorskip("distributed")
    with ExitStack() as stack:

        def start_one(module, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.{module}", *arguments, *LOOPBACK]
            environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
            process = stack.enter_context(
                subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.kill)
            return process

        yield start_one


def test_a_dask_cluster_finishes_the_batch_although_a_worker_is_killed_midway(start, tmp_path, monkeypatch):
    from distributed import Client

    file, output = tmp_path / "scheduler.json", tmp_path / "out"
    start("dask_scheduler", "--port", "0", "--scheduler-file", file)
    address = json.loads(wait_until(lambda: file.exists() and file.read_text()))["address"]
    workers = {
        name: start("dask_worker", address, "--name", name, "--nthreads", "1", "--no-nanny") for name in "ab"
    }
    for seed in range(6):
        simulation = simulate(layout_named("activetwo64"), seed=seed, seconds=6, rate_hz=512)
        write_simulation(simulation, tmp_path / "in" / f"{seed}.bdf").unlink()
    (tmp_path / "in" / "broken.bdf").write_bytes(bytes(300))

    with Client(address, set_as_default=False) as client, ThreadPoolExecutor(1) as thread:
        client.wait_for_workers(2, timeout=180)
        names = {place: facts["name"] for place, facts in client.scheduler_info()["workers"].items()}
        running = thread.submit(run_batch, tmp_path / "in", output, layout="activetwo64", scheduler=address)
        wait_until(lambda: running.done() or list(output.glob("[!.]*.bspm")))
        busy = [place for place, tasks in client.processing().items() if tasks]
        workers[names[busy[0]]].kill()
        found = running.result(timeout=300)
        assert len(client.scheduler_info()["workers"]) == 1

    assert (len(found.done), list(found.failed)) == (6, ["broken.bdf"])
    with found.results.open(encoding="utf-8") as table:
        assert len({row["qrs_integral_max_mv_ms"] for row in csv.DictReader(table)} - {""}) == 6
    assert not list(output.rglob(".partial*"))

    for worker in workers.values():
        worker.kill()
    monkeypatch.setattr(batch_workers, "_NO_WORKERS_S", 0.3)
    with pytest.raises(AnalysisError, match="no workers"):
        list(on_dask(abs, [1], address))


def test_an_address_without_a_scheduler_gets_one_sentence(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(batch_workers, "_CONNECT_S", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            list(on_dask(abs, [1], f"tcp://127.0.0.1:{held.getsockname()[1]}"))
