import csv
import json
import os
import shutil
import subprocess
import sys
import time
from dataclasses import replace

import pytest

import bspm
from bspm.analysis.corrections import mark_lead
from bspm.analysis.pipeline import update
from bspm.cohort import batch
from bspm.cohort.batch import HEADER, run_batch
from bspm.cohort.batch_files import find_recordings
from bspm.model.errors import CancelledError, InputError
from bspm.model.settings import Settings
from bspm.simulate.files import write_simulation
from bspm.simulate.recording import simulate
from tests.cohort.people import layout_named
from tests.cohort.processes import wait_until

LAYOUT = "cardiag80"


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recordings")
    for seed, name in enumerate(["a", "=1+1", "sub/a"]):
        simulation = simulate(layout_named(LAYOUT), seed=seed, seconds=6, rate_hz=512, bpm=60 + 10 * seed)
        write_simulation(simulation, folder / f"{name}.bdf").unlink()
    return folder


@pytest.fixture
def folder(originals, tmp_path):
    return shutil.copytree(originals, tmp_path / "in")


@pytest.fixture
def run(folder, tmp_path, monkeypatch):
    """The batch without its worker processes, which are slow to start and have tests of their own."""

    def in_this_process(function, jobs, workers):
        for job in jobs:
            try:
                yield job, function(job)
            except Exception as error:
                yield job, error

    monkeypatch.setattr(batch, "on_this_machine", in_this_process)
    monkeypatch.setattr(batch, "on_dask", lambda *_, **__: pytest.fail("no scheduler is to be asked"))
    return lambda **options: run_batch(folder, tmp_path / "out", **{"layout": LAYOUT} | options)


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return {row["file"]: row for row in csv.DictReader(file)}


def test_each_recording_gets_a_row_and_a_bad_one_stops_nothing(run, folder):
    (folder / "broken.bdf").write_bytes(b"\xffBIOSEMI" + bytes(100))
    (folder / "groups.csv").write_text("subject,group\na,control\n")
    found = run()
    rows = rows_of(found.results)
    assert [row["status"] for row in rows.values()] == ["ok", "ok", "failed", "ok"]
    assert "broken.bdf" in rows["broken.bdf"]["error"]
    assert found.passed_over == ("groups.csv",)
    assert rows["'=1+1.bdf"]["subject"].startswith("'=1+1")
    assert len(set(HEADER)) == len(HEADER)

    row, study = rows["sub/a.bdf"], bspm.load(found.results.parent / "sub" / "a.bspm")
    assert float(row["heart_rate_bpm"]) == pytest.approx(80, rel=0.1)
    assert float(row["qrs_integral_max_mv_ms"]) == pytest.approx(
        bspm.maps.integral(study).values.max(), rel=1e-5
    )
    assert row["alternans_present"] == row["sdann_ms"] == ""
    assert "Alternans needs 64" in row["absent"]


def test_a_second_run_redoes_only_what_is_missing_or_changed(run, folder, tmp_path):
    first = run().results.read_bytes()
    assert (run().done, run().results.read_bytes()) == ((), first)
    (tmp_path / "out" / "a.bspm").unlink()
    assert run().done == ("a.bdf",)
    shutil.copyfile(folder / "a.bdf", folder / "sub" / "a.bdf")
    assert run().done == ("sub/a.bdf",)
    (folder / "=1+1.bdf").unlink()
    assert list(rows_of(run().results)) == ["a.bdf", "sub/a.bdf"]
    assert len(run(layout=f"{LAYOUT}:start=2").done) == 2
    assert (
        len(
            run(layout=f"{LAYOUT}:start=2", settings=Settings().changed(conditioning={"baseline": "pr"})).done
        )
        == 2
    )


def test_a_corrected_study_is_measured_as_it_is_and_never_lost(run, folder, tmp_path):
    (folder / "=1+1.bdf").unlink()
    shutil.rmtree(folder / "sub")
    run()
    path = tmp_path / "out" / "a.bspm"
    study = bspm.load(path)
    bspm.save(update(study, mark_lead(study, "12", bad=True)), path)
    assert rows_of(run().results)["a.bdf"]["bad_lead_labels"] == "12"
    os.utime(folder / "a.bdf", (1, 1))
    assert rows_of(run().results)["a.bdf"]["bad_lead_labels"] == ""
    assert "12" in bspm.load(path.with_name("a.bspm.1.bak")).bad_leads


def test_an_interrupted_batch_marks_the_rest_as_pending(run, tmp_path):
    def stop(step, done):
        raise CancelledError(step)

    with pytest.raises(CancelledError):
        run(progress=stop)
    rows = rows_of(tmp_path / "out" / "results.csv")
    assert sorted(row["status"] for row in rows.values()) == ["ok", "pending", "pending"]


def test_after_a_kill_the_command_resumes(run, folder, tmp_path):
    output = tmp_path / "out"
    arguments = ["batch", folder, "--layout", LAYOUT, "-o", output, "--workers", "1"]
    with subprocess.Popen([sys.executable, "-m", "bspm", *arguments]) as process:
        try:
            wait_until(lambda: list(output.rglob(".batch/[!.]*.json")))
        finally:
            process.kill()
    time.sleep(0.2)  # for its worker to notice
    resumed = run()
    assert resumed.kept
    assert resumed.done
    assert (
        resumed.results.read_bytes()
        == run_batch(folder, tmp_path / "new", layout=LAYOUT).results.read_bytes()
    )


def test_layouts_and_signal_files_are_no_recordings_and_names_do_not_collide(tmp_path):
    for name in ("a.bdf", "a.edf", "b.bdf", "w.dat", ".hidden.bdf", "notes.docx"):
        (tmp_path / name).write_bytes(bytes(8))
    (tmp_path / "w.hea").write_text("w 1 250 4\nw.dat 16 200 16 0 0 0 0 I\n")
    (tmp_path / "b.csv").write_text("label,x,y,z\nA1,0,0,0\n")
    found, others = find_recordings(tmp_path)
    assert [one.study for one in found] == ["a.bdf.bspm", "a.edf.bspm", "b.bspm", "w.bspm"]
    assert (found[2].layout.name, found[3].parts[0].name, others) == ("b.csv", "w.dat", ["notes.docx"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "from 1 to"),
        ({"workers": 2, "scheduler": "unused"}, "either"),
        ({"layout": "cardiag81"}, "cardiag80"),
        ({"settings": Settings().changed(study={"subject": "A"})}, "every subject"),
        ({"settings": Settings().changed(corrections={"removed_beats": [5]})}, "one recording"),
    ],
)
def test_a_fault_in_the_options_is_refused_before_any_work(run, tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        run(**options)
    assert not (tmp_path / "out").exists()


def test_a_worker_that_cannot_see_the_folders_says_so(run, monkeypatch, tmp_path):
    run_job = batch.run_job
    monkeypatch.setattr(
        batch, "run_job", lambda job: run_job(replace(job, recording=tmp_path / "no" / "a.bdf"))
    )
    assert all("same paths" in reason for reason in run().failed.values())


def test_the_command_fails_only_if_every_recording_does(run, run_bspm, folder, tmp_path):
    (folder / "sub" / "a.bdf").write_bytes(b"")
    (folder / "=1+1.bdf").unlink()
    result = run_bspm("batch", folder, "-o", tmp_path / "out", "--json")
    assert (result.exit_code, list(json.loads(result.stdout)["errors"])) == (0, ["sub/a.bdf"])
    result = run_bspm("batch", folder / "sub", "-o", tmp_path / "other")
    assert result.exit_code == 1
    assert "No recording could be analysed" in result.stderr
