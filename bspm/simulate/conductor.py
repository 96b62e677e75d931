"""The potentials that current dipoles make on the skin of a uniform conductor, by boundary elements.

Barnard, Duck and Lynn (1967), collocated at the vertices: with w[i, j] the solid angle that the skin
round vertex j subtends at vertex i, sum_j w[i, j] (v[i] - v[j]) = 4 pi v_unbounded[i].
"""

import numpy as np

from bspm.model.arrays import Floats, Ints

CONDUCTIVITY_S_PER_M = 0.2  # the usual mean for a thorax
_ROWS_AT_ONCE = 32  # keeps the solid angles' temporaries in the cache


class Conductor:
    """A closed mesh in millimetres, wound counter-clockwise as seen from outside."""

    def __init__(self, vertices_mm: Floats, faces: Ints) -> None:
        self.vertices_mm = vertices_mm
        angles = _vertex_angles(vertices_mm, faces)
        # A potential is defined only up to a constant: the last term picks one.
        system = np.diag(angles.sum(axis=1)) - angles + 1 / len(angles)
        solution = 4 * np.pi * np.linalg.inv(system)
        # Flat skin doubles the unbounded potential. What the body's shape adds to that is smooth even
        # right over the heart, so only that part is interpolated between the vertices.
        remainder = solution - 2 * np.eye(len(angles))
        basis = self._spline_basis(vertices_mm)
        constraints = np.pad(basis[:, -4:].T, [(0, 0), (0, 4)])
        self._spline = np.linalg.solve(np.vstack([basis, constraints]), np.pad(remainder, [(0, 4), (0, 0)]))

    def lead_field(self, skin_mm: Floats, sources_mm: Floats) -> Floats:
        """µV per µA·m, as points on the skin x sources x the dipole's three components."""
        at_vertices = _unbounded(self.vertices_mm, sources_mm).reshape(len(self.vertices_mm), -1)
        remainder = self._spline_basis(skin_mm) @ (self._spline @ at_vertices)
        return 2 * _unbounded(skin_mm, sources_mm) + remainder.reshape(len(skin_mm), -1, 3)

    def _spline_basis(self, points_mm: Floats) -> Floats:
        """Cubic radial functions and a plane, in decimetres to keep the system well scaled."""
        points, centres = points_mm / 100, self.vertices_mm / 100
        distances = np.linalg.norm(points[:, None] - centres, axis=2)
        return np.column_stack([distances**3, points, np.ones(len(points))])


def _unbounded(points_mm: Floats, sources_mm: Floats) -> Floats:
    apart_m = (points_mm[:, None] - sources_mm) / 1000
    distances_m = np.linalg.norm(apart_m, axis=2, keepdims=True)
    return apart_m / (4 * np.pi * CONDUCTIVITY_S_PER_M * distances_m**3)


def _vertex_angles(vertices: Floats, faces: Ints) -> Floats:
    """Each triangle's solid angle from each vertex, shared equally among its corners."""
    angles = np.zeros((len(vertices), len(vertices)))
    for first in range(0, len(vertices), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        thirds = _solid_angles(vertices[rows], vertices, faces) / 3
        for row, third in zip(angles[rows], thirds, strict=True):
            row[:] = np.bincount(faces.ravel(), np.repeat(third, 3), len(vertices))
    return angles


def _solid_angles(points: Floats, vertices: Floats, faces: Ints) -> Floats:
    """Points x triangles (van Oosterom and Strackee 1983); zero from a triangle's own corners."""
    rays = vertices.T[:, None] - points.T[:, :, None]
    lengths = np.sqrt((rays**2).sum(axis=0))
    a, b, c = (rays[:, :, corner] for corner in faces.T)
    la, lb, lc = (lengths[:, corner] for corner in faces.T)
    corners = vertices[faces]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    volume = (a * normals.T[:, None]).sum(axis=0)
    spread = la * lb * lc + (a * b).sum(axis=0) * lc + (a * c).sum(axis=0) * lb + (b * c).sum(axis=0) * la
    return np.where(la * lb * lc > 0, 2 * np.arctan2(volume, spread), 0)
