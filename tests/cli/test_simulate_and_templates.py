import csv
import json
from dataclasses import fields
from inspect import signature

import numpy as np
import pytest

import bspm
from bspm.cli.commands.simulate import command
from bspm.geometry.builtin import builtin_layout
from bspm.simulate.files import write_simulation
from bspm.simulate.recording import simulate
from bspm.simulate.scenario import LatePotential, Scenario
from bspm.storage.rate_templates import load_templates

FRANK7 = builtin_layout("frank7")
SMALL = ("--layout", "frank7", "--rate-hz", "500")


@pytest.fixture(scope="module")
def exercise(tmp_path_factory):
    path = tmp_path_factory.mktemp("exercise") / "exercise.bdf"
    write_simulation(simulate(FRANK7, rhythm="exercise", seconds=90, rate_hz=500), path)
    return path


def test_the_flags_have_the_librarys_defaults():
    flags = signature(command).parameters
    own = ("profile", "seconds")  # typed as text; longer when served
    shared = [field for field in fields(Scenario) if field.name in flags and field.name not in own]
    assert {field.name for field in fields(Scenario)} - set(flags) == {"faults", "faulty"}
    assert {field.name: flags[field.name].default for field in shared} == {
        field.name: field.default for field in shared
    }


def test_the_command_writes_what_the_library_simulates(run_bspm, tmp_path):
    flags = (
        "--seconds 4 --heart rbbb --seed 3 --profile 0:60,4:90 --fault H=noisy --late-potential atrial --json"
    )
    result = run_bspm("simulate", "-o", tmp_path / "a.bdf", *SMALL, *flags.split())
    options = {"heart": "rbbb", "seed": 3, "profile": [(0, 60), (4, 90)], "faulty": {"H": "noisy"}}
    wanted = simulate(
        FRANK7, seconds=4, rate_hz=500, late_potential=LatePotential(position_ms=-140), **options
    )
    np.testing.assert_allclose(bspm.read(tmp_path / "a.bdf").read(), wanted.recording.read(), atol=0.02)
    assert json.loads(result.stdout)["faulty"] == {"H": "noisy"}
    assert (tmp_path / "a.truth.npz").exists()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-o a.wav", "choose from .bdf"),
        ("-o a.bdf --profile fast", "Cannot read the profile"),
        ("-o a.bdf --peak-bpm 170", "does not apply to --rhythm sinus"),
        ("--serve actiview --recording a.bdf", "--layout does not apply to --recording"),
        ("-o a.bdf --fault wet", "Unknown fault"),
        ("-o a.bdf --templates absent.csv", "does not exist"),
        ("-o a.bdf --late-potential atrial --rhythm fibrillation", "no P wave"),
    ],
)
def test_a_bad_flag_gets_one_sentence_and_no_file(run_bspm, tmp_path, monkeypatch, flags, words):
    monkeypatch.chdir(tmp_path)
    result = run_bspm("simulate", *SMALL, *flags.split())
    assert result.exit_code == 1
    assert words in result.stderr
    assert not list(tmp_path.iterdir())


def test_templates_are_printed_drawn_exported_and_played(run_bspm, exercise, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = (
        "--layout frank7 --levels 5 --drop 7,9-10 -o t.csv -o t.mat -o t.svg --beat-table beats.csv --json"
    )
    printed = json.loads(run_bspm("templates", exercise, *flags.split()).stdout)
    assert printed["beats_left_out"]["dropped by hand"] == 3
    assert "simulated" in printed["subject"]
    for name in ("t.csv", "t.mat"):
        assert [each.qt_ms for each in load_templates(name)] == pytest.approx(
            [each["qt_ms"] for each in printed["levels"]]
        )
    assert (tmp_path / "t.svg").read_text().count('<g id="X ') == 5
    with (tmp_path / "beats.csv").open() as file:
        assert [row["beat"] for row in csv.DictReader(file) if "hand" in row["left_out"]] == ["7", "9", "10"]

    run_bspm("simulate", "-o", "played.bdf", "--templates", "t.mat", "--bpm", "200", "--seconds", "3")
    with np.load("played.truth.npz") as truth:
        assert truth["qt_ms"] == pytest.approx(printed["levels"][-1]["qt_ms"])
    assert run_bspm("simulate", "-o", "t.csv", "--templates", "t.csv").exit_code == 1
    assert len(load_templates("t.csv")) == 5


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--levels 0", "at least 1"),
        ("-o t.xlsx", "end its name with"),
        ("-o t.csv --beat-table t.csv", "give two names"),
        ("--drop 9999", "Cannot take the beats"),
    ],
)
def test_templates_refuses_a_bad_flag(run_bspm, exercise, tmp_path, monkeypatch, flags, words):
    monkeypatch.chdir(tmp_path)
    result = run_bspm("templates", exercise, "--layout", "frank7", *flags.split())
    assert result.exit_code == 1
    assert words in result.stderr
    assert not list(tmp_path.iterdir())
