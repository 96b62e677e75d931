import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bspm.dsp import delineate, detect_beats
from bspm.model.errors import InputError
from bspm.model.points import POINTS
from bspm.model.settings.waves import WaveSettings
from tests.dsp.drawn_ecg import beat_times, ecg, waves

TIMES = beat_times(seconds=10)
UV = ecg(TIMES, waves(), seconds=10)


def points_ms(uv, times=TIMES, rate_hz=500, **settings):
    """From each R peak."""
    found = delineate(uv, rate_hz, np.rint(times * rate_hz), settings=WaveSettings(**settings))
    return {name: 1000 * (samples / rate_hz - times) for name, samples in found.items()}


def table(points):
    return np.column_stack([points[name] for name in POINTS])


def assert_in_order(points):
    samples = table(points).ravel()
    assert (np.diff(samples[np.isfinite(samples)]) >= 0).all()


def assert_fits(points, shape):
    """A bell's peak is exact, and the eye puts its limits between 1.5 and 3.7 SD from it."""
    for wave, (peak_s, sd_s, height) in shape.items():
        if height:
            within_ms = 4 if wave in "qrs" else 10
            assert np.median(points[f"{wave}_peak"]) == pytest.approx(
                1000 * peak_s, abs=within_ms + 200 * sd_s
            )
    limits = {"p_onset": "p", "p_offset": "p", "qrs_onset": "q", "qrs_offset": "s", "t_offset": "t"}
    for name, wave in limits.items():
        peak_s, sd_s, height = shape[wave]
        if height:
            away = (np.median(points[name]) / 1000 - peak_s) / sd_s * (-1 if "onset" in name else 1)
            assert 1.1 < away < 3.7, name


@pytest.mark.parametrize("bpm", [30, 70, 140, 220])
def test_every_rate(bpm):
    times, shape = beat_times(bpm, 12), waves(bpm, qrs_sd_s=0.008)
    uv = ecg(times, shape, seconds=13)
    assert_fits(points_ms(uv, times), shape if bpm < 200 else shape | {"p": (0, 1, 0), "t": (0, 1, 0)})
    assert_in_order(delineate(uv, 500, detect_beats(uv, 500)))


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        pytest.param(waves(t_uv=1800), {}, id="T taller than R"),
        pytest.param(waves(p_uv=-120, t_uv=-300), {}, id="inverted P and T"),
        pytest.param(waves(qrs_sd_s=0.02, t_uv=-400), {}, id="wide"),
        pytest.param(waves(qrs_sd_s=0.02), {"spikes_s": (-0.26, -0.09)}, id="paced"),
        pytest.param(waves(), {"noise_uv": 30}, id="noisy"),
        pytest.param(waves(), {"noise_uv": 0}, id="without noise"),
    ],
)
def test_hard_shapes(shape, options):
    assert_fits(points_ms(ecg(TIMES, shape, seconds=10, **options)), shape)


@pytest.mark.parametrize("wave", ["p", "t"])
def test_a_missing_wave_is_missing(wave):
    points = points_ms(ecg(TIMES, waves(**{f"{wave}_uv": 0}), seconds=10))
    for name, values in points.items():
        assert (np.isnan(values) if name.startswith(f"{wave}_") else np.isfinite(values)).all(), name


def test_a_complex_without_q_and_s_has_none():
    points = points_ms(ecg(TIMES, {name: waves()[name] for name in "prt"}, seconds=10))
    assert np.isnan([points["q_peak"], points["s_peak"]]).all()


def test_fibrillation_has_no_p_waves():
    times = beat_times(90, irregular=0.25)
    points = points_ms(ecg(times, waves(90, p_uv=0), fibrillation_uv=60), times)
    assert np.isfinite(points["p_peak"]).mean() < 0.1
    assert np.isfinite(points["qrs_onset"]).all()


def test_sign_scale_offset_and_lead_order_play_no_part():
    leads = np.array([UV, ecg(TIMES, waves(t_uv=-200, qrs_sd_s=0.012), seconds=10, seed=1)])
    for uv in (leads[:1], leads):
        for changed in (-uv, 1e-6 * uv, 1e4 * uv, uv + 3e4, uv[::-1]):
            np.testing.assert_allclose(table(points_ms(changed)), table(points_ms(uv)), atol=0.05)


@pytest.mark.parametrize("rate_hz", [250, 2048, 16384])
def test_the_rate_plays_no_part(rate_hz):
    found, expected = (
        table(points_ms(ecg(TIMES, waves(), seconds=10, rate_hz=hz, noise_uv=0), rate_hz=hz))
        for hz in (rate_hz, 1000)
    )
    np.testing.assert_allclose(found, expected, atol=4)


def test_the_place_of_the_beat_in_its_complex_hardly_matters():
    shifted = delineate(UV, 500, np.rint(500 * (TIMES + 0.035)))
    np.testing.assert_allclose(table(shifted), table(delineate(UV, 500, np.rint(500 * TIMES))), atol=3)


def test_waves_beyond_the_ends_are_missing():
    times = np.linspace(0.08, 9.9, 12)
    points = points_ms(ecg(times, waves(), seconds=10), times)
    assert np.isnan([points["p_peak"][0], points["t_peak"][-1]]).all()
    assert np.isfinite([points["qrs_onset"], points["qrs_offset"]]).all()


def test_no_point_lies_in_a_stretch_of_nan():
    uv = UV.copy()
    uv[1600:2900] = np.nan
    points = table(delineate(uv, 500, np.rint(500 * TIMES)))
    assert not ((points > 1600) & (points < 2900)).any()
    assert np.isfinite(points[(TIMES < 2.5) | (TIMES > 6.3)]).all()


@pytest.mark.parametrize("uv", [np.zeros(2000), np.full((2, 2000), 3.0), np.full(2000, np.nan)])
def test_no_signal_has_no_points(uv):
    assert np.isnan(table(delineate(uv, 500, [500, 1000]))).all()
    assert table(delineate(uv, 500, [])).shape == (0, 11)


def test_beats_keep_the_order_they_were_given_in():
    beats = np.rint(500 * TIMES).astype(int)
    np.testing.assert_array_equal(
        table(delineate(UV, 500, beats[::-1]))[::-1], table(delineate(UV, 500, beats))
    )


@given(seed=st.integers(0, 10_000), n=st.integers(3, 2000), share=st.sampled_from([None, 0.005, 0.95]))
def test_points_are_in_order_whatever_the_signal(seed, n, share):
    rng = np.random.default_rng(seed)
    uv = UV[:n] + rng.lognormal(3, 2) * rng.normal(size=(rng.integers(1, 4), n)).cumsum(axis=1)
    uv[:, slice(*np.sort(rng.integers(n, size=2)))] *= rng.choice([1, 0, np.nan])
    limits = [name for name in POINTS if "peak" not in name]
    settings = WaveSettings(p_probability=0.001, **{f"{name}_share": share for name in limits})
    points = delineate(uv, 500, np.unique(rng.integers(n, size=6)), settings=settings)
    for row in table(points):
        assert (np.diff(row[np.isfinite(row)]) >= 0).all()
        assert not ((row < 0) | (row >= n)).any()


@pytest.mark.parametrize("name", [name for name in POINTS if "peak" not in name])
def test_a_smaller_share_widens_the_wave_at_that_end_alone(name):
    wide, narrow = (points_ms(UV, **{f"{name}_share": share}) for share in (0.1, 0.7))
    assert np.median(wide[name] - narrow[name]) * (-1 if "onset" in name else 1) > 3
    for other in ("p_onset", "qrs_onset", "qrs_offset", "t_offset"):
        if other != name:
            np.testing.assert_allclose(wide[other], narrow[other], atol=0.01)


def test_a_share_is_that_of_the_steepest_slope():
    peak_s, sd_s, _ = waves()["t"]
    widened_s = np.hypot(sd_s, 0.0185)  # by the smoothing of scale 2⁴
    at_two_sd = 2 * np.exp(-1.5)
    points = points_ms(UV, t_offset_share=at_two_sd)
    assert np.median(points["t_offset"]) == pytest.approx(1000 * (peak_s + 2 * widened_s), abs=3)


@pytest.mark.parametrize(("wave", "height"), [("p", 0.15), ("t", 0.3)])
def test_the_least_height_decides(wave, height):
    assert np.isfinite(points_ms(UV, **{f"{wave}_min_height": 0.7 * height})[f"{wave}_peak"]).all()
    assert np.isnan(points_ms(UV, **{f"{wave}_min_height": 1.3 * height})[f"{wave}_peak"]).all()


@pytest.mark.parametrize("wave", ["p", "t"])
def test_the_least_probability_decides_on_faint_waves(wave):
    uv = ecg(TIMES, waves(**{f"{wave}_uv": 12}), seconds=10, noise_uv=15)
    eager, strict = (points_ms(uv, **{f"{wave}_probability": p})[f"{wave}_peak"] for p in (0.001, 0.999))
    assert np.isfinite(eager).sum() > np.isfinite(strict).sum()


@pytest.mark.parametrize("beats", [[-1], [5000], [np.nan], [[1, 2]], ["a"]])
def test_bad_beats_are_refused(beats):
    with pytest.raises(InputError, match="beat"):
        delineate(UV, 500, beats)
