"""Check a user's mesh, and wind its triangles counter-clockwise as seen from outside."""

import numpy as np

from bspm.geometry.surface import edges, face_vectors
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.errors import InputError

MOST_TRIANGLES = 500_000


def checked_mesh(name: str, vertices: Floats, faces: Ints) -> tuple[Floats, Ints]:
    """The mesh without unused vertices and collapsed triangles."""
    vertices, faces = np.asarray(vertices, float), np.asarray(faces, int)
    what = f"The torso mesh of {name}"
    if vertices.ndim != 2 or faces.ndim != 2 or vertices.shape[1] != 3 or faces.shape[1] != 3:
        raise InputError(
            f"{what} must be points x 3 and triangles x 3, but is {vertices.shape} and {faces.shape}."
        )
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    if not 0 < len(faces) <= MOST_TRIANGLES:
        raise InputError(f"{what} has {len(faces):,} triangles: give one with 1 to {MOST_TRIANGLES:,}.")
    if faces.min() < 0 or faces.max() >= len(vertices):
        raise InputError(
            f"{what} has triangles on points that it lacks: check that its files belong together."
        )
    used = np.bincount(faces.ravel(), minlength=len(vertices)) > 0
    if not np.isfinite(vertices[used]).all():
        raise InputError(f"{what} has points that are not numbers: mend or remove them.")
    return vertices[used], (used.cumsum() - 1)[faces]


def wound_outward(vertices: Floats, faces: Ints) -> tuple[Ints, int]:
    """The faces, and how many of them had to be turned over."""
    start, end = edges(faces)
    consistent = len(np.unique(start * len(vertices) + end)) == len(start)
    flip, piece = (np.zeros(len(faces), bool), np.zeros(len(faces), int)) if consistent else _agree(faces)
    volumes = (face_vectors(vertices, faces) * (vertices[faces[:, 0]] - vertices.mean(axis=0))).sum(axis=1)
    flip ^= np.bincount(piece, np.where(flip, -volumes, volumes))[piece] < 0
    return np.where(flip[:, None], faces[:, ::-1], faces), int(flip.sum())


def _agree(faces: Ints) -> tuple[Mask, Ints]:
    """Which faces to turn over so that neighbours agree, and the connected piece of each."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    start, end = edges(faces)
    keys = np.minimum(start, end) * (faces.max() + 1) + np.maximum(start, end)
    order = np.argsort(keys)
    shared = keys[order[1:]] == keys[order[:-1]]
    one, other = order[:-1][shared], order[1:][shared]
    # A graph of both sides of every face, in which sides that agree are joined.
    n, clash = len(faces), start[one] == start[other]
    rows = np.concatenate([one // 3, one // 3 + n])
    columns = np.concatenate([other // 3 + n * clash, other // 3 + n * ~clash])
    side = connected_components(
        coo_array((np.ones(len(rows)), (rows, columns)), (2 * n, 2 * n)), directed=False
    )[1]
    return side[:n] > side[n:], np.minimum(side[:n], side[n:])
