import json
import shutil

import numpy as np
import pytest

import bspm
from bspm.cohort.file import load_cohort, save_cohort
from bspm.simulate.files import write_simulation
from bspm.simulate.recording import simulate
from tests.cohort.people import layout_named, person, write_people

ODD = "=1+$x$<b>"


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cohort")
    cohort = write_people(folder, {"control": 10, "anterior-infarct": 4})
    save_cohort(cohort.grouped(dict.fromkeys(cohort.subjects[10:], ODD)), folder / "people.cohort")
    return folder / "people.cohort"


def test_a_cohort_is_made_edited_and_moved_with_its_studies(run_bspm, file, tmp_path):
    folder = shutil.copytree(file.parent, tmp_path / "a")
    path, groups = folder / "new.cohort", tmp_path / "groups.csv"
    groups.write_text("Subject;Group\nnormal-1;well\nNORMAL-2.bspm;well\nanterior-11;ill\n", "utf-8-sig")
    made = json.loads(run_bspm("cohort", "create", folder, "--groups", groups, "-o", path, "--json").stdout)
    assert (made["n_subjects"], made["groups"], made["controls"]) == (14, {"ill": 1, "well": 2}, None)
    assert load_cohort(path).subjects[4:6] == ("normal-1 (simulated)", "normal-2 (simulated)")

    write_simulation(simulate(layout_named("activetwo64"), seconds=5, rate_hz=250), tmp_path / "raw.bdf")
    changes = [
        "--add",
        tmp_path / "raw.bdf",
        "--layout",
        "activetwo64",
        "--remove",
        "normal-3",
        "--controls",
        "well",
    ]
    assert run_bspm("cohort", "edit", path, *changes).exit_code == 0
    moved = folder.rename(tmp_path / "b") / "new.cohort"
    subjects = json.loads(run_bspm("cohort", "summary", moved, "--json").stdout)["subjects"]
    assert (len(subjects), subjects[-1]["subject"]) == (14, "raw (simulated)")
    assert load_cohort(moved).controls == "well"


@pytest.mark.parametrize(
    ("arguments", "key", "drawn"),
    [
        (["summary"], "methods", "SDAT"),
        (["mean", ODD, "--map", "activation"], "groups", "(4): SD"),
        (["departure", "anterior-11"], "area_p", "Too few controls for a limit"),
        (["test"], "clusters", "the groups differ"),
        (["similarity", "anterior-11"], "nearest", "Correlation of the maps"),
        (["basis"], "energy_percent", "12: "),
        (["spectra", "--lead", "V2", "--wave", "t"], "leaves", "T in V2"),
    ],
)
def test_each_statistic_prints_draws_and_writes(run_bspm, file, tmp_path, arguments, key, drawn):
    command = ["cohort", arguments[0], file, *arguments[1:], "-o"]
    assert json.loads(run_bspm(*command, tmp_path / "a.csv", "--json").stdout)[key]
    table = (tmp_path / "a.csv").read_text("utf-8")
    assert len(table.splitlines()) > 14
    assert ",=" not in table
    assert "People (simulated)" in run_bspm(*command, tmp_path / "a.svg").stdout
    picture = (tmp_path / "a.svg").read_text("utf-8")
    assert drawn in picture
    assert "Oblique" not in picture  # the font of mathematics


def test_a_study_outside_the_cohort_departs_too(run_bspm, file, tmp_path):
    bspm.save(person("anterior-infarct", 31), tmp_path / "guest.bspm")
    found = json.loads(run_bspm("cohort", "departure", file, tmp_path / "guest.bspm", "--json").stdout)
    assert (found["subject"], found["n_controls"]) == ("anterior-31 (simulated)", 10)
    assert "front" in found["lowest_at"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["departure", "normal-1"], "at least 10 subjects, but the group control has 9"),
        (["departure", "nobody"], "Unknown subject"),
        (["test", "control"], "two groups"),
        (["test", "control", "ill"], "Unknown group"),
        (["test", "--permutations", "5"], "from 99"),
        (["basis", "--map", "recovery"], "for integral maps"),
        (["mean", "--map", "qrz"], "Unknown map"),
        (["mean", "-o", "a.docx"], ".csv"),
        (["edit"], "Nothing to change"),
        (["edit", "--controls", "ill"], "Unknown group"),
    ],
)
def test_a_wrong_request_gets_one_sentence(run_bspm, file, arguments, message):
    result = run_bspm("cohort", arguments[0], file, *arguments[1:])
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr


def test_a_recording_that_lacks_its_rate_and_unit_is_given_them(run_bspm, file, tmp_path):
    recording = simulate(layout_named("activetwo64"), seconds=5, rate_hz=250).recording
    np.savetxt(tmp_path / "a.txt", recording.read().T, "%.2f", header=" ".join(recording.labels), comments="")
    command = "cohort", "departure", file, tmp_path / "a.txt", "--layout", "activetwo64", "--json"
    assert "--rate-hz" in run_bspm(*command).stderr
    assert json.loads(run_bspm(*command, "--rate-hz", 250, "--unit", "uV").stdout)["subject"] == "a"
    assert "does not apply" in run_bspm("cohort", "similarity", file, "--rate-hz", 250).stderr
