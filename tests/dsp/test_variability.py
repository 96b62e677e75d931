import numpy as np
import pytest

from bspm.dsp.rr_artefacts import correct
from bspm.dsp.variability import MEASURES, running_mean, variability


def series(rr_ms, classes=None):
    rr_ms = np.r_[np.nan, rr_ms]
    times = np.cumsum(np.nan_to_num(rr_ms, nan=60_000)) / 1000
    return correct(times, rr_ms, np.zeros(len(rr_ms), int) if classes is None else np.r_[0, classes])


def modulated(seconds, **amplitudes_ms):
    hz = {"vlf": 0.02, "lf": 0.1, "hf": 0.25}
    time_s, rr_ms = 0.0, []
    while time_s < seconds:
        rr_ms.append(
            800 + sum(a * np.sin(2 * np.pi * hz[band] * time_s) for band, a in amplitudes_ms.items())
        )
        time_s += rr_ms[-1] / 1000
    return np.array(rr_ms)


def test_a_sine_in_each_band_gives_half_its_amplitude_squared():
    found = variability(series(modulated(900, vlf=20, lf=30, hf=15))).values
    assert [found["vlf_ms2"], found["lf_ms2"], found["hf_ms2"]] == pytest.approx([200, 450, 112.5], rel=0.06)
    assert found["lf_hf_ratio"] == pytest.approx(4, rel=0.06)
    assert found["sdnn_ms"] ** 2 == pytest.approx(762.5, rel=0.02)


def test_the_measures_in_time_of_a_series_worked_by_hand():
    found = variability(series([800, 850, 910, 850] * 10 + [800])).values
    assert found["rmssd_ms"] == pytest.approx(np.sqrt((50**2 + 60**2) / 2))
    assert found["pnn50_percent"] == 50


def test_sdann_is_the_sd_of_five_minute_means():
    found = variability(series([1000] * 300 + [750] * 400 + [500] * 600)).values
    assert found["sdann_ms"] == pytest.approx(250, rel=0.01)


def test_nothing_is_measured_across_a_break():
    both = series([1000] * 50 + [np.nan] + [600] * 80)
    found = variability(both)
    assert found.values["rmssd_ms"] == 0
    assert "without a break" in found.absent["hf_ms2"]
    assert set(running_mean(both, 25)) == {1000, 600}


def test_interpolated_intervals_stay_out_of_the_measures_in_time():
    rr_ms, classes = np.array([800.0, 860] * 30), np.zeros(60, int)
    rr_ms[20:22], classes[20] = (500, 1160), 1
    assert variability(series(rr_ms, classes)).values["rmssd_ms"] == pytest.approx(60)


@pytest.mark.parametrize(
    ("seconds", "absent"),
    [
        (0, set(MEASURES)),
        (5, set(MEASURES) - {"mean_nn_ms"}),
        (50, {"hf_ms2", "lf_ms2", "lf_hf_ratio", "vlf_ms2", "sdann_ms"}),
        (100, {"lf_ms2", "lf_hf_ratio", "vlf_ms2", "sdann_ms"}),
        (250, {"vlf_ms2", "sdann_ms"}),
        (400, {"sdann_ms"}),
        (620, set()),
    ],
)
def test_a_measure_that_needs_a_longer_recording_is_absent_with_its_reason(seconds, absent):
    found = variability(series(modulated(seconds, lf=20, hf=20)))
    assert set(found.absent) == absent
    assert set(found.values) == set(MEASURES) - absent
    assert all(reason.startswith("needs") for reason in found.absent.values())
