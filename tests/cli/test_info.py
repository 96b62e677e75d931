import json

import numpy as np
import pyvista

import bspm
from tests.devices.samples import LABELS, barrel, edf_bytes, layout_text, signal, text_of


def test_a_recording_and_what_was_assumed(run_bspm, tmp_path):
    (tmp_path / "a.bdf").write_bytes(edf_bytes(signal(), unit=""))
    facts = json.loads(run_bspm("info", tmp_path / "a.bdf", "--json").stdout)
    assert (facts["format"], facts["labels"], facts["rate_hz"]) == ("BDF", list(LABELS), 100)
    assert facts["duration_s"] == 4
    assert "µV was assumed" in run_bspm("info", tmp_path / "a.bdf").stdout


def test_the_subject_is_shown_only_when_asked_for(run_bspm, tmp_path):
    (tmp_path / "a.bdf").write_bytes(edf_bytes(signal()))
    assert "Jane" not in run_bspm("info", tmp_path / "a.bdf", "--json").stdout
    assert "Jane Doe" in run_bspm("info", tmp_path / "a.bdf", "--personal").stdout


def test_rate_and_unit_are_asked_for_and_a_wrong_unit_is_warned_of(run_bspm, tmp_path):
    (tmp_path / "a.txt").write_text(text_of(signal()))
    asked = run_bspm("info", tmp_path / "a.txt")
    assert asked.exit_code == 1
    assert "--rate-hz and --unit" in asked.stderr
    assert "Warning" not in run_bspm("info", tmp_path / "a.txt", "--rate-hz", 500, "--unit", "uV").stdout
    assert "far too much" in run_bspm("info", tmp_path / "a.txt", "--rate-hz", 500, "--unit", "mV").stdout


def test_a_layout_is_matched_against_the_recording(run_bspm, tmp_path):
    (tmp_path / "a.bdf").write_bytes(edf_bytes(signal(), labels=("A1", "A2", "chin")))
    layout = json.loads(run_bspm("info", tmp_path / "a.bdf", "--layout", "activetwo64", "--json").stdout)[
        "layout"
    ]
    assert (layout["not_placed"], layout["not_recorded"][0]) == (["chin"], "A3")


def test_a_layout_says_what_was_worked_out(run_bspm, tmp_path):
    (tmp_path / "a.csv").write_text(layout_text(barrel()[0] / 10))
    facts = json.loads(run_bspm("info", tmp_path / "a.csv", "--json").stdout)
    assert (facts["format"], facts["electrodes"]) == ("layout", 72)
    assert any("in cm" in note for note in facts["notes"])


def test_a_mesh_too_fine_for_electrodes(run_bspm, tmp_path):
    pyvista.PolyData.from_regular_faces(*barrel(80, 40)).save(tmp_path / "a.ply")
    facts = json.loads(run_bspm("info", tmp_path / "a.ply", "--json").stdout)
    assert (facts["format"], facts["points"]) == ("mesh", 3200)
    np.testing.assert_allclose(list(facts["size"].values()), [330, 230, 280])


def test_a_study(run_bspm, study, tmp_path):
    bspm.save(study, tmp_path / "a.bspm")
    facts = json.loads(run_bspm("info", tmp_path / "a.bspm", "--json").stdout)
    assert (facts["format"], facts["beats_found"], facts["recording_found"]) == (
        "study",
        len(study.beats),
        True,
    )
