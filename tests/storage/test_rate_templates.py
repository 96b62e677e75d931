from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from bspm.model.errors import InputError
from bspm.model.rate_template import RateTemplate
from bspm.storage.rate_templates import load_templates, save_templates

SAMPLES = Path(__file__).parent / "samples"
TEMPLATES = [
    RateTemplate(
        bpm=bpm,
        n_beats=length,
        xyz_uv=np.arange(3.0 * length).reshape(3, -1) * 12.5 - 100,
        rate_hz=512,
        start_ms=-7.8125,
        qrs_onset_ms=-4.5,
        t_offset_ms=t_offset_ms,
    )
    for bpm, length, t_offset_ms in ((61.5, 10, 8.25), (140, 8, np.nan))
]


def assert_same(loaded, saved):
    for found, wanted in zip(loaded, saved, strict=True):
        assert (found.bpm, found.n_beats) == (wanted.bpm, wanted.n_beats)
        for name in ("xyz_uv", "times_ms", "qrs_onset_ms", "t_offset_ms"):
            np.testing.assert_allclose(getattr(found, name), getattr(wanted, name), atol=1e-3)


def edited(tmp_path, edit, encoding="utf-8"):
    path = tmp_path / "edited.csv"
    path.write_text(edit((SAMPLES / "templates_v1.csv").read_text()), encoding=encoding)
    return path


@pytest.mark.parametrize("suffix", [".csv", ".mat"])
@pytest.mark.parametrize("count", [1, 2])
def test_templates_read_back(tmp_path, suffix, count):
    save_templates(TEMPLATES[:count], tmp_path / f"t{suffix}", simulated=True)
    assert_same(load_templates(tmp_path / f"t{suffix}"), TEMPLATES[:count])


@pytest.mark.parametrize("suffix", [".csv", ".mat"])
def test_version_1_stays_readable(suffix):
    assert_same(load_templates(SAMPLES / f"templates_v1{suffix}"), TEMPLATES)


def test_matlab_gets_a_struct_array_of_columns(tmp_path):
    save_templates(TEMPLATES, tmp_path / "t.mat", simulated=True)
    variables = loadmat(tmp_path / "t.mat")
    np.testing.assert_array_equal(variables["templates"].ravel()[1]["y_uv"], TEMPLATES[1].xyz_uv[1][:, None])
    assert variables["simulated"] == 1


def test_a_table_saved_by_a_european_spreadsheet_reads_the_same(tmp_path):
    path = edited(tmp_path, lambda text: "Test 1\n" + text.replace(",", ";").replace(".", ","), "utf-16")
    assert_same(load_templates(path), TEMPLATES)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda text: text.replace("y_uv", "y"), "lacks the column y_uv"),
        (lambda text: text.replace("-87.5", "oops"), "line 3 has 'oops' for x_uv"),
        (lambda text: text.replace("-3.9062", "-3.5"), "not evenly spaced"),
        (lambda text: text.replace(",1,1\n", ",1,2\n"), "version 2: update bspm"),
        (lambda text: "\n".join(text.splitlines()[:4]), "at least 8 samples"),
        (lambda text: text.splitlines()[0], "no level"),
    ],
)
def test_a_damaged_table_is_refused_with_its_cause(tmp_path, edit, words):
    with pytest.raises(InputError, match=words):
        load_templates(edited(tmp_path, edit))


def test_another_matlab_file_is_refused(tmp_path):
    savemat(tmp_path / "other.mat", {"signal": np.eye(3)})
    with pytest.raises(InputError, match="lacks version"):
        load_templates(tmp_path / "other.mat")


def test_no_file_is_written_without_a_template(tmp_path):
    with pytest.raises(InputError, match="every beat was left out"):
        save_templates([], tmp_path / "t.csv", simulated=False)
    assert not list(tmp_path.iterdir())
