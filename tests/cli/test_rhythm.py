import csv
import json
from dataclasses import replace

import pytest

import bspm
from bspm.simulate.files import write_simulation
from tests.analysis.alternating import simulation


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("rhythm") / "$x$ <b>.bdf"
    write_simulation(simulation("standard10", ectopics=0), path)
    bspm.save(bspm.analyze(bspm.read(path)), path.with_suffix(".bspm"))
    return path.with_suffix(".bspm")


@pytest.mark.parametrize(
    ("options", "key", "column", "drawn"),
    [
        ([], "rmssd_ms", "rr_ms", "25-beat mean"),
        (
            ["--kind", "stack", "--wave", "t", "--lead", "V3"],
            "variation_uv",
            "beat_5_uv",
            "T wave in lead V3",
        ),
        (["--kind", "alternans"], "voltage_uv", "noise_uv", "Noise band"),
    ],
)
def test_each_kind_prints_draws_and_writes(run_bspm, file, tmp_path, options, key, column, drawn):
    assert json.loads(run_bspm("rhythm", file, *options, "--json", "-o", tmp_path / "a.csv").stdout)[key] > 1
    assert column in (tmp_path / "a.csv").read_text("utf-8").splitlines()[0]
    assert "(simulated)" in run_bspm("rhythm", file, *options, "-o", tmp_path / "a.svg").stdout
    assert drawn in (tmp_path / "a.svg").read_text("utf-8")


def test_waves_are_tabulated_for_the_chosen_beats_and_leads(run_bspm, file, tmp_path):
    options = ["--kind", "waves", "--lead", "V1", "--lead", "V5", "--beats", "2-4", "-o", tmp_path / "a.csv"]
    assert "3 beats in leads V1, V5" in run_bspm("rhythm", file, *options).stdout
    with (tmp_path / "a.csv").open(encoding="utf-8") as table:
        qt_ms = [float(row["qt_ms"]) for row in csv.DictReader(table)]
    found = json.loads(run_bspm("rhythm", file, *options, "--by-lead", "--json").stdout)["measures"]["qt_ms"]
    assert (found["found"], found["mean"]) == (6, pytest.approx(sum(qt_ms) / 6))
    assert "V5,qt_ms," in (tmp_path / "a.csv").read_text("utf-8")


def test_the_filters_response_has_the_asked_edge(run_bspm, file, tmp_path):
    (tmp_path / "a.toml").write_text(
        "[filters]\nlynn_highpass = true\nlynn_highpass_hz = 2\nsavitzky_golay = true"
    )
    options = ["--kind", "filters", "--settings", tmp_path / "a.toml", "-o", tmp_path / "a.svg", "--json"]
    edges = json.loads(run_bspm("rhythm", file, *options).stdout)["half_power_hz"]
    assert edges["Lynn's high-pass"] == pytest.approx([2], rel=0.03)
    assert len(edges["Together"]) == 2
    assert "Savitzky-Golay" in (tmp_path / "a.svg").read_text("utf-8")


def test_without_its_recording_a_study_still_gives_its_variability(run_bspm, file, tmp_path):
    study = bspm.load(file)
    bspm.save(replace(study, source=replace(study.source, path=None, name="")), tmp_path / "a.bspm")
    found = json.loads(run_bspm("rhythm", tmp_path / "a.bspm", "--json").stdout)
    assert found["sdnn_ms"] > 0
    assert found["alternans"] is None
    assert "recording" in found["absent"]["alternans"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--kind", "stacks"], "did you mean 'stack'"),
        (["--wave", "t"], "is for --kind stack"),
        (["--kind", "stack", "--lead", "V1", "--lead", "V2"], "one lead"),
        (["--kind", "alternans", "--lead", "V9"], "Unknown lead"),
        (["--kind", "waves", "-o", "a.png"], ".csv"),
        (["--kind", "waves", "--by-lead"], "add -o"),
        (["--kind", "filters"], "No optional filter is on"),
    ],
)
def test_a_wrong_option_gets_one_sentence(run_bspm, file, options, message):
    result = run_bspm("rhythm", file, *options)
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr
