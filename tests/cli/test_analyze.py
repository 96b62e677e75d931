import json

import numpy as np

import bspm


def test_a_recording_becomes_a_study(run_bspm, recording_file, study, tmp_path):
    result = run_bspm("analyze", recording_file, "--layout", "cardiag80", "-o", tmp_path / "a.bspm", "--json")
    printed = json.loads(result.stdout)
    assert printed["beats_averaged"] == study.template.n_beats
    assert printed["subject"] == "subject (simulated)"
    assert np.array_equal(bspm.load(tmp_path / "a.bspm").template.uv, study.template.uv)


def test_settings_redo_a_study_and_leave_the_old_one(run_bspm, study, tmp_path):
    old, new, settings = tmp_path / "a.bspm", tmp_path / "b.bspm", tmp_path / "s.toml"
    bspm.save(study, old)
    settings.write_text('[conditioning]\nreference = "mean"\n')
    assert "input" in run_bspm("analyze", old, "--settings", settings, "-o", old).stderr
    assert run_bspm("analyze", old, "--settings", settings, "-o", new).exit_code == 0
    assert (bspm.load(old).applied.reference, bspm.load(new).applied.reference) == ("wilson", "mean")


def test_each_wrong_input_gets_one_sentence(run_bspm, recording_file, tmp_path):
    np.savetxt(tmp_path / "noise.txt", np.random.default_rng(0).normal(0, 30, (5000, 8)))
    (tmp_path / "photo.bdf").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(500))
    for cause, arguments in {
        "No heartbeats": (tmp_path / "noise.txt", "--rate-hz", 500, "--unit", "uV"),
        "does not match": (recording_file, "--layout", "activetwo64"),
        "photo.bdf": (tmp_path / "photo.bdf",),
        "is an input": (recording_file, "-o", recording_file),
    }.items():
        result = run_bspm("analyze", *arguments)
        assert (result.exit_code, result.stdout) == (1, "")
        assert cause in result.stderr
        assert result.stderr.count("\n") == 1
