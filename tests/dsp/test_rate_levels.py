import numpy as np
import pytest

from bspm.dsp.rate_levels import differences_percent, rate_levels, smoothed_rate


def test_the_rate_is_that_of_the_mean_of_eleven_intervals():
    rr_ms = np.linspace(1000, 500, 101) + 10 * (-1) ** np.arange(101)
    bpm, strays = smoothed_rate(rr_ms, n_beats=11, tolerance=0.2)
    assert bpm[50] == pytest.approx(60_000 / rr_ms[45:56].mean())
    assert not strays.any()


def test_a_missed_beat_an_ectopic_and_a_break_do_not_move_the_rate():
    rr_ms = np.full(60, 800.0)
    rr_ms[[0, 10, 30, 31, 45]] = np.nan, 1600, 500, 1100, np.nan
    bpm, strays = smoothed_rate(rr_ms, n_beats=11, tolerance=0.2)
    assert bpm == pytest.approx(75)
    assert np.flatnonzero(strays).tolist() == [10, 30, 31]


def test_levels_find_the_stages_of_a_test_however_unequal_their_lengths():
    stages = np.repeat([2, 0, 3, 1], [40, 900, 25, 200])
    bpm = np.array([60, 85, 120, 160])[stages] + np.random.default_rng(0).normal(0, 1, len(stages))
    np.testing.assert_array_equal(rate_levels(bpm, 4), stages)


def test_levels_are_the_same_at_each_call_and_rise_with_the_rate():
    bpm = np.random.default_rng(1).uniform(50, 170, 5000)
    levels = rate_levels(bpm, 18)
    np.testing.assert_array_equal(levels, rate_levels(bpm, 18))
    assert set(np.diff(levels[np.argsort(bpm)])) == {0, 1}
    assert levels.max() == 17


def test_a_paced_rhythm_has_one_level():
    assert not rate_levels(np.full(200, 70.0), 18).any()


def test_the_difference_is_a_share_of_each_leads_own_size():
    median_uv = np.array([[100, -100], [10, 10], [0, 0]])
    beats_uv = np.array([median_uv, -median_uv, median_uv * [[1], [2], [1]], median_uv + np.nan])
    np.testing.assert_allclose(differences_percent(beats_uv, median_uv), [0, 200, 50, np.nan])
