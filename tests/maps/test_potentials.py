from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bspm
from bspm.maps.choice import MapChoice
from bspm.maps.electrodes import error_map
from bspm.maps.intervals import INTERVALS, span_ms
from bspm.model.points import POINTS
from tests.maps.known import LIMITS_MS, dipole_study, study_of, times_ms

LAYOUT = bspm.read_layout("cardiag80")
GAINS = np.arange(1.0, 84)


def ramp(rate_hz=1000.0, **options):
    """Each lead rises by its gain in µV every millisecond."""
    return study_of(np.outer(GAINS, times_ms(rate_hz)), LAYOUT, rate_hz=rate_hz, **options)


@pytest.mark.parametrize("rate_hz", [250, 1000, 2048])
def test_immediate_reads_between_samples(rate_hz):
    map = bspm.maps.immediate(ramp(rate_hz), 233.37)
    np.testing.assert_allclose(map.values, 233.37 * GAINS[:80])
    assert (map.unit, map.detail) == ("µV", "233.4 ms, 33.1 ms after QRS onset")


def test_limb_electrodes_are_no_part_of_a_map():
    assert bspm.maps.integral(ramp()).labels == tuple(map(str, range(1, 81)))


@pytest.mark.parametrize("rate_hz", [250, 2048])
@pytest.mark.parametrize(
    ("name", "start", "end"),
    [
        ("p", 50.3, 150),
        ("q", 200.25, 240.25),
        ("qrs", 200.25, 290.5),
        ("st", 290.5, 290.5 + 3 / 8 * 290.25),
        ("st80", 290.5, 370.5),
        ("ST-T", 290.5, 580.75),
        ("QRST", 200.25, 580.75),
        ((12.2, 12.7), 12.2, 12.7),
    ],
)
def test_integral_of_a_ramp_is_exact(name, start, end, rate_hz):
    map = bspm.maps.integral(ramp(rate_hz), name)
    np.testing.assert_allclose(map.values, GAINS[:80] * (end**2 - start**2) / 2 / 1000)
    assert map.unit == "mV·ms"


@given(st.lists(st.floats(0, 700).map(lambda ms: round(ms, 2)), min_size=3, max_size=3, unique=True))
def test_neighbouring_intervals_add_up(limits):
    noise = study_of(np.random.default_rng(0).normal(0, 500, (83, 701)), LAYOUT)
    a, b, c = sorted(limits)
    parts = bspm.maps.integral(noise, (a, b)).values + bspm.maps.integral(noise, (b, c)).values
    np.testing.assert_allclose(parts, bspm.maps.integral(noise, (a, c)).values, atol=1e-9)


def test_qrst_is_qrs_plus_stt(study):
    qrs, stt, qrst = (bspm.maps.integral(study, name).values for name in ("qrs", "stt", "qrst"))
    np.testing.assert_allclose(qrs + stt, qrst, atol=1e-9)


@pytest.mark.parametrize(("leads_with_q", "end_ms"), [(80, 225.25), (66, 240.25)])
def test_q_zone_ends_with_q_only_where_nearly_all_leads_have_one(leads_with_q, end_ms):
    since_onset = np.clip(times_ms() - LIMITS_MS["qrs_onset"], 0, 50)
    study = study_of(np.outer(GAINS, -np.sin(2 * np.pi * since_onset / 50)), LAYOUT)
    points = study.waves.per_lead_ms.copy()
    points[:leads_with_q, POINTS.index("q_peak")] = 212.75
    study = replace(study, waves=replace(study.waves, per_lead_ms=points))
    assert span_ms(study, "q") == pytest.approx((200.25, end_ms), abs=0.01)


def test_standard_error_is_the_root_sum_of_squares_over_the_sets():
    scatter_uv = np.multiply.outer([3, -4], np.ones((83, 701))).astype(np.float16)
    study = ramp(scatter_uv=scatter_uv)
    np.testing.assert_allclose(bspm.maps.immediate(study, 100.5).standard_error, 5)
    np.testing.assert_allclose(error_map(bspm.maps.integral(study, (100, 300))).values, 1)
    with pytest.raises(bspm.BspmError, match="no standard error"):
        error_map(bspm.maps.integral(ramp()))


def test_a_choice_counts_from_qrs_onset_when_asked():
    study = dipole_study()
    assert MapChoice(kind="immediate").marked_ms(study) == (245,)
    assert MapChoice(kind="immediate", time_ms=10, from_qrs=True).marked_ms(study) == (210.25,)
    assert MapChoice(interval=(0, 40), from_qrs=True).marked_ms(study) == (200.25, 240.25)


@pytest.mark.parametrize(
    ("interval", "message"),
    [
        ("qrz", "did you mean 'qrs'"),
        ((300, 200), "must end after it starts"),
        ((0, 900), "outside the averaged beat"),
        ((float("nan"), 100), "outside the averaged beat"),
        (5, "a name or"),
    ],
)
def test_a_bad_interval_is_named(interval, message):
    with pytest.raises(bspm.BspmError, match=message):
        bspm.maps.integral(ramp(), interval)


def test_an_absent_wave_is_never_guessed():
    study = ramp(limits_ms={"qrs_onset": 200, "qrs_offset": 290})
    for name in INTERVALS.keys() - {"q", "qrs", "st80"}:
        with pytest.raises(bspm.BspmError, match=r"No [pt]_\w+ was found"):
            bspm.maps.integral(study, name)


def test_a_map_needs_a_layout():
    with pytest.raises(bspm.BspmError, match="--layout"):
        bspm.maps.immediate(replace(ramp(), layout=None), 10)
