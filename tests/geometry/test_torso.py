import numpy as np
import pytest

from bspm.geometry.landmarks import SITES
from bspm.geometry.standard import standard_areas_mm2, standard_layout, standard_neighbours
from bspm.geometry.surface import edges, face_vectors, points_on
from bspm.geometry.torso import HEART_MM, heart_centre, standard_torso
from bspm.geometry.trunk import GIRTH_MM, trunk_distance, trunk_points, turn_between, unroll


def ring(height_mm, count=400):
    return np.column_stack([np.arange(count) / count, np.full(count, height_mm)])


@pytest.mark.parametrize("coarse", [False, True])
def test_the_torso_is_one_closed_surface_wound_outward(coarse):
    torso = standard_torso(coarse=coarse)
    start, end = edges(torso.faces)
    sides = set(zip(start.tolist(), end.tolist(), strict=True))
    assert len(sides) == len(start)
    assert sides == {(b, a) for a, b in sides}
    assert len(torso.vertices_mm) - len(sides) / 2 + len(torso.faces) == 2  # Euler: a sphere
    vectors = face_vectors(torso.vertices_mm, torso.faces)
    litres = (vectors * torso.vertices_mm[torso.faces[:, 0]]).sum() / 3e6
    assert 20 < litres < 32
    assert np.linalg.norm(vectors, axis=1).min() > 1


def test_it_has_a_neck_shoulders_a_waist_and_hips():
    vertices = standard_torso().vertices_mm
    neck, shoulders, chest, waist, hips = (
        np.ptp(vertices[np.abs(vertices[:, 2] - z) < 14, 0]) for z in (225, 100, -45, -190, -285)
    )
    assert 2.3 * neck < waist < min(chest, hips) <= max(chest, hips) < 0.8 * shoulders


def test_a_turn_is_a_share_of_the_way_round_the_chest():
    points = trunk_points(ring(0))
    steps = np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1)
    assert steps == pytest.approx(GIRTH_MM / len(points), rel=0.005)
    right, front, left, back = points[::100]
    assert right[0] < -150 < 150 < left[0]
    assert front[1] < -100 < 100 < back[1]


def test_unrolling_finds_the_place_again():
    places = np.vstack([ring(height, 37) for height in range(-280, 230, 30)])
    found = unroll(trunk_points(places))
    assert np.abs(turn_between(found[:, 0], places[:, 0])).max() < 1e-3
    assert found[:, 1] == pytest.approx(places[:, 1], abs=0.1)


def test_the_skin_follows_the_trunk_within_its_relief():
    places = np.vstack([ring(height, 53) for height in (-250, -120, -40, 10)])
    apart = np.linalg.norm(points_on(standard_torso(), places) - trunk_points(places), axis=1)
    assert 3 < apart.max() < 16


def test_the_chest_sites_run_from_the_sternum_to_the_left_side():
    sites = points_on(standard_torso(), np.array([SITES[f"V{n}"] for n in range(1, 7)]))
    assert sites[0, 0] == pytest.approx(-sites[1, 0], abs=1)
    assert (np.diff(sites[:, 0]) > 0).all()
    assert sites[3, 2] == pytest.approx(sites[5, 2], abs=3)


def test_the_heart_is_inside_at_the_front_left():
    centre = heart_centre(standard_torso())
    assert centre == pytest.approx(HEART_MM, abs=5)
    assert trunk_distance(centre) < -60


def test_the_standard_points_share_out_the_skin():
    layout, areas = standard_layout(), standard_areas_mm2()
    assert areas[layout.unrolled[:, 1] == 0].sum() == pytest.approx(22 * GIRTH_MM, rel=0.03)
    one, other = layout.xyz_mm[standard_neighbours().T]
    assert np.median(np.linalg.norm(one - other, axis=1)) == pytest.approx(22, abs=2)
