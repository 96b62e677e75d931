"""The bones and muscles that show through the skin of the built-in torso."""

import numpy as np

from bspm.model.arrays import Floats

# Each is a soft stroke on the left half of the body, mirrored to the right:
# x and z of its start, x and z of its end, its half-width and its height, all in mm.
_FRONT = {
    "pectoral, lower border": (48, -12, 100, -6, 30, 9),
    "pectoral": (55, 42, 120, 52, 44, 8),
    "fold under the pectoral": (40, -56, 112, -48, 17, -3.5),
    "breastbone": (0, 95, 0, -45, 17, -2.5),
    "collar bone": (26, 133, 140, 150, 11, 6),
    "hollow under the collar bone": (95, 120, 125, 116, 18, -4),
    "hollow over the collar bone": (58, 159, 98, 163, 12, -5),
    "notch of the throat": (0, 146, 0, 156, 14, -4),
    "neck muscle": (16, 152, 44, 232, 12, 4),
    "belly muscle": (36, -95, 32, -270, 28, 4),
    "midline of the belly": (0, -70, 0, -190, 13, -1.5),
    "flank": (84, -135, 80, -250, 22, -3),
    "navel": (0, -211, 0, -212, 11, -4),
}
_BACK = {
    "groove of the spine": (0, 120, 0, -260, 15, -5),
    "long back muscle": (34, -70, 28, -250, 24, 5),
    "shoulder blade": (72, 85, 80, 15, 30, 8),
    "ridge of the shoulder blade": (70, 102, 140, 122, 18, 4),
    "hollow under the shoulder blade": (60, -32, 115, -12, 22, -3),
    "trapezius": (30, 185, 100, 155, 26, 3),
}


def relief_mm(xyz: Floats, normals: Floats) -> Floats:
    """How far the skin stands out from the smooth trunk at its points `xyz`."""
    backward = np.clip(3 * normals[..., 1], -1, 1)
    front, back = (
        _strokes(np.abs(xyz[..., 0]), xyz[..., 2], np.array([*side.values()])) for side in (_FRONT, _BACK)
    )
    return np.maximum(-backward, 0) * front + np.maximum(backward, 0) * back


def _strokes(x: Floats, z: Floats, strokes: Floats) -> Floats:
    x0, z0, x1, z1, width, height = strokes.T
    dx, dz = x[..., None] - x0, z[..., None] - z0
    along = np.clip((dx * (x1 - x0) + dz * (z1 - z0)) / ((x1 - x0) ** 2 + (z1 - z0) ** 2), 0, 1)
    squared = (dx - along * (x1 - x0)) ** 2 + (dz - along * (z1 - z0)) ** 2
    return np.exp(-np.minimum(squared / width**2, 30)) @ height
