"""The torso under a user's electrodes: the built-in one fitted to them, or their own mesh unrolled."""

from dataclasses import replace

import numpy as np

from bspm.geometry.registration import Fit
from bspm.geometry.relief import relief_mm
from bspm.geometry.surface import distances, normals
from bspm.geometry.torso import standard_torso
from bspm.geometry.trunk import trunk_distance, trunk_normals, trunk_points, unroll
from bspm.geometry.winding import wound_outward
from bspm.model.arrays import Floats, Ints
from bspm.model.layout import Torso

_WARP_REACH_MM, _WARP_MOST_MM, _WARP_RIDGE = 70.0, 35.0, 0.05
_LID_DEPTH_MM = 20.0  # level skin this far inside the trunk closes the neck or the waist


def fitted_torso(fit: Fit, standard: Floats, unrolled: Floats) -> Torso:
    """The built-in torso, stretched as fitted and then eased in or out to meet the electrodes."""
    torso, under = standard_torso(), trunk_points(unrolled)
    outward = trunk_normals(under)
    gaps = ((standard - under) * outward).sum(axis=1) - relief_mm(under, outward)

    def weights(points: Floats) -> Floats:
        return np.exp(
            -((distances(points.astype(np.float32), under.astype(np.float32)) / _WARP_REACH_MM) ** 2)
        )

    moves = np.clip(gaps, -_WARP_MOST_MM, _WARP_MOST_MM)[:, None] * outward
    pulls = np.linalg.solve(weights(under) + _WARP_RIDGE * np.eye(len(under)), moves).astype(np.float32)
    return replace(
        torso, vertices_mm=fit.from_standard(torso.vertices_mm + weights(torso.vertices_mm) @ pulls)
    )


def own_torso(vertices: Floats, faces: Ints, fit: Fit) -> tuple[Torso, int]:
    """The mesh as a torso, and how many of its triangles had to be turned over."""
    faces, turned = wound_outward(vertices, faces)
    standard = fit.to_standard(vertices)
    torso = Torso(vertices_mm=vertices, faces=faces, unrolled=unroll(standard), builtin=False)
    # The lids that close a mesh are not skin: their heights run on, as on the built-in torso.
    upward, depth = normals(torso)[:, 2], -trunk_distance(standard)
    lid = (np.abs(upward) > 0.9) & (depth > _LID_DEPTH_MM)
    unrolled = torso.unrolled.copy()
    unrolled[lid, 1] = standard[lid, 2] + np.sign(upward[lid]) * np.minimum(depth[lid], 100)
    return replace(torso, unrolled=unrolled), turned
