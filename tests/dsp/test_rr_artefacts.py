import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

from bspm.dsp.rr_artefacts import CLASSES, NORMAL, classify, correct


def breathing(count=300):
    """Beat times of a sinus rhythm with respiratory arrhythmia."""
    noise = np.random.default_rng(0).normal(0, 0.004, count)
    return np.cumsum(0.85 + 0.03 * np.sin(np.arange(count) * 1.3) + noise)


def intervals_ms(times_s):
    return np.diff(times_s, prepend=np.nan) * 1000


def artefacts(times_s, **options):
    classes = classify(intervals_ms(times_s), **options)
    return {int(beat): CLASSES[classes[beat]] for beat in np.flatnonzero(classes)}


def corrected(times_s):
    return correct(times_s, intervals_ms(times_s), classify(intervals_ms(times_s)))


def test_sinus_and_paced_rhythms_have_no_artefacts():
    assert artefacts(breathing()) == {}
    assert artefacts(np.round(np.arange(300) * 0.8337 * 250) / 250) == {}


def test_a_run_that_starts_and_ends_with_a_jump_is_ectopic_but_a_gradual_one_is_not():
    rr_s = np.diff(breathing())
    gradual = rr_s * (1 - 0.4 * np.hanning(len(rr_s)))
    assert artefacts(np.cumsum(gradual)) == {}
    rr_s[100:140] = 0.5
    assert artefacts(np.cumsum(rr_s)) == dict.fromkeys(range(100, 140), "ectopic")


def test_a_premature_beat_is_ectopic_and_both_its_intervals_are_replaced():
    times = breathing()
    times[100] -= 0.25
    assert artefacts(times) == {100: "ectopic"}
    series = corrected(times)
    assert np.flatnonzero(series.interpolated).tolist() == [99, 100]
    assert np.abs(series.rr_ms - 850).max() < 50


def test_a_missed_beat_is_put_back():
    times = breathing()
    assert artefacts(np.delete(times, 100)) == {100: "missed"}
    assert corrected(np.delete(times, 100)).times_s == pytest.approx(times[1:], abs=0.03)


@pytest.mark.parametrize("share", [0.2, 0.35, 0.5, 0.65, 0.8])
def test_removing_an_extra_beat_restores_the_series_exactly(share):
    times = breathing()
    spoiled = np.insert(times, 101, times[100] + share * (times[101] - times[100]))
    assert artefacts(spoiled) == {101: "extra"}
    assert corrected(spoiled).rr_ms == pytest.approx(intervals_ms(times)[1:])


def test_a_beat_of_another_shape_is_ectopic_even_on_time():
    assert artefacts(breathing(), odd_shape=np.arange(300) == 40) == {40: "ectopic"}


def test_a_long_pause_breaks_the_series_instead_of_being_filled():
    times = np.delete(breathing(), np.arange(100, 130))
    series = corrected(times)
    assert not series.interpolated.any()
    assert len(np.unique(series.stretch)) == 2


def test_a_change_of_rate_across_a_break_is_no_artefact():
    rr_ms = np.r_[np.nan, np.full(50, 1000.0), np.nan, np.full(50, 600.0)]
    assert (classify(rr_ms) == NORMAL).all()


@given(st.lists(st.one_of(st.floats(150, 9000), st.just(np.nan)), max_size=60))
def test_any_series_corrects_to_finite_intervals_in_order(values):
    rr_ms = np.array([np.nan, *values])
    times = np.cumsum(np.nan_to_num(rr_ms, nan=5000)) / 1000
    series = correct(times, rr_ms, classify(rr_ms))
    assert np.isfinite(series.rr_ms).all()
    assert (np.diff(series.times_s) > 0).all()


@pytest.mark.parametrize("record", ["116", "118", "119"])
def test_timing_alone_finds_the_premature_beats_that_cardiologists_marked(data, record):
    marks = wfdb.rdann(str(data / "ecg/mitdb" / record), "atr")
    symbols = np.array(marks.symbol)
    is_beat = np.isin(symbols, list("NRAV"))
    premature = np.isin(symbols[is_beat], list("AV"))
    flagged = classify(intervals_ms(marks.sample[is_beat] / marks.fs)) != NORMAL
    assert flagged[premature].mean() > 0.85
    undisturbed = np.convolve(premature, [1, 1, 1], "same") == 0
    assert flagged[undisturbed].mean() < 0.02
