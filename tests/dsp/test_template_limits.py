import numpy as np
import pytest
from scipy.io import loadmat

import bspm
from bspm.dsp.delineation.template import EachLead, common_points
from bspm.model.points import POINTS
from bspm.model.settings.waves import WaveSettings
from bspm.simulate.hearts import HEARTS
from bspm.simulate.recording import simulate
from tests.dsp.drawn_ecg import beat_times, ecg, waves

TOLERANCE_MS = {"p_onset": 20, "p_offset": 20, "qrs_onset": 10, "qrs_offset": 10, "t_offset": 30}


def common(uv, fiducial, rate_hz=1000, rr_ms=None):
    return common_points(uv, rate_hz, fiducial=fiducial, rr_ms=rr_ms, settings=WaveSettings())


def common_ms(uv, fiducial_ms, rate_hz=1000):
    return dict(zip(POINTS, common(uv, fiducial_ms * rate_hz / 1000, rate_hz) * 1000 / rate_hz, strict=True))


def simulated(heart="normal"):
    """A beat at 1 kHz, the time of its QRS peak, and its true limits."""
    truth = simulate(bspm.read_layout("cardiag80"), heart=heart, seconds=3, rate_hz=1000).truth
    uv = truth.beat_uv + np.random.default_rng(0).normal(size=truth.beat_uv.shape)
    return uv, -truth.around_ms[0], {name: ms - truth.around_ms[0] for name, ms in truth.limits_ms.items()}


@pytest.fixture(scope="module")
def normal():
    return simulated()


@pytest.mark.parametrize("heart", HEARTS)
def test_simulated_hearts(heart):
    uv, peak_ms, limits_ms = simulated(heart)
    found = common_ms(uv, peak_ms)
    for name, within in TOLERANCE_MS.items():
        assert found[name] == pytest.approx(limits_ms[name], abs=within), name


def test_sign_scale_lead_order_and_fiducial_play_no_part(normal):
    uv, peak, _ = normal
    expected = common(uv, peak)
    for changed in (-uv, 1e-3 * uv, uv[::-1]):
        np.testing.assert_allclose(common(changed, peak), expected, atol=0.05)
    for shift in (-30, 25):
        np.testing.assert_allclose(common(uv, peak + shift), expected, atol=2)


def test_a_beat_cut_short_loses_its_waves_and_keeps_its_complex(normal):
    uv, peak, limits = normal
    start, stop = round(limits["qrs_onset"] - 25), round(limits["qrs_offset"] + 60)
    found = common_ms(uv[:, start:stop], peak - start)
    assert np.isnan([found["p_onset"], found["t_offset"]]).all()
    assert [found["qrs_onset"], found["qrs_offset"]] == pytest.approx([25, stop - start - 60], abs=10)


def test_a_flat_beat_has_no_points():
    found = common(np.zeros((3, 800)), 300)
    assert np.isnan(found).all()


def test_each_lead_has_its_own_points_in_order_near_the_common_ones(normal):
    uv, peak, _ = normal
    together = common(uv, peak)
    own = EachLead(np.vstack([uv, 0 * uv[0]]), 1000, peak).points(together, WaveSettings())
    own, flat = own[:-1], own[-1]
    assert np.isnan(flat).all()
    assert all((np.diff(row[np.isfinite(row)]) >= 0).all() for row in own)
    for name, within in TOLERANCE_MS.items():
        column = POINTS.index(name)
        assert np.isfinite(own[:, column]).mean() > 0.9
        assert np.nanmedian(own[:, column]) == pytest.approx(together[column], abs=within + 3)
    main = np.abs(uv - uv[:, [round(together[3])]])[:, : round(together[7])].argmax(axis=1)
    assert np.median(np.abs(own[:, POINTS.index("r_peak")] - main)) < 1


def test_no_lead_has_a_wave_that_is_absent_from_the_common_limits(normal):
    uv, peak, _ = normal
    together = common(uv, peak)
    together[:3] = np.nan
    assert np.isnan(EachLead(uv, 1000, peak).points(together, WaveSettings())[:, :3]).all()


def test_the_leads_points_do_not_depend_on_earlier_limits(normal):
    uv, peak, _ = normal
    together, leads = common(uv, peak), EachLead(uv, 1000, peak)
    shortened = together.copy()
    shortened[POINTS.index("t_offset")] -= 50
    fresh = EachLead(uv, 1000, peak).points(together, WaveSettings())
    assert not np.array_equal(leads.points(shortened, WaveSettings()), fresh, equal_nan=True)
    np.testing.assert_array_equal(leads.points(together, WaveSettings()), fresh)


def test_dalhousie_limits_agree_with_the_source(data):
    path = data / "torso/dalhousie/case0001.dat"
    found = common_ms(np.loadtxt(path, skiprows=4)[:, 6:].T, 625)
    marks = np.loadtxt(path, max_rows=1)[1:6]
    for (name, within), mark in zip(TOLERANCE_MS.items(), marks, strict=True):
        assert found[name] == pytest.approx(mark, abs=within), name


def test_a_dog_heart_with_a_pacing_spike_and_the_next_beat(data):
    run = loadmat(data / "torso/utah/cool1-atdr-run1.mat", simplify_cells=True)["onerun"]
    found = common_ms(run["potvals"][:192].astype(float), 180)
    assert 52 < found["p_onset"] < 80  # the spike is at 50 ms
    assert 150 < found["qrs_onset"] < 163
    assert 195 < found["qrs_offset"] < 215
    assert 350 < found["t_offset"] < 395


def test_a_very_wide_paced_complex_at_the_start_of_the_beat(data):
    beat = loadmat(data / "torso/bordeaux/sampleData.mat", simplify_cells=True)["interpInputs"]["bspBeat"]
    found = common_ms(1000 * np.delete(beat, 43, axis=0), 90, 2048)
    assert np.isnan(found["p_peak"])
    assert found["qrs_onset"] < 35
    assert 180 < found["qrs_offset"] < 225
    assert 400 < found["t_offset"] < 460


def test_the_t_wave_before_is_not_taken_for_a_p_wave():
    times = beat_times(180, 4)
    shapes = [waves(180, p_uv=60, t_uv=t_uv) for t_uv in (300, -200)]
    uv = np.array([ecg(times, shape, seconds=4, rate_hz=1000, noise_uv=1) for shape in shapes])
    start = round(1000 * times[4]) - 260
    found = dict(zip(POINTS, common(uv[:, start : start + 520], 260, rr_ms=333) - 260, strict=True))
    assert found["t_peak"] == pytest.approx(1000 * shapes[0]["t"][0], abs=10)
    assert not found["p_peak"] < found["t_offset"] - 333


def test_it_hardly_matters_where_the_samples_fall(normal):
    uv, peak, _ = normal
    found = np.array([common(uv[:, skip:], peak - skip) + skip for skip in range(4)])
    assert np.nanmax(np.ptp(found[:, [0, 2, 3, 7, 10]], axis=0)) < 0.3


@pytest.mark.parametrize("p_peak_s", [-0.25, -0.33])
def test_first_degree_block(p_peak_s):
    shapes = [waves(t_uv=t_uv) | {"p": (p_peak_s, 0.022, p_uv)} for p_uv, t_uv in [(150, 300), (-80, 400)]]
    uv = np.array([ecg([0.42], shape, seconds=1, rate_hz=1000, noise_uv=1) for shape in shapes])
    assert common_ms(uv, 420)["p_peak"] == pytest.approx(420 + 1000 * p_peak_s, abs=5)
