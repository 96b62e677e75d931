import csv
import json
from dataclasses import replace

import numpy as np
import pytest

import bspm
from bspm.simulate.files import write_simulation
from bspm.simulate.recording import simulate
from tests import measured


@pytest.fixture(scope="module")
def normal(study, tmp_path_factory):
    path = tmp_path_factory.mktemp("compare") / "normal.bspm"
    bspm.save(replace(study, settings=study.settings.changed(study={"subject": "=1+1"})), path)
    return path


@pytest.fixture(scope="module")
def infarct(normal):
    path = normal.with_name("infarct.bdf")
    write_simulation(
        simulate(bspm.read_layout("activetwo64"), heart="anterior-infarct", seconds=8, rate_hz=500), path
    )
    return path


def test_a_recording_meets_a_study_which_keeps_its_own_layout(run_bspm, study, normal, infarct):
    result = json.loads(run_bspm("compare", infarct, normal, "--layout", "activetwo64", "--json").stdout)
    other = bspm.analyze(bspm.read(infarct), layout=bspm.read_layout("activetwo64"))
    right = bspm.maps.compare(bspm.maps.integral(other, "qrs"), bspm.maps.integral(study, "qrs"))
    assert (
        result["correlation"] == result["intervals"]["qrs"]["correlation"] == pytest.approx(right.correlation)
    )
    assert result["correlation"] < 0.95 < result["intervals"]["p"]["correlation"]
    assert any("layouts differ" in note for note in result["notes"])


@pytest.mark.parametrize(
    ("options", "title", "unit"),
    [
        (["--interval", "ST-T"], "ST-T integral", "mV·ms"),
        (["--time-ms", 40, "--from-qrs", "--lock", "stretch"], "Potential", "µV"),
        (["--measure", "ari"], "Activation-recovery interval", "ms"),
    ],
)
def test_any_map_can_be_compared(run_bspm, normal, options, title, unit):
    result = json.loads(run_bspm("compare", normal, normal, *options, "--json").stdout)
    assert (result["map"], result["unit"], result["rms_difference"]) == (title, unit, 0)


def test_the_table_is_printed_and_saved_with_names_as_text(run_bspm, normal, tmp_path):
    run = run_bspm("compare", normal, normal, "-o", tmp_path / "table.csv")
    assert "Correlation 1.000" in run.stdout
    rows = list(csv.DictReader((tmp_path / "table.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["interval"] for row in rows] == ["p", "q", "qrs", "st", "st80", "stt", "qrst"]
    assert rows[0]["a"].startswith("'=1+1")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-o", "x.docx"], ".png"),
        (["--view", "3d"], "--view does not apply"),
        (["--lock", "t"], "Unknown time lock"),
        (["--time-ms", 5000], "outside the averaged beat"),
        (["--time-ms", 50, "--interval", "p"], "does not apply"),
        (["--layout", "cardiag80"] * 3, "given 3 times"),
    ],
)
def test_a_wrong_option_gets_one_sentence(run_bspm, normal, options, cause):
    run = run_bspm("compare", normal, normal, *options)
    assert run.exit_code != 0
    assert cause in run.stderr
    assert run.stdout == ""


def test_two_measured_people_with_different_layouts_compare_in_one_command(run_bspm, data, tmp_path):
    arguments = []
    for subject in (measured.dalhousie, measured.nijmegen):
        person, stem = subject(data), tmp_path / subject.__name__
        labels, role_of = [f"E{label}" for label in person.labels], {v: k for k, v in person.roles.items()}
        np.savetxt(f"{stem}.txt", person.uv.T, "%.1f", ",", header=",".join(labels), comments="")
        rows = [
            f"E{label},{x},{y},{z},{role_of.get(label, '')}"
            for label, (x, y, z) in zip(person.labels, person.xyz, strict=True)
        ]
        stem.with_suffix(".csv").write_text("\n".join(["label,x,y,z,role", *rows]))
        arguments += [f"{stem}.txt", "--layout", f"{stem}.csv"]
    run = run_bspm(
        "compare", *arguments, "--rate-hz", 1000, "--unit", "uV", "-o", tmp_path / "pair.svg", "--json"
    )
    intervals = json.loads(run.stdout)["intervals"]
    assert (
        intervals["qrs"]["correlation"] < 0.6 < intervals["p"]["correlation"]
    )  # the infarct spares the atria
    assert (tmp_path / "pair.svg").read_text(encoding="utf-8").count('id="bands') == 3
