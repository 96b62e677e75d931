import numpy as np
import pytest

from bspm.dsp.fast_qt import qt_limits
from bspm.dsp.leads import FRANK
from bspm.geometry.builtin import builtin_layout
from bspm.model.settings.waves import WaveSettings
from bspm.simulate.recording import simulate


def measured(bpm, *, heart="normal", rate_hz=1000):
    """The error of QT in ms, the true gap from T to the next P, and whether they are said to touch."""
    options = {"rhythm": "regular", "noise": 0, "breathing": 0, "seconds": 6}
    simulation = simulate(builtin_layout("frank7"), heart=heart, bpm=bpm, rate_hz=rate_hz, **options)
    truth, rr_ms = simulation.truth, 60_000 / bpm
    uv = FRANK @ simulation.recording.read()
    limits = qt_limits(uv, rate_hz, fiducial=truth.times_s[2] * rate_hz, rr_ms=rr_ms, settings=WaveSettings())
    qt_ms = (limits.t_offset - limits.qrs_onset) * 1000 / rate_hz
    return qt_ms - truth.qt_ms[2], rr_ms - truth.qt_ms[2] - truth.pr_ms[2], limits.touches_p


@pytest.mark.parametrize("rate_hz", [250, 2048])
@pytest.mark.parametrize("bpm", [50, 100, 135, 145])
def test_qt_is_right_however_near_the_next_p_is(bpm, rate_hz):
    error_ms, gap_ms, touches_p = measured(bpm, rate_hz=rate_hz)
    assert gap_ms > 0
    assert abs(error_ms) <= 10
    assert not touches_p


@pytest.mark.parametrize(("heart", "bpm"), [("lbbb", 135), ("lbbb", 145), ("lbbb", 160), ("rbbb", 150)])
def test_a_p_wave_on_the_fall_of_t_is_reported(heart, bpm):
    _, gap_ms, touches_p = measured(bpm, heart=heart)
    assert gap_ms < -20
    assert touches_p


def test_a_flat_signal_has_no_qt():
    limits = qt_limits(np.zeros((3, 1000)), 1000, fiducial=400, rr_ms=800, settings=WaveSettings())
    assert np.isnan(limits.t_offset)


def test_a_notch_does_not_end_the_t_wave():
    ms = np.arange(-500, 900.0)
    waves = [(1200, 0, 14), (320, 230, 42), (230, 320, 42)]
    uv = np.outer(
        [1, 0.5, -0.3], sum(size * np.exp(-(((ms - at) / width) ** 2)) for size, at, width in waves)
    )
    limits = qt_limits(uv, 1000, fiducial=500, rr_ms=1100, settings=WaveSettings())
    assert 370 < ms[0] + limits.t_offset < 430
