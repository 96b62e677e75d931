import numpy as np
import pytest

from bspm.dsp import leads
from bspm.dsp.loops import azimuth_deg, elevation_deg, loop

PHASE = np.linspace(0, 2 * np.pi, 101)
LEFT, FEET, BACK = np.eye(3)


def of(xyz_uv, span_ms=(0, 100)):
    return loop(xyz_uv, 1000, span_ms, smoothing_ms=8)


def test_an_ellipse_has_its_geometry():
    found = of(np.outer(LEFT, 600 * (1 - np.cos(PHASE))) - np.outer(BACK, 300 * np.sin(PHASE)))
    assert found.integral_mv_ms == pytest.approx([60, 0, 0], abs=1e-9)
    assert (*found.peak_uv, found.peak_ms) == pytest.approx((1200, 0, 0, 50), abs=1e-9)
    assert found.area_mv2 == pytest.approx(np.pi * 0.6 * 0.3, rel=0.002)
    assert found.length_mv == pytest.approx(2.9065, rel=0.002)  # Ramanujan's perimeter
    assert found.peak_speed_mv_s == pytest.approx(2 * np.pi * 0.6 / 0.1, rel=0.005)
    assert (found.planarity, found.roundness) == pytest.approx((1, 0.5), abs=0.01)
    # Front, left, back: counter-clockwise from above, as in a healthy heart. So the normal points up.
    assert [found.rotation(plane) for plane in ("horizontal", "frontal")] == ["counter-clockwise", "linear"]
    assert found.normal == pytest.approx(-FEET)


@pytest.mark.parametrize(("plane", "right", "up"), [("frontal", LEFT, -FEET), ("sagittal", BACK, -FEET)])
def test_the_sense_of_rotation_is_that_of_the_drawn_plane(plane, right, up):
    circle = np.outer(right, np.cos(PHASE)) + np.outer(up, np.sin(PHASE))
    eight = np.outer(right, np.sin(PHASE)) + np.outer(up, np.sin(2 * PHASE))
    senses = [of(each).rotation(plane) for each in (circle, circle[:, ::-1], eight)]
    assert senses == ["counter-clockwise", "clockwise", "figure of eight"]
    assert of(1000 * eight).area_mv2 == pytest.approx(8 / 3, rel=0.005)


def test_limits_may_fall_between_samples():
    assert of(np.full((3, 101), 1000.0), (10.25, 50.5)).integral_mv_ms == pytest.approx([40.25] * 3)


def test_azimuth_and_elevation():
    assert [azimuth_deg(each) for each in (LEFT, BACK, -BACK)] == [0, 90, -90]
    assert [elevation_deg(each) for each in (FEET, LEFT, -FEET)] == [0, 90, 180]
    assert np.isnan(azimuth_deg(FEET))


def test_the_matrices_agree_with_their_published_properties():
    assert leads.FRANK.sum(axis=1) == pytest.approx([0, 0, 0], abs=1e-12)  # no reference matters
    published_y = [0.0572, -0.0190, -0.1064, -0.0220, 0.0409, 0.0483, -0.2274, 0.8865]
    assert leads.INVERSE_DOWER[1] == pytest.approx(published_y, abs=1e-4)
