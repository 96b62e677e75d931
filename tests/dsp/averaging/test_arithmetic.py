import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline

from bspm.dsp.averaging import faults, loops
from bspm.dsp.averaging.baseline import knots_needed, spline_pieces
from bspm.dsp.averaging.mains import away_from_qrs, find_frequency, hum
from bspm.dsp.averaging.shifting import taps, windows_at
from tests.beat_trains import beat, train


def baseline(knots, levels, length):
    out, none = np.empty((1, length), np.float32), np.zeros(length + 7, np.float32)
    starts, pieces = spline_pieces(knots, levels[:, None])
    loops.shift(
        none[None], np.zeros(1, int), none, none[:1], taps(0.0).astype(np.float32), starts, pieces, out
    )
    return -out[0]


def test_a_shifted_tone_is_the_tone_between_its_samples():
    tone = np.sin(0.5 * np.arange(60))[None, None]
    assert windows_at(tone, np.array([10.3]), 20)[0, 0] == pytest.approx(
        np.sin(0.5 * (10.3 + np.arange(20))), abs=1e-4
    )


def test_the_baseline_is_the_hermite_spline_of_its_knots():
    knots, levels = np.array([-30.5, 20.0, 90.5, 130.0, 260.0]), np.array([5.0, -40, 10, 80, 20])
    before, after = [0, 0, 1, 2, 3], [1, 2, 3, 4, 4]
    slopes = (levels[after] - levels[before]) / (knots[after] - knots[before])
    assert baseline(knots, levels, 250) == pytest.approx(
        CubicHermiteSpline(knots, levels, slopes)(np.arange(250)), abs=1e-3
    )


def test_beyond_the_last_knot_the_baseline_runs_on_for_one_interval():
    line = baseline(np.array([0.0, 10]), np.array([0.0, 5]), 40)
    assert line == pytest.approx(np.minimum(np.arange(40) / 2, 10), abs=1e-4)


def test_far_knots_do_not_change_a_window():
    knots, levels = np.arange(-200.0, 300, 37), np.random.default_rng(0).normal(0, 50, 14)
    near = knots_needed(knots, 0, 59)
    assert len(knots[near]) < 7
    assert baseline(knots[near], levels[near], 60) == pytest.approx(baseline(knots, levels, 60), abs=1e-3)


@pytest.mark.parametrize("hz", [50.0, 60.0, None])
def test_the_mains_frequency_is_found_or_absent(hz):
    uv = train(14, 250)[0][:, :3000] + np.random.default_rng(0).normal(0, 5, (3, 3000))
    uv += 10 * np.sin(2 * np.pi * (hz or 0) * np.arange(3000) / 250)
    assert find_frequency(uv.reshape(3, 6, 500).transpose(1, 0, 2), 250) == hz


def test_drifting_mains_and_its_harmonics_go_and_the_beat_stays():
    t = np.arange(1000) / 1000
    clean = beat(1000 * t - 380)
    mains = 200 * np.sin(2 * np.pi * 50.04 * t + 1) + 20 * np.sin(2 * np.pi * 150 * t)
    quiet = away_from_qrs(1000, 1000, np.array([380]))
    assert np.abs(hum(clean, 1000, 50, quiet)).max() < 0.1
    assert np.abs(hum(clean + mains, 1000, 50, quiet) - mains).max() < 2


@pytest.mark.parametrize("step_uv", [1 / 32, 5])
def test_a_cut_off_peak_is_clipped_and_a_quantised_one_is_not(step_uv):
    uv = np.round(train(2, 2000)[0] / step_uv) * step_uv
    assert np.isnan(faults.plateau_uv(uv, 2000)).all()
    levels = np.array([faults.plateau_uv(np.minimum(uv, [[450], [top], [450]]), 2000) for top in (450, 400)])
    assert faults.clipped(levels[:1]).tolist() == [[True, True, False]]
    assert faults.clipped(levels).tolist() == [[True, False, False]] * 2
