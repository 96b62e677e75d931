import numpy as np
import pytest
from scipy.spatial import ConvexHull

from bspm.geometry.builtin import builtin_layout
from bspm.geometry.winding import wound_outward
from bspm.simulate.body import Body
from bspm.simulate.conductor import CONDUCTIVITY_S_PER_M, Conductor

RADIUS_MM = 150


def on_sphere(count):
    z, angle = 1 - (2 * np.arange(count) + 1) / count, np.arange(count) * np.pi * (3 - np.sqrt(5))
    return RADIUS_MM * np.column_stack(
        [np.sqrt(1 - z**2) * np.cos(angle), np.sqrt(1 - z**2) * np.sin(angle), z]
    )


def sphere_field(skin_mm, source_mm):
    """The gradient of the Neumann function of an insulated sphere, in µV per µA·m."""
    outward, apart = skin_mm / RADIUS_MM, (skin_mm - source_mm) / 1000
    distance = np.linalg.norm(apart, axis=1, keepdims=True)
    along = (apart * outward).sum(axis=1, keepdims=True)
    boundary = (apart / distance + outward) / (RADIUS_MM / 1000 * (distance + along))
    return (2 * apart / distance**3 + boundary) / (4 * np.pi * CONDUCTIVITY_S_PER_M)


def sphere_error(n_vertices, eccentricity):
    """The relative RMS error of the worst of three dipoles, at electrodes that lie between the vertices."""
    vertices, skin = on_sphere(n_vertices), on_sphere(301)
    faces, _ = wound_outward(vertices, ConvexHull(vertices).simplices)
    source = eccentricity * RADIUS_MM * np.array([2, -1, 2]) / 3
    found, true = Conductor(vertices, faces).lead_field(skin, source[None])[:, 0], sphere_field(skin, source)
    return ((found - true).std(axis=0) / true.std(axis=0)).max()


def test_the_yardstick_triples_the_unbounded_potential_of_a_central_dipole():
    field = sphere_field(np.array([[0, 0, RADIUS_MM]]), np.zeros(3))
    assert field[0] == pytest.approx([0, 0, 3 / (4 * np.pi * CONDUCTIVITY_S_PER_M * 0.15**2)])


@pytest.mark.parametrize("eccentricity", [0, 0.4, 0.7])
def test_a_dipole_in_a_sphere_gives_the_analytic_potentials(eccentricity):
    error = sphere_error(800, eccentricity)
    print(f"eccentricity {eccentricity}: {100 * error:.2f} %")
    assert error < 0.01


def test_a_finer_sphere_is_nearer_the_answer():
    assert sphere_error(600, 0.5) < 0.6 * sphere_error(150, 0.5)


def test_franks_leads_point_along_their_own_axes():
    _, frank = Body(builtin_layout("standard10")).maps(np.zeros((3, 3)), np.eye(3))
    assert (np.diag(frank) / np.linalg.norm(frank, axis=1) > np.cos(np.radians(15))).all()
    assert np.diag(frank).max() < 1.4 * np.diag(frank).min()
