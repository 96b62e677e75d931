from dataclasses import replace

import numpy as np
import pytest

import bspm
from tests.maps.known import dipole_study, study_of


def test_two_intervals_of_one_study_differ_by_the_rest(study):
    qrst, qrs, stt = (bspm.maps.integral(study, name) for name in ("qrst", "qrs", "stt"))
    difference = bspm.maps.differential(qrst, qrs)
    np.testing.assert_allclose(difference.values, stt.values, atol=1e-9)
    np.testing.assert_allclose(difference.standard_error, stt.standard_error, atol=1e-9)
    assert difference.title == "QRST integral minus QRS integral"


def test_errors_of_two_subjects_add_in_squares(study):
    map = bspm.maps.integral(study)
    difference = bspm.maps.differential(map, replace(map, subject="Another"))
    np.testing.assert_allclose(difference.standard_error, 2**0.5 * map.standard_error)


def test_electrodes_are_matched_by_label():
    study = dipole_study()
    backwards = study_of(study.template.uv[::-1], study.layout.pick(study.layout.labels[::-1]))
    difference = bspm.maps.differential(bspm.maps.integral(study), bspm.maps.integral(backwards))
    np.testing.assert_allclose(difference.values, 0, atol=1e-9)


def test_the_same_labels_at_other_places_are_interpolated():
    a, b = (bspm.maps.integral(dipole_study(bspm.read_layout(name))) for name in ("cardiag80", "grid192"))
    assert set(a.labels) < set(b.labels)
    assert np.abs(bspm.maps.differential(a, b).values).max() < 0.03 * a.values.max()


def test_different_references_cancel():
    map = bspm.maps.integral(dipole_study())
    difference = bspm.maps.differential(map, replace(map, values=map.values + 7, reference="mean"))
    np.testing.assert_allclose(difference.values, 0, atol=1e-9)
    assert "referred to the mean" in difference.detail


def test_units_must_agree():
    study = dipole_study()
    with pytest.raises(bspm.BspmError, match="in µV from one in mV·ms"):
        bspm.maps.differential(bspm.maps.integral(study), bspm.maps.immediate(study, 245))
