"""Interpolation that minimises the surface Laplacian over all of a mesh's vertices (Oostendorp 1989)."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from bspm.geometry.surface import edges, locate, vertex_areas
from bspm.model.arrays import Floats, Mask
from bspm.model.errors import AnalysisError
from bspm.model.layout import Layout, Torso

MOST_VERTICES = 50_000

_STIFFNESS = 1e7  # of the hold of an electrode on the skin, against the skin's own


def laplacian_operator(layout: Layout, known: Mask, unrolled_points: Floats) -> Floats:
    """Points x known electrodes. An electrode need not sit on a vertex."""
    torso = layout.torso
    if len(torso.vertices_mm) > MOST_VERTICES:
        raise AnalysisError(
            f"Laplacian interpolation takes up to {MOST_VERTICES:,} vertices, and the torso of {layout.name} "
            f"has {len(torso.vertices_mm):,}: use the interpolation auto, or a coarser mesh."
        )
    laplacian = _laplacian(torso)
    bending = laplacian.T @ sparse.diags_array(vertex_areas(torso)) @ laplacian
    bending /= np.median(bending.diagonal())
    held = _sampling(torso, layout.unrolled[known])
    loose = 1e-12 * sparse.eye_array(bending.shape[0])  # for a piece of mesh without electrodes
    solver = splu((bending + _STIFFNESS * held.T @ held + loose).tocsc())
    operator = _sampling(torso, unrolled_points) @ solver.solve(_STIFFNESS * held.T.toarray())
    return operator + (1 - operator.sum(axis=1, keepdims=True)) / known.sum()


def _laplacian(torso: Torso) -> sparse.csr_array:
    """Oostendorp's estimate: 4 / mean distance, times the mean slope to the neighbours."""
    n = len(torso.vertices_mm)
    start, end = edges(torso.faces)
    start, end = np.divmod(np.unique(np.concatenate([start * n + end, end * n + start])), n)
    lengths = np.maximum(np.linalg.norm(torso.vertices_mm[start] - torso.vertices_mm[end], axis=1), 1e-3)
    weights = 4 / (np.bincount(start, lengths)[start] * lengths)
    return (
        sparse.coo_array((weights, (start, end)), (n, n)) - sparse.diags_array(np.bincount(start, weights, n))
    ).tocsr()


def _sampling(torso: Torso, unrolled_points: Floats) -> sparse.csr_array:
    corners, weights = locate(torso, unrolled_points)
    rows = np.repeat(np.arange(len(corners)), 3)
    return sparse.csr_array(
        (weights.ravel(), (rows, corners.ravel())), (len(corners), len(torso.vertices_mm))
    )
