"""Measures of a triangle mesh, and the way from unrolled coordinates to its skin."""

import numpy as np

from bspm.geometry.trunk import GIRTH_MM, turn_between
from bspm.model.arrays import Floats, Ints
from bspm.model.layout import Torso

_PAIRS_AT_ONCE = 2_000_000  # bounds the memory of a search for the nearest point
_FACES_TRIED = 12  # round the nearest vertex


def points_on(torso: Torso, unrolled_points: Floats) -> Floats:
    """Points x 3 on the skin, for points x (turn, height)."""
    corners, weights = locate(torso, unrolled_points)
    return np.einsum("pc,pcx->px", weights, torso.vertices_mm[corners])


def locate(torso: Torso, unrolled_points: Floats) -> tuple[Ints, Floats]:
    """The three vertices round each point, and their weights. A point off the mesh goes to its edge."""
    points = np.asarray(unrolled_points, float).reshape(-1, 2)
    closest = nearest(on_cylinder(points), on_cylinder(torso.unrolled))[0]
    corners = torso.faces[_faces_round(torso, closest)]  # points x faces x 3
    u = turn_between(points[:, 0, None, None], torso.unrolled[corners, 0]) * GIRTH_MM
    v = torso.unrolled[corners, 1] - points[:, 1, None, None]
    areas = u[..., [1, 2, 0]] * v[..., [2, 0, 1]] - u[..., [2, 0, 1]] * v[..., [1, 2, 0]]
    whole = areas.sum(axis=2, keepdims=True)
    usable = (np.abs(whole) > 1e-9) & (np.ptp(u, axis=2, keepdims=True) < GIRTH_MM / 2)
    at_vertex = corners == closest[:, None, None]
    weights = np.where(usable, np.maximum(areas / np.where(usable, whole, 1), 0), at_vertex) + 1e-12
    weights /= weights.sum(axis=2, keepdims=True)
    best = np.hypot((weights * u).sum(axis=2), (weights * v).sum(axis=2)).argmin(axis=1)
    rows = np.arange(len(points))
    return corners[rows, best], weights[rows, best]


def normals(torso: Torso) -> Floats:
    """The outward unit vector at each vertex."""
    summed = _sum_at_vertices(torso, face_vectors(torso.vertices_mm, torso.faces))
    return summed / np.maximum(np.linalg.norm(summed, axis=1, keepdims=True), 1e-12)


def vertex_areas(torso: Torso) -> Floats:
    """Each vertex's share of the skin, in mm²."""
    areas = np.linalg.norm(face_vectors(torso.vertices_mm, torso.faces), axis=1, keepdims=True)
    return _sum_at_vertices(torso, areas)[:, 0] / 3


def face_vectors(vertices: Floats, faces: Ints) -> Floats:
    """Each triangle's normal times its area."""
    a, b, c = vertices[faces.T]
    return np.cross(b - a, c - a) / 2


def edges(faces: Ints) -> tuple[Ints, Ints]:
    """The start and end of each side of each triangle."""
    return faces.ravel(), faces[:, [1, 2, 0]].ravel()


def distances(a: Floats, b: Floats) -> Floats:
    """Between each point of `a` and each of `b`."""
    squared = a @ (-2 * b.T)
    squared += (a**2).sum(axis=1)[:, None]
    squared += (b**2).sum(axis=1)
    return np.sqrt(np.maximum(squared, 0, out=squared), out=squared)


def nearest(points: Floats, among: Floats) -> tuple[Ints, Floats]:
    """For each point, the row of the closest of `among`, and the distance to it."""
    lifted = np.column_stack([-2 * among, (among**2).sum(axis=1)]).T
    blocks = np.array_split(points, len(points) * len(among) // _PAIRS_AT_ONCE + 1)
    rows = np.concatenate([(np.column_stack([b, np.ones(len(b))]) @ lifted).argmin(axis=1) for b in blocks])
    return rows, np.linalg.norm(points - among[rows], axis=1)


def on_cylinder(unrolled: Floats) -> Floats:
    angle, radius = 2 * np.pi * unrolled[:, 0], GIRTH_MM / (2 * np.pi)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), unrolled[:, 1]])


def _faces_round(torso: Torso, vertices: Ints) -> Ints:
    """Vertices x faces that meet there, repeated to fill the row."""
    order = np.argsort(torso.faces.ravel(), kind="stable")
    counts = np.bincount(torso.faces.ravel(), minlength=len(torso.vertices_mm))
    first = (counts.cumsum() - counts)[vertices, None]
    return (
        order.take(first + np.arange(_FACES_TRIED) % np.maximum(counts[vertices, None], 1), mode="clip") // 3
    )


def _sum_at_vertices(torso: Torso, per_face: Floats) -> Floats:
    corners, n = torso.faces.ravel(), len(torso.vertices_mm)
    return np.column_stack([np.bincount(corners, np.repeat(column, 3), n) for column in per_face.T])
