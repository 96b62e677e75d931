"""A torso's mesh cut open along its seam, so that a picture of the unrolled skin can be wrapped round it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bspm.figures.arms import sideways_mm
from bspm.geometry.surface import face_vectors, locate, normals
from bspm.model.arrays import Floats, Ints, Result
from bspm.model.layout import Torso

BARE_MM = 20.0  # a strip above the torso's top, where no picture has colour
# A triangle that faces up or down this squarely closes the mesh, and has no place on the unrolled skin.
CAP_NORMAL = 0.97


@dataclass(frozen=True, eq=False)
class Wrapping(Result):
    vertices_mm: Floats
    normals: Floats
    unrolled: Floats  # turns pass 1 beyond the seam, and never jump inside a triangle
    sideways_mm: Floats  # as in `arms`
    faces: Ints
    heights_mm: tuple[float, float]  # that a picture must span


@lru_cache(maxsize=8)
def wrapping(torso: Torso) -> Wrapping:
    crossed, z = face_vectors(torso.vertices_mm, torso.faces), torso.vertices_mm[torso.faces, 2]
    turns, heights = np.moveaxis(torso.unrolled[torso.faces], 2, 0)
    cap = np.abs(crossed[:, 2]) > CAP_NORMAL * np.linalg.norm(crossed, axis=1)
    cap &= np.minimum(z.max() - z.min(axis=1), z.max(axis=1) - z.min()) < BARE_MM
    beyond = (np.ptp(turns, axis=1, keepdims=True) > 0.5) & (turns < 0.5)
    # A vertex gets a copy for its triangles beyond the seam (1), and another for those of a cap (2).
    copies = np.where(cap[:, None], 2, beyond)
    keys, faces = np.unique(3 * torso.faces + copies, return_inverse=True)
    source, copy = np.divmod(keys, 3)
    unrolled = torso.unrolled[source].copy()
    unrolled[copy == 1, 0] += 1
    unrolled[copy == 2] = 0.125, heights.max() + 0.75 * BARE_MM
    faces = faces.reshape(-1, 3)
    summed = np.zeros((len(keys), 3))
    np.add.at(summed, faces, crossed[:, None])
    # Summed without the caps, so that the rim stays sharp; and across the seam, so that it does not show.
    skin = np.zeros_like(torso.vertices_mm)
    np.add.at(skin, source[copy < 2], summed[copy < 2])
    summed[copy < 2] = skin[source[copy < 2]]
    summed /= np.linalg.norm(summed, axis=1, keepdims=True) + 1e-12
    span = float(heights.min()) - BARE_MM, float(heights.max()) + BARE_MM
    sideways = sideways_mm(torso, torso.unrolled)[source]
    return Wrapping(torso.vertices_mm[source], summed, unrolled, sideways, faces, span)


def on_skin(torso: Torso, unrolled_points: Floats) -> tuple[Floats, Floats]:
    """Where these points are on the torso, and the outward direction there."""
    corners, weights = locate(torso, unrolled_points)
    xyz, outward = (
        np.einsum("pc,pcx->px", weights, at[corners]) for at in (torso.vertices_mm, normals(torso))
    )
    return xyz, outward / (np.linalg.norm(outward, axis=1, keepdims=True) + 1e-12)
