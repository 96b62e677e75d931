import json

import numpy as np
import pandas as pd
import pyedflib
import pytest
import wfdb
from scipy.io import loadmat

import bspm
from bspm.analysis.leads import twelve_leads
from bspm.analysis.signals import conditioned
from tests.devices.samples import edf_bytes, signal


@pytest.fixture(scope="module")
def study_file(study, tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "a.bspm"
    bspm.save(study, path)
    return path


def test_the_conditioned_recording_with_its_beats(run_bspm, study, study_file, tmp_path):
    assert run_bspm("export", study_file, "--stop-s", 5, "-o", tmp_path / "a.bdf").exit_code == 0
    with pyedflib.EdfReader(str(tmp_path / "a.bdf")) as file:
        assert tuple(file.getSignalLabels()) == study.template.labels
        np.testing.assert_allclose(file.readSignal(7), conditioned(study, 0, 5000)[7], atol=0.01)
        onsets_s, _, texts = file.readAnnotations()
    beats = study.beats.samples[study.beats.samples < 5000]
    np.testing.assert_allclose(onsets_s[np.char.startswith(texts, "Beat")] * 1000, beats)


def test_a_part_counts_from_its_own_start(run_bspm, study, study_file, tmp_path):
    result = run_bspm("export", study_file, "--start-s", 3, "--stop-s", 6, "-o", tmp_path / "a.hea", "--json")
    assert len(json.loads(result.stdout)["files"]) == 3
    uv = wfdb.rdrecord(str(tmp_path / "a")).p_signal.T * 1000
    np.testing.assert_allclose(uv, conditioned(study, 3000, 6000), atol=0.02)
    marks, beats = wfdb.rdann(str(tmp_path / "a"), "qrs"), study.beats.samples
    found = marks.sample[np.isin(marks.symbol, ["N", "Q"])]
    assert np.array_equal(found + 3000, beats[(beats >= 3000) & (beats < 6000)])


def test_the_averaged_beat_with_its_limits(run_bspm, study, study_file, tmp_path):
    run_bspm("export", study_file, "-o", tmp_path / "a.mat")
    ts = loadmat(tmp_path / "a.mat", simplify_cells=True)["ts"]
    np.testing.assert_allclose(ts["potvals"] * 1000, study.template.uv, atol=1e-6)
    assert {fid["type"]: fid["value"] for fid in ts["fids"]}[2] == pytest.approx(1 + study.waves.qrs_onset_ms)


def test_the_twelve_leads(run_bspm, study, study_file, tmp_path):
    run_bspm("export", study_file, "--leads", "twelve", "-o", tmp_path / "a.csv")
    table = pd.read_csv(tmp_path / "a.csv", comment="#", index_col=0)
    np.testing.assert_allclose(table.T, twelve_leads(study).operator @ study.template.uv, atol=1e-3)
    np.testing.assert_allclose(table["I (uV)"] + table["III (uV)"], table["II (uV)"], atol=2e-3)


def test_any_recording_converts_without_analysis_and_without_its_subject(run_bspm, tmp_path):
    (tmp_path / "a.bdf").write_bytes(edf_bytes(signal().round()))
    run_bspm("export", tmp_path / "a.bdf", "--signal", "raw", "-o", tmp_path / "b.bdf")
    np.testing.assert_allclose(bspm.read(tmp_path / "b.bdf").read(), signal().round(), atol=1e-3)
    assert b"Jane" not in (tmp_path / "b.bdf").read_bytes()


def test_a_bad_lead_that_is_left_out_is_named(run_bspm, study, tmp_path):
    beat = bspm.Recording.from_array(study.template.uv, rate_hz=1000, labels=study.template.labels)
    bspm.save(bspm.analyze(beat, bad_leads=["7"]), tmp_path / "a.bspm")
    assert (
        "7 could not be rebuilt" in run_bspm("export", tmp_path / "a.bspm", "-o", tmp_path / "a.csv").stdout
    )
    assert "7" not in bspm.read(tmp_path / "a.csv").labels


def test_a_study_never_replaces_its_recording(run_bspm, study_file, recording_file):
    before = recording_file.stat().st_mtime_ns
    assert "is an input" in run_bspm("export", study_file, "-o", recording_file).stderr
    assert recording_file.stat().st_mtime_ns == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--start-s", 99), "No sample lies"),
        (("--signal", "average"), "did you mean 'averaged'"),
        (("--signal", "raw", "--leads", "xyz"), "as stored"),
    ],
)
def test_a_refusal_names_its_cause(run_bspm, study_file, tmp_path, arguments, cause):
    result = run_bspm("export", study_file, *arguments, "-o", tmp_path / "a.csv")
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert cause in result.stderr
