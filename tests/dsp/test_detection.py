from typing import get_args, get_type_hints

import numpy as np
import pytest
from scipy.signal import resample_poly

import bspm
from bspm.dsp import detect_beats
from bspm.dsp.detection.detect import DETECTORS
from bspm.dsp.detection.peaks import best_apart, local_maxima
from bspm.model.errors import InputError
from bspm.model.settings.detection import DetectionSettings
from tests.dsp.drawn_ecg import beat_times, ecg, waves

TIMES = beat_times()
UV = ecg(TIMES, waves())
every_detector = pytest.mark.parametrize("detector", DETECTORS)


def found_s(uv, rate_hz=500, **settings):
    return detect_beats(uv, rate_hz, settings=DetectionSettings(**settings)) / rate_hz


def assert_beats(found, times, within_s=0.02):
    assert len(found) == len(times)
    np.testing.assert_allclose(found, times, atol=within_s)


def test_the_setting_offers_exactly_the_detectors_of_the_table():
    assert set(get_args(get_type_hints(DetectionSettings)["detector"])) == set(DETECTORS)


@every_detector
@pytest.mark.parametrize("bpm", [30, 70, 140, 220])
def test_every_rate(detector, bpm):
    times = beat_times(bpm)
    assert_beats(found_s(ecg(times, waves(bpm), noise_uv=15), detector=detector), times)


@every_detector
def test_sign_scale_offset_and_lead_order_play_no_part(detector):
    leads = np.array([UV, ecg(TIMES, waves(t_uv=-200, qrs_sd_s=0.013), seed=1)])
    expected = found_s(leads, detector=detector)
    for changed in (-leads, 1e-6 * leads, 1e4 * leads, leads + 3e4, leads[::-1], leads * [[1], [-1]]):
        np.testing.assert_array_equal(found_s(changed, detector=detector), expected)


@every_detector
@pytest.mark.parametrize("rate_hz", [250, 360, 2048, 16384])
def test_the_rate_plays_no_part(detector, rate_hz):
    assert_beats(found_s(ecg(TIMES, waves(), rate_hz=rate_hz), rate_hz, detector=detector), TIMES, 0.006)


@pytest.mark.parametrize("bpm", [40, 75, 130])
@pytest.mark.parametrize(
    ("shape", "options"),
    [
        pytest.param({"t_uv": 1800}, {}, id="T taller than R"),
        pytest.param({"p_uv": 450}, {}, id="tall P"),
        pytest.param({"qrs_sd_s": 0.03, "t_uv": -400}, {}, id="wide"),
        pytest.param({"qrs_sd_s": 0.025, "t_uv": -300}, {"spikes_s": (-0.22, -0.07)}, id="paced"),
    ],
)
def test_hard_shapes(shape, options, bpm):
    times = beat_times(bpm)
    assert_beats(found_s(ecg(times, waves(bpm, **shape), **options)), times)


@pytest.mark.parametrize("sd_s", [0.008, 0.02, 0.035])
def test_bare_pulses_without_noise(sd_s):
    assert_beats(found_s(ecg(TIMES, {"r": (0, sd_s, 1000)}, noise_uv=0)), TIMES)


def test_atrial_fibrillation():
    times = beat_times(110, irregular=0.25)
    assert_beats(found_s(ecg(times, waves(110, p_uv=0), fibrillation_uv=120)), times)


@every_detector
@pytest.mark.parametrize("edge_s", [0.05, 0.19])
def test_beats_at_the_ends(detector, edge_s):
    times = np.linspace(edge_s, 10 - edge_s, 12)
    assert_beats(found_s(ecg(times, waves(), seconds=10), detector=detector), times)


@every_detector
@pytest.mark.parametrize(("start_s", "stop_s"), [(0, 6.1), (4.4, 12.9), (11.2, 20)])
def test_a_stretch_of_nan_costs_only_its_own_beats(detector, start_s, stop_s):
    uv = UV.copy()
    uv[round(500 * start_s) : round(500 * stop_s)] = np.nan
    assert_beats(found_s(uv, detector=detector), TIMES[(start_s > TIMES) | (stop_s < TIMES)])


def test_one_good_lead_is_enough():
    noise = 300 * np.random.default_rng(0).normal(size=len(UV))
    assert_beats(found_s([noise, 0 * UV, np.nan * UV, UV]), TIMES)


@every_detector
@pytest.mark.parametrize("uv", [np.zeros(5000), np.full(5000, 7.5), np.full((2, 5000), np.nan), [1.0], []])
def test_no_signal_has_no_beats(detector, uv):
    found = detect_beats(uv, 500, settings=DetectionSettings(detector=detector))
    assert (len(found), found.dtype) == (0, np.int64)


def test_noise_and_mains_have_no_beats():
    noise = np.random.default_rng(0).normal(size=10_000)
    assert not len(found_s(noise))
    assert not len(found_s(noise + 100 * np.sin(2 * np.pi * 50 * np.arange(10_000) / 500)))


@pytest.mark.parametrize(
    ("detector", "eager", "strict"),
    [
        ("pan-tompkins", {"pan_tompkins_threshold": 0.02}, {"pan_tompkins_threshold": 0.9}),
        ("afonso", {"afonso_threshold": 0.05}, {"afonso_threshold": 0.9}),
        ("derivative", {"derivative_threshold": 0.1}, {"derivative_threshold": 0.9}),
        ("peaks", {"peaks_height": 0.2, "peaks_prominence": 0.2}, {"peaks_height": 0.6}),
        ("peaks", {"peaks_height": 0.2, "peaks_prominence": 0.2}, {"peaks_prominence": 0.6}),
    ],
)
def test_thresholds_decide_on_small_beats(detector, eager, strict):
    small = {name: (peak, sd, 0.3 * height) for name, (peak, sd, height) in waves().items()}
    uv = ecg(TIMES[::2], waves()) + ecg(TIMES[1::2], small)
    assert np.abs(found_s(uv, detector=detector, **eager) - TIMES[:, None]).min(axis=1).max() < 0.02
    assert_beats(found_s(uv, detector=detector, **strict), TIMES[::2])


def test_the_wavelet_probability_trades_missed_for_false_beats():
    uv = ecg(TIMES, waves(), noise_uv=600)
    assert len(found_s(uv, wavelet_probability=0.001)) > len(found_s(uv, wavelet_probability=0.999))


def test_peaks_of_another_width_are_left_out():
    assert not len(found_s(UV, detector="peaks", peaks_min_width_ms=80))
    assert not len(found_s(UV, detector="peaks", peaks_min_width_ms=0, peaks_max_width_ms=3))


@every_detector
def test_no_two_beats_lie_within_the_refractory_time(detector):
    found = found_s(ecg(beat_times(150), waves(150)), detector=detector, refractory_ms=600)
    assert len(found) > 5
    assert np.diff(found).min() >= 0.598


@pytest.mark.parametrize(
    ("uv", "rate_hz", "words"),
    [
        (np.zeros((5000, 2)), 500, "transposing"),
        (np.zeros((2, 2, 500)), 500, "shape"),
        (["a"], 500, "real numbers"),
        (UV, 0, "rate_hz"),
        (UV, np.nan, "rate_hz"),
    ],
)
def test_bad_input_is_named(uv, rate_hz, words):
    with pytest.raises(InputError, match=words):
        detect_beats(uv, rate_hz)


def test_integers_work_and_the_input_stays_as_it_was():
    counts = UV.astype(np.int16)
    counts.flags.writeable = False
    assert_beats(found_s(counts), TIMES)


def test_local_maxima_agree_with_a_plain_search():
    values = np.random.default_rng(0).normal(size=400).astype(np.float32)
    plain = [i for i, value in enumerate(values) if 0 < value == values[max(i - 5, 0) : i + 6].max()]
    assert local_maxima(values, 5).tolist() == plain


def test_two_good_candidates_beat_one_better_between_them():
    assert best_apart(np.array([0, 0.15, 0.3]), np.array([2.0, 3, 2]), 0.2).tolist() == [0, 2]


def test_every_lead_of_an_infarct_gives_its_52_beats(data):
    recording = bspm.read(data / "ecg/ptbdb/s0010_re.hea")
    uv = recording.read()[:12]
    assert [len(detect_beats(lead, 1000)) for lead in [*uv, uv]] == [52] * 13
    assert_beats(found_s(resample_poly(uv[1], 1, 4, padtype="line"), 250), found_s(uv[1], 1000), 0.006)
