import numpy as np
import pytest
from scipy.signal import savgol_filter

from bspm.dsp.filters import FILTERS, apply_filters, frequency_response, margin_s
from bspm.model.errors import InputError
from bspm.model.settings.filters import FilterSettings

NOISE = np.random.default_rng(0).normal(size=(2, 40_000))


def gain(hz, rate_hz, **settings):
    (gains,) = frequency_response(np.array([hz]), rate_hz, FilterSettings(**settings)).values()
    return gains[0]


def test_no_filter_changes_nothing():
    assert apply_filters(NOISE, 500, FilterSettings()) is NOISE
    assert margin_s(FilterSettings()) == 0


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.parametrize("hz", [0.7, 20])
def test_a_sine_is_scaled_by_the_response_and_not_moved(name, hz):
    sine = np.sin(2 * np.pi * hz * np.arange(40_000) / 500)
    filtered = apply_filters(sine, 500, FilterSettings(**{name: True}))
    np.testing.assert_allclose(
        filtered[15_000:25_000], gain(hz, 500, **{name: True}) * sine[15_000:25_000], atol=1e-3
    )


@pytest.mark.parametrize("name", FILTERS)
def test_a_window_with_its_margin_gives_the_same_as_the_whole(name):
    settings = FilterSettings(**{name: True})
    margin = round(500 * margin_s(settings))
    part = apply_filters(NOISE[:, 20_000 - margin : 21_000 + margin], 500, settings)[:, margin:-margin]
    np.testing.assert_allclose(part, apply_filters(NOISE, 500, settings)[:, 20_000:21_000], atol=1e-3)


def test_the_butterworth_filter_halves_its_corner():
    assert gain(0.67, 2048, butterworth=True) == pytest.approx(0.5)


def test_savitzky_golay_agrees_with_scipy():
    found = apply_filters(NOISE, 500, FilterSettings(savitzky_golay=True))
    np.testing.assert_allclose(found, savgol_filter(NOISE, 15, 3, mode="mirror"), atol=1e-9)


@pytest.mark.parametrize(("length", "corner_hz"), [(3, 48), (4, 35), (12, 11.46)])
def test_lynns_low_pass_has_its_published_lengths(length, corner_hz):
    settings = FilterSettings(lynn_lowpass=True, lynn_lowpass_hz=corner_hz)
    response = apply_filters(np.eye(101)[50], 430, settings)
    means = np.convolve(np.ones(length), np.ones(length)) / length**2
    np.testing.assert_allclose(response[51 - length : 50 + length], means)


def test_lynns_high_pass_is_3_db_down_at_its_corner():
    assert gain(0.67, 500, lynn_highpass=True) == pytest.approx(0.5**0.5, abs=0.005)


def test_nan_stays_where_it_is():
    uv = NOISE.copy()
    uv[0, 100:200] = np.nan
    filtered = apply_filters(uv, 500, FilterSettings(**dict.fromkeys(FILTERS, True)))
    np.testing.assert_array_equal(np.isnan(filtered), np.isnan(uv))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"lynn_lowpass": True, "lynn_lowpass_hz": 300}, "half the rate"),
        ({"savitzky_golay": True, "savitzky_golay_ms": 4}, "does not smooth"),
    ],
)
def test_a_filter_that_the_rate_does_not_allow_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        apply_filters(NOISE, 500, FilterSettings(**settings))
