import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import bspm
from bspm.analysis.late_potentials import late_potentials
from bspm.analysis.leads import twelve_leads
from bspm.analysis.vectors import vectors
from tests.xyz_beats import beat, study_with


@pytest.fixture(scope="module")
def saved(study, tmp_path_factory):
    path = tmp_path_factory.mktemp("vectors") / "subject.bspm"
    bspm.save(study, path)
    return path


@pytest.fixture
def run(run_bspm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def as_json(*arguments):
        done = run_bspm(*arguments, "--json")
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout)

    return as_json


def rows(name):
    with Path(name).open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def test_vectors(run, run_bspm, saved, study):
    found = run("vectors", saved, "-o", "loops.csv")
    assert found["xyz_source"] == "torso"
    assert found["qrs_t_angle_deg"] == pytest.approx(vectors(study).measures["qrs_t_angle_deg"], abs=1e-3)
    assert float(rows("loops.csv")[1][-1]) == found["qrs_t_angle_deg"]
    assert run("vectors", saved, "--xyz", "kors")["qrs_peak_uv"] != found["qrs_peak_uv"]
    assert "Ventricular gradient (mV·ms)" in run_bspm("vectors", saved).stdout

    assert (
        run("vectors", saved, "--kind", "ecg", "--twelve", "dower", "-o", "e.svg")["twelve_lead_source"]
        == "dower"
    )
    run("vectors", saved, "--kind", "ecg", "-o", "leads.csv")
    header, *values = rows("leads.csv")
    assert np.array(values, float)[:, header.index("aVF_uv")] == pytest.approx(
        twelve_leads(study).uv[5], abs=0.01
    )


def test_late_potentials(run, run_bspm, saved, study):
    found, expected = run("late-potentials", saved, "--noise", "-o", "late.svg"), late_potentials(study)
    for name in ("fqrs_ms", "rms40_uv", "las40_ms", "noise_uv"):
        assert found[name] == pytest.approx(getattr(expected.qrs, name), abs=0.01)
    assert (found["verdict"], found["beats_averaged"]) == ("withheld", study.template.n_beats)
    assert found["noise_by_beats_uv"]["1"] > 3 * found["noise_by_beats_uv"]["32"]
    assert "No verdict: the noise is" in run_bspm("late-potentials", saved).stdout

    moved = run("late-potentials", saved, "--qrs-offset-ms", found["qrs_onset_ms"] + 130, "-o", "late.csv")
    assert moved["fqrs_ms"] == pytest.approx(130)
    assert rows("late.csv")[-1][1].startswith("No verdict")
    mapped = run("late-potentials", saved, "--map", "duration", "-o", "map.csv")
    assert np.median(list(mapped["values"].values())) == pytest.approx(found["fqrs_ms"], abs=10)
    assert len(rows("map.csv")) == 1 + study.layout.mapped.sum()


def test_a_study_without_its_recording_lacks_only_the_noise(run, run_bspm, recording_file, tmp_path):
    shutil.copy(recording_file, "copy.bdf")
    run("analyze", "copy.bdf", "--layout", "cardiag80", "-o", "copy.bspm")
    (tmp_path / "copy.bdf").unlink()
    assert run("late-potentials", "copy.bspm")["fqrs_ms"] > 60
    assert "copy.bdf" in run_bspm("late-potentials", "copy.bspm", "--noise").stderr


def test_a_scalogram_exports_with_its_parameters(run, saved):
    options = ("--lead", "x", "--wave", "qrs", "--wavelet", "cgau4", "--low-hz", 10, "--step-hz", 10)
    found = run("scalogram", saved, *options, "-o", "s.mat")
    file = loadmat("s.mat", simplify_cells=True)
    assert (file["parameters"]["wavelet"], file["parameters"]["lead"]) == ("cgau4", "X")
    assert file["parameters"]["format_version"] == 1
    assert file["frequencies_hz"].tolist() == list(range(10, 301, 10))
    assert file["magnitude"].max() == pytest.approx(found["peak_magnitude"])

    run("scalogram", saved, *options, "-o", "s.csv")
    assert ["# step_hz", "10"] in rows("s.csv")
    header, *values = (row for row in rows("s.csv") if not row[0].startswith("#"))
    assert [float(name.removesuffix("_ms")) for name in header[3:]] == pytest.approx(file["times_ms"])
    assert np.array(values, float)[:, 3:] == pytest.approx(file["magnitude"])


def test_packets_and_levels(run, saved):
    found = run(
        "scalogram",
        saved,
        "--kind",
        "packets",
        "--box-ms",
        "300,427",
        "--box-hz",
        "70,120",
        "--levels",
        3,
        "-o",
        "p.mat",
    )
    assert (found["leaves"], len(found["bands"])) == ([1], 8)
    file = loadmat("p.mat", simplify_cells=True)
    assert file["rebuilt_uv"] == pytest.approx(file["leaves_uv"][1])
    assert file["leaves_uv"].sum(axis=0) == pytest.approx(file["uv"])

    own = run("scalogram", saved, "--kind", "levels", "--scaling-filter", "1,1", "-o", "l.mat")
    assert own["bands"] == run("scalogram", saved, "--kind", "levels", "--wavelet", "haar")["bands"]
    assert loadmat("l.mat", simplify_cells=True)["parameters"]["scaling_filter"].tolist() == [1, 1]


def test_subjects_side_by_side_share_a_box_that_follows_the_qrs(run, run_bspm, saved):
    first = study_with(beat(), subject="=first")
    later = study_with(np.roll(beat(), 50), subject="later")
    bspm.save(first, "a.bspm")
    bspm.save(
        replace(later, waves=replace(later.waves, qrs_onset_ms=first.waves.qrs_onset_ms + 50)), "b.bspm"
    )
    arguments = ("scalogram", "a.bspm", "b.bspm", "--kind", "packets", "--box-ms", "190,300")
    one, other = run(*arguments, "-o", "both.csv")["subjects"]
    assert (one["box_ms"], other["box_ms"]) == ([190, 300], [240, 350])
    assert one["bands"] == other["bands"]
    assert [row[0] for row in rows("both.csv")[-64::32]] == ["'=first", "later"]
    run(*arguments, "-o", "both.mat")
    assert loadmat("both.mat", simplify_cells=True)["subject"][-1] == "later"
    run(*arguments, "-o", "both.svg")
    assert "=first: Unknown lead" in run_bspm("scalogram", saved, "a.bspm", "--kind", "packets").stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("vectors --xyz frank", "since the study has no good Frank electrode"),
        ("vectors --kind ecg", "add -o FILE.pdf"),
        ("vectors --start-s 3", "--start-s does not apply to --kind loops"),
        ("vectors --kind ecg --speed-mm-s 30 -o e.pdf", "choose from 12.5, 25, 50, 100"),
        ("vectors -o loops.docx", "end its name with"),
        ("late-potentials --map rms", "did you mean 'rms40'"),
        ("late-potentials --map late --noise -o m.png", "--noise does not apply"),
        ("late-potentials --view 3d", "add --map"),
        ("late-potentials --qrs-offset-ms 5000", "move or unset"),
        ("late-potentials --highpass-hz nan", "finite"),
        ("scalogram --lead nose", "Unknown lead"),
        ("scalogram --leaves 1", "--leaves does not apply to --kind scalogram"),
        ("scalogram --kind packets --box-ms 1-2", "numbers with commas"),
        ("scalogram --kind packets --box-ms 5000,6000", "move or widen"),
        ("scalogram --kind levels --wavelet db4 --scaling-filter 1,1", "not both"),
        ("scalogram other.bspm", "with --kind packets"),
    ],
)
def test_a_mistake_gets_one_sentence_and_no_file(run, run_bspm, saved, tmp_path, arguments, message):
    command, *options = arguments.split()
    done = run_bspm(command, saved, *options)
    assert (done.exit_code, done.stdout) == (1, "")
    assert message in done.stderr
    assert not list(tmp_path.iterdir())
