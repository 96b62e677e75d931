"""The potentials that current dipoles make on the skin of a uniform conductor, by boundary elements.

Barnard, Duck and Lynn (1967), collocated at the vertices: with w[i, j] the solid angle that the skin
round vertex j subtends at vertex i, sum_j w[i, j] (v[i] - v[j]) = 4 pi v_unbounded[i].
"""

import numpy as np

from bspm.geometry.surface import distances
from bspm.model.arrays import Floats, Ints

CONDUCTIVITY_S_PER_M = 0.2  # the usual mean for a thorax
_TRIANGLES_AT_ONCE = 32  # keeps the solid angles' temporaries in the cache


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
        return np.column_stack([distances(points, centres) ** 3, points, np.ones(len(points))])


def _unbounded(points_mm: Floats, sources_mm: Floats) -> Floats:
    apart_m = (points_mm[:, None] - sources_mm) / 1000
    distances_m = np.linalg.norm(apart_m, axis=2, keepdims=True)
    return apart_m / (4 * np.pi * CONDUCTIVITY_S_PER_M * distances_m**3)


def _vertex_angles(vertices: Floats, faces: Ints) -> Floats:
    """The triangles' solid angles from each vertex (van Oosterom and Strackee 1983), a third to a corner."""
    lengths = distances(vertices, vertices)
    np.fill_diagonal(lengths, 0)
    corners = vertices[faces]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    angles = np.zeros_like(lengths)
    for face, corner, normal in zip(*map(_pieces, (faces, corners, normals)), strict=True):
        a, b, c = lengths[face.T]  # triangles x vertices
        ab, bc, ca = lengths[face, np.roll(face, -1, axis=1)].T[..., None] ** 2
        volume = (corner[:, 0] * normal).sum(axis=1, keepdims=True) - normal @ vertices.T
        # The rays' scalar products follow from their lengths by the law of cosines.
        spread = ((a + b) * (b + c) * (c + a) - ab * c - bc * a - ca * b) / 2
        thirds = np.where(a * b * c > 0, 2 / 3 * np.arctan2(volume, spread), 0)
        for triangle, third in zip(face, thirds, strict=True):
            angles[triangle] += third
    return angles.T


def _pieces(array: np.ndarray) -> list[np.ndarray]:
    return np.array_split(array, len(array) // _TRIANGLES_AT_ONCE + 1)
