"""A torso as a camera far away sees it, worked out without OpenGL."""

from functools import lru_cache

import numpy as np
from scipy import ndimage

from bspm.figures.drawing import Detail, Raster
from bspm.figures.landmarks import camera_axes
from bspm.figures.wrapping import on_skin, wrapping
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.layout import Torso

ROWS = {"full": 360, "small": 130}
MARGIN_PX = 5
OUTLINE_SMOOTHING_PX = 1.6
KEY_LIGHT = np.array([-0.42, 0.5, 0.76])  # in the camera's axes: from the upper left
GRAZING = 0.28  # a mark on skin that faces the camera less than this would hang over the outline
HIDDEN_MM = 15.0  # a mark this far behind the nearest skin is covered by it


class TorsoView:
    """x and y are millimetres to the right and up."""

    def __init__(self, torso: Torso, side: str, rows: int) -> None:
        self._torso, self._axes = torso, camera_axes(side)
        mesh = wrapping(torso)
        seen = mesh.vertices_mm @ self._axes.T
        self._cell_mm = np.ptp(seen[:, :2], axis=0).max() / rows
        self._origin = seen[:, :2].min(axis=0) - MARGIN_PX * self._cell_mm
        pixels = (seen[:, :2] - self._origin) / self._cell_mm
        width, height = np.ceil(pixels.max(axis=0)).astype(int) + MARGIN_PX + 1
        where, faces, weights = _rasterise(pixels, seen[:, 2], mesh.faces, width)
        attributes = np.column_stack(
            [mesh.unrolled, seen[:, 2], mesh.sideways_mm, mesh.normals @ self._axes.T]
        )
        image, inside = np.zeros((height * width, 7)), np.zeros((height, width), bool)
        image[where] = np.einsum("pc,pca->pa", weights, attributes[mesh.faces[faces]])
        inside.flat[where] = True
        # Beyond the outline each pixel copies the nearest inside, so that contours run up to the edge.
        nearest = ndimage.distance_transform_edt(~inside, return_distances=False, return_indices=True)
        image = image.reshape(height, width, -1)[tuple(nearest)]
        self._depth = image[..., 2]
        self.normals = ndimage.gaussian_filter(image[..., 4:], (2, 2, 0))
        self.normals /= np.linalg.norm(self.normals, axis=2, keepdims=True) + 1e-12
        x, y = (
            start + self._cell_mm * np.arange(n)
            for start, n in zip(self._origin, (width, height), strict=True)
        )
        body = ndimage.gaussian_filter(inside.astype(float), OUTLINE_SMOOTHING_PX)
        self.raster = Raster(x, y, image[..., :2], body, image[..., 3])

    def place(self, unrolled_points: Floats) -> tuple[Floats, Mask]:
        xyz, outward = on_skin(self._torso, unrolled_points)
        seen = xyz @ self._axes.T
        pixels = (seen[:, :2] - self._origin) / self._cell_mm
        depth = ndimage.map_coordinates(self._depth, pixels.T[::-1], order=0, mode="nearest")
        return seen[:, :2], (outward @ self._axes[2] > GRAZING) & (seen[:, 2] > depth - HIDDEN_MM)

    def shading(self, strength: float = 1.0) -> Floats:
        """Black and white of varying opacity to lay over the colours: rows x columns x RGBA.

        Skin that faces the camera is left alone, so that there the colours are the colour bar's.
        """
        lit, facing = self.normals @ KEY_LIGHT, np.clip(self.normals[..., 2], 0, 1)
        shadow = 0.36 * np.clip(KEY_LIGHT[2] - lit, 0, 1) ** 1.15 + 0.2 * (1 - facing) ** 2
        light = 0.75 * np.clip(lit - KEY_LIGHT[2], 0, 1)
        opacity = shadow + light
        overlay = np.empty((*lit.shape, 4))
        overlay[..., :3] = (light / (opacity + 1e-9))[..., None] * (0.94, 0.92, 0.86) + (0.06, 0.08, 0.14)
        overlay[..., 3] = strength * opacity
        return np.clip(overlay, 0, 1)


@lru_cache(maxsize=8)
def torso_view(torso: Torso, side: str, detail: Detail = "full") -> TorsoView:
    return TorsoView(torso, side, ROWS[detail])


def _rasterise(pixels: Floats, depths: Floats, faces: Ints, width: int) -> tuple[Ints, Ints, Floats]:
    """The flat index of each covered pixel, its nearest triangle, and its weights on that one's corners."""
    corners = pixels[faces]
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    area = first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
    low = np.ceil(corners.min(axis=1)).astype(int)
    size = np.floor(corners.max(axis=1)).astype(int) - low + 1
    counts = np.where(area > 1e-9, size.prod(axis=1), 0)
    face = np.repeat(np.arange(len(faces)), counts)
    down, along = np.divmod(
        np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts), size[face, 0]
    )
    x, y = low[face, 0] + along, low[face, 1] + down
    dx, dy = x - corners[face, 0, 0], y - corners[face, 0, 1]
    u = (dx * second[face, 1] - dy * second[face, 0]) / area[face]
    v = (dy * first[face, 0] - dx * first[face, 1]) / area[face]
    hit = (u >= -1e-9) & (v >= -1e-9) & (u + v <= 1 + 1e-9)
    where, face, weights = (y * width + x)[hit], face[hit], np.column_stack([1 - u - v, u, v])[hit]
    order = np.lexsort((-(weights * depths[faces[face]]).sum(axis=1), where))
    front = order[np.diff(where[order], prepend=-1) > 0]
    return where[front], face[front], weights[front]
