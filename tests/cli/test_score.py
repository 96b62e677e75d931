import csv
import json

import numpy as np
import pytest
import wfdb

from bspm.dsp.marks import in_flutter, pairs
from tests.dsp.drawn_ecg import beat_times, ecg, waves

TIMES = beat_times()
BEATS = np.rint(500 * TIMES).astype(int)


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    """Record a is marked rightly; b lacks two marks and has one too many. The second lead is flat."""
    folder = tmp_path_factory.mktemp("database")
    mv = np.column_stack([ecg(TIMES, waves()) / 1000, np.zeros(10_000)])
    for name, beats in [("a", BEATS), ("b", np.append(BEATS[2:], BEATS[-1] + 200))]:
        where = {"write_dir": str(folder)}
        wfdb.wrsamp(
            name,
            500,
            ["mV"] * 2,
            ["II", "V1"],
            mv,
            fmt=["16"] * 2,
            adc_gain=[1000] * 2,
            baseline=[0, 0],
            **where,
        )
        wfdb.wrann(name, "atr", beats, ["N"] * len(beats), **where)
        wfdb.wrann(name, "ii", (BEATS[:, None] + [-21, 0, 23]).ravel(), ["(", "N", ")"] * len(BEATS), **where)
    return folder


def scored(run_bspm, *arguments):
    result = run_bspm("score", *arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_beats_by_record_and_in_total(run_bspm, database, tmp_path):
    found = scored(run_bspm, database, "--detector", "afonso", "-o", tmp_path / "scores.csv")
    assert [(row["record"], row["missed"], row["false"]) for row in found["records"]] == [
        ("a", 0, 0),
        ("b", 1, 2),
    ]
    assert found["total"]["error_percent"] == pytest.approx(300 / (2 * len(BEATS) - 1))
    rows = list(csv.DictReader((tmp_path / "scores.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["record"], row["false"]) for row in rows] == [("a", "0"), ("b", "2"), ("total", "2")]
    assert "total" in run_bspm("score", database).stdout


def test_the_leads_can_be_chosen(run_bspm, database):
    assert scored(run_bspm, database / "a", "--lead", "v1")["total"]["missed"] == len(BEATS)
    assert scored(run_bspm, database / "a.hea", "--all-leads")["total"]["missed"] == 0


def test_wave_marks_score_the_delineator(run_bspm, database):
    total = scored(run_bspm, database, "--mark", "ii")["total"]
    assert total["points"]["qrs_onset"]["found_percent"] == 100
    assert abs(total["points"]["qrs_onset"]["mean_ms"]) < 10
    assert total["points"]["p_onset"]["found_percent"] is None
    assert total["p_invented_percent"] == 100
    assert "QRS onset" in run_bspm("score", database, "--mark", "ii").stdout


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--mark", "q1c"], "choose --mark from atr, ii"),
        (["--detector", "pan"], "pan-tompkins"),
        (["--lead", "V9"], "choose from"),
        (["--lead", "II", "--all-leads"], "exclude each other"),
        (["-o", "scores.png"], ".csv"),
        (["nowhere"], "neither a WFDB record"),
    ],
)
def test_a_mistake_gets_one_sentence(run_bspm, database, options, words):
    result = run_bspm("score", database, *options)
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert words in result.stderr


def test_pairs_are_one_to_one_and_the_closest_first():
    marks, finds = pairs(np.array([100, 110, 300]), np.array([500, 108, 85]), 20)
    assert dict(zip(marks, finds, strict=True)) == {1: 1, 0: 2}


def test_flutter_runs_to_its_bracket_or_to_the_end():
    inside = in_flutter(np.array([5, 15, 25, 35]), np.array([10, 20, 30]), ["[", "]", "["])
    assert inside.tolist() == [False, True, False, True]


def test_the_noise_stress_test_which_was_never_trained_on(run_bspm, data):
    assert scored(run_bspm, data / "ecg/nstdb")["total"]["error_percent"] < 8
    assert scored(run_bspm, data / "ecg/nstdb", "--all-leads")["total"]["error_percent"] < 5


def test_mit_bih(run_bspm, data):
    assert scored(run_bspm, data / "ecg/mitdb")["total"]["error_percent"] < 0.45


def test_ludb(run_bspm, data):
    total = scored(run_bspm, data / "ecg/ludb")["total"]
    for name, sd_ms in {
        "p_onset": 13,
        "p_offset": 13,
        "qrs_onset": 10,
        "qrs_offset": 11.6,
        "t_offset": 22,
    }.items():
        point = total["points"][name]
        assert point["sd_ms"] < sd_ms
        assert point["found_percent"] > 96
        assert abs(point["mean_ms"]) < 10
    assert total["p_invented_percent"] < 15
