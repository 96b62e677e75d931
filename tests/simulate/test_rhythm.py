import numpy as np
import pytest

from bspm.geometry.builtin import builtin_layout
from bspm.simulate.recording import simulate


def beats(**options):
    return simulate(builtin_layout("frank7"), rate_hz=250, **{"seconds": 300} | options).truth


def test_sinus_rhythm_has_its_rate_and_a_healthy_variability():
    rr_ms = 1000 * np.diff(beats(bpm=70).times_s)
    assert 60_000 / rr_ms.mean() == pytest.approx(70, abs=1)
    assert 15 < rr_ms.std() < 70


def test_ventricular_ectopics_come_early_and_leave_a_full_pause():
    truth = beats(rhythm="regular", bpm=60, ectopics=0.1)
    at = np.flatnonzero(truth.ectopic[:-1])
    assert truth.ectopic.mean() == pytest.approx(0.1, abs=0.01)
    assert (truth.times_s[at] - truth.times_s[at - 1] < 0.7).all()
    assert truth.times_s[at + 1] - truth.times_s[at - 1] == pytest.approx(2)
    assert np.isnan(truth.pr_ms[at]).all()


def test_atrial_ectopics_reset_the_sinus_node():
    truth = beats(rhythm="regular", bpm=60, atrial_ectopics=0.1)
    at = np.flatnonzero(truth.ectopic[:-1])
    assert set(truth.kinds) == {"N", "A"}
    assert (truth.times_s[at + 1] - truth.times_s[at - 1] < 1.9).all()


def test_fibrillation_is_irregular_and_has_no_p_wave():
    truth = beats(rhythm="fibrillation", bpm=80)
    rr_s = np.diff(truth.times_s)
    assert rr_s.std() / rr_s.mean() > 0.15
    assert abs(np.corrcoef(rr_s[1:], rr_s[:-1])[0, 1]) < 0.15
    assert "p_onset" not in truth.limits_ms


def test_the_rate_follows_a_profile():
    truth = beats(rhythm="regular", profile=[(0, 50), (100, 170), (200, 90)])
    wanted = np.interp(truth.times_s[:-1], [0, 100, 200], [50, 170, 90])
    np.testing.assert_allclose(60 / np.diff(truth.times_s), wanted, atol=0.5)


def test_exercise_shortens_qt_and_pr_and_qt_lags_behind_the_rate():
    truth = beats(rhythm="exercise", bpm=60, peak_bpm=160, seconds=600)
    bpm, qt_ms = 60 / np.diff(truth.times_s), truth.qt_ms[1:]
    assert bpm.max() == pytest.approx(160, rel=0.04)
    assert 370 < qt_ms[0] < 420
    assert 240 < qt_ms.min() < 290
    assert truth.pr_ms.min() < 0.85 * truth.pr_ms[0]
    near, rising = np.abs(bpm - 110) < 3, np.arange(len(bpm)) < bpm.argmax()
    assert qt_ms[near & rising].mean() > qt_ms[near & ~rising].mean() + 10
