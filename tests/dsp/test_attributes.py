import numpy as np
import pytest

from bspm.dsp.attributes import attributes, named_by_sign

POINTS_MS = {
    "p_onset": 100,
    "p_peak": 150,
    "p_offset": 200,
    "qrs_onset": 260,
    "q_peak": 270,
    "r_peak": 300,
    "s_peak": 330,
    "qrs_offset": 350,
    "t_onset": 450,
    "t_peak": 550,
    "t_offset": 660,
}
CORNERS_UV = [0, 120, 0, 0, -100, 1000, -500, 0, 0, -300, 0]


def measured(rate_hz, rr_ms=640.0, without=()):
    """A beat of straight lines on an offset of 20 mV."""
    uv = 20_000 + np.interp(np.arange(rate_hz) * 1000 / rate_hz, list(POINTS_MS.values()), CORNERS_UV)
    points = {k: np.array([np.nan if k in without else ms * rate_hz / 1000]) for k, ms in POINTS_MS.items()}
    return {name: values[0] for name, values in attributes(uv, rate_hz, points, np.array([rr_ms])).items()}


@pytest.mark.parametrize("rate_hz", [500, 16_000])
def test_a_beat_drawn_with_a_ruler(rate_hz):
    assert measured(rate_hz) == pytest.approx(
        {
            "p_amplitude_uv": 120,
            "r_amplitude_uv": 1000,
            "t_amplitude_uv": -300,
            "p_duration_ms": 100,
            "qrs_duration_ms": 90,
            "t_duration_ms": 210,
            "pr_ms": 160,
            "p_to_r_peak_ms": 200,
            "s_duration_ms": 30,
            "st_ms": 100,
            "qt_ms": 400,
            "qtc_bazett_ms": 500,
            "qtc_fridericia_ms": 464.159,
        },
        abs=1e-3,
    )


def test_what_rests_on_a_missing_wave_or_interval_is_missing():
    found = measured(1000, rr_ms=np.nan, without=("p_onset", "p_peak", "p_offset", "s_peak"))
    assert {name for name, value in found.items() if np.isnan(value)} == {
        "p_amplitude_uv",
        "p_duration_ms",
        "pr_ms",
        "p_to_r_peak_ms",
        "s_duration_ms",
        "qtc_bazett_ms",
        "qtc_fridericia_ms",
    }


@pytest.mark.parametrize(
    ("heights", "named"),
    [
        ([-1, 9, -3], [30, 40, 50]),  # qRs
        ([3, -9, 0], [np.nan, 30, 40]),  # rS
        ([0, -9, 3], [40, 50, np.nan]),  # Qr
        ([1, -9, 3], [40, 50, np.nan]),  # rSR', named from its taller R
        ([0, -9, 0], [40, np.nan, np.nan]),  # QS
    ],
)
def test_r_is_the_upward_deflection(heights, named):
    uv = np.zeros(100)
    uv[[30, 40, 50]] = heights
    peaks = dict(
        zip(("q_peak", "r_peak", "s_peak"), np.where(heights, [30, 40, 50], np.nan)[:, None], strict=True)
    )
    found = named_by_sign(uv, 1000, peaks | {"qrs_onset": np.array([25.0])})
    assert [found[name][0] for name in peaks] == pytest.approx(named, nan_ok=True)
