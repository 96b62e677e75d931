import numpy as np
import pytest

import bspm
from bspm.maps.surface import on_points
from tests.maps.known import study_of, times_ms

LAYOUT = bspm.read_layout("cardiag80")
ACTIVATION_MS = np.linspace(215.3, 271.9, 83)
RECOVERY_MS = np.linspace(520.6, 430.2, 83)


def fronts(rate_hz=1000.0, activation_ms=ACTIVATION_MS):
    """Each lead falls at its activation time, and rises slowly at its recovery time."""
    times = times_ms(rate_hz)
    uv = -600 * np.tanh((times - activation_ms[:, None]) / 6) + 200 * np.tanh(
        (times - RECOVERY_MS[:, None]) / 25
    )
    return study_of(uv, LAYOUT, rate_hz=rate_hz)


@pytest.mark.parametrize("rate_hz", [500, 2048])
@pytest.mark.parametrize(
    ("what", "expected"),
    [("activation", ACTIVATION_MS), ("recovery", RECOVERY_MS), ("ari", RECOVERY_MS - ACTIVATION_MS)],
)
def test_steepest_slopes_are_found_to_a_fraction_of_a_sample(what, expected, rate_hz):
    map = bspm.maps.isochronic(fronts(rate_hz), what)
    np.testing.assert_allclose(map.values, expected[:80], atol=0.05)
    assert (map.unit, map.signed) == ("ms", False)


def test_only_times_move_with_the_clock():
    study = fronts()
    np.testing.assert_allclose(bspm.maps.isochronic(study, "t_peak").values, 480 + np.arange(80))
    np.testing.assert_allclose(
        bspm.maps.isochronic(study, "t_peak", from_qrs=True).values, 279.75 + np.arange(80)
    )
    np.testing.assert_allclose(bspm.maps.isochronic(study, "qt", from_qrs=True).values, 380.5)


def test_a_lead_that_never_falls_has_no_activation_and_its_skin_no_value():
    uv = fronts().template.uv.copy()
    uv[22] *= -1
    map = bspm.maps.isochronic(study_of(uv, LAYOUT))
    assert np.flatnonzero(np.isnan(map.values)).tolist() == [22]
    assert np.flatnonzero(np.isnan(on_points(map, map.layout.unrolled))).tolist() == [22]


def test_a_jump_in_time_makes_no_peak_between_electrodes():
    map = bspm.maps.isochronic(fronts(activation_ms=np.where(np.arange(83) < 40, 220.0, 270.0)))
    between = on_points(map, np.column_stack([np.linspace(0, 1, 400), np.zeros(400)]))
    assert (between.min(), between.max()) == pytest.approx((220, 270), abs=0.01)


@pytest.mark.parametrize(("what", "message"), [("q_peak", "No electrode"), ("activate", "'activation'")])
def test_a_measure_that_cannot_be_mapped_is_named(what, message):
    with pytest.raises(bspm.BspmError, match=message):
        bspm.maps.isochronic(fronts(), what)
