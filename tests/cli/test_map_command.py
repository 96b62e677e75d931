import csv
import json

import numpy as np
import pytest
from PIL import Image

import bspm


@pytest.fixture(scope="module")
def saved(study, tmp_path_factory):
    path = tmp_path_factory.mktemp("map") / "subject.bspm"
    bspm.save(study, path)
    return path


def values_in(path):
    with path.open(encoding="utf-8") as file:
        return {row["label"]: float(row["value"] or "nan") for row in csv.DictReader(file)}


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", lambda s: bspm.maps.integral(s, "qrs").values),
        ("--kind integral --interval 300:340", lambda s: bspm.maps.integral(s, (300, 340)).values),
        ("--kind immediate --time-ms 350", lambda s: bspm.maps.immediate(s, 350).values),
        ("--time-ms 30 --from-qrs", lambda s: bspm.maps.immediate(s, s.waves.qrs_onset_ms + 30).values),
        ("--kind isochronic", lambda s: bspm.maps.isochronic(s, "activation").values),
        ("--kind isochronic --interval qrst", lambda s: bspm.maps.isochronic(s, "qt").values),
        (
            "--kind differential --interval qrst --minus-interval qrs",
            lambda s: bspm.maps.integral(s, "stt").values,
        ),
        ("--kind differential --minus {saved}", lambda s: np.zeros(80)),
        ("--standard-error", lambda s: bspm.maps.integral(s).standard_error),
    ],
)
def test_each_kind_gives_the_librarys_values(run_bspm, saved, tmp_path, options, expected):
    words = [word.format(saved=saved) for word in options.split()]
    assert run_bspm("map", saved, *words, "-o", tmp_path / "map.csv").exit_code == 0
    found = list(values_in(tmp_path / "map.csv").values())
    np.testing.assert_allclose(found, expected(bspm.load(saved)), atol=1e-6)


def test_json_has_the_extremes(run_bspm, saved, study):
    found, map = json.loads(run_bspm("map", saved, "--json").stdout), bspm.maps.integral(study)
    assert found["maximum"]["value"] == pytest.approx(map.values.max(), rel=1e-5)
    assert found["minimum"]["label"] == map.labels[map.values.argmin()]


@pytest.mark.parametrize(
    "options", ["--view 3d --style bw", "--sheet --interval qrs --every-ms 50 --style bw"]
)
def test_the_options_reach_the_figure(run_bspm, saved, tmp_path, options):
    assert run_bspm("map", saved, *options.split(), "--dpi", 40, "-o", tmp_path / "map.png").exit_code == 0
    image = np.array(Image.open(tmp_path / "map.png").convert("RGB"), int)
    assert image.shape[1] == 288
    assert np.ptp(image, axis=2).max() <= 2 < image.std()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--kind integrals", "did you mean 'integral'"),
        ("--kind differential", "needs something to subtract"),
        ("--kind immediate --interval qrs", "--interval does not apply"),
        ("--time-ms 5000", "outside the averaged beat"),
        ("--interval 300", "as in 578:668"),
        ("--every-ms 5", "--every-ms does not apply"),
        ("--sheet --time-ms 300", "--time-ms does not apply"),
        ("--view 4d", "Unknown view"),
        ("--kind isochronic --limit 5", "centred on zero"),
        ("--step 0", "above 0"),
    ],
)
def test_a_bad_option_gets_one_sentence_and_no_file(run_bspm, saved, tmp_path, options, message):
    result = run_bspm("map", saved, *options.split(), "-o", tmp_path / "map.png")
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert message in result.stderr
    assert not list(tmp_path.iterdir())


def test_a_figures_options_are_refused_for_a_table(run_bspm, saved, tmp_path):
    result = run_bspm("map", saved, "--style", "bw", "-o", tmp_path / "map.csv")
    assert "--style does not apply" in result.stderr
    assert not list(tmp_path.iterdir())


def test_the_dalhousie_patients_extremes_are_the_sources(run_bspm, data, tmp_path):
    folder = data / "torso/dalhousie"
    nodes = np.loadtxt(folder / "lead120_to_node.csv", int, delimiter=",", skiprows=1)[:, 1]
    x, down, back = np.loadtxt(folder / "daltorso.pts")[nodes - 1].T
    rows = [f"{node},{a},{b},{-c}" for node, a, b, c in zip(nodes, x, back, down, strict=True)]
    (tmp_path / "layout.csv").write_text("\n".join(["label,x,y,z", *rows]))
    (tmp_path / "raw.toml").write_text('[conditioning]\nbaseline = "none"\n')
    options = "--layout", tmp_path / "layout.csv", "--settings", tmp_path / "raw.toml"
    result = run_bspm("map", folder / "case0001.dat", *options, "--interval", "577.8:668", "--json")
    found = json.loads(result.stdout)
    assert found["minimum"]["value"] == pytest.approx(-60.342, rel=0.01)
    assert found["maximum"]["value"] == pytest.approx(28.397, rel=0.01)
    assert (found["minimum"]["label"], found["maximum"]["label"]) == (
        "212",
        "217",
    )  # beside node 196, which was not measured
