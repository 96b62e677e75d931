"""The built-in torso: the smooth trunk, with the relief of bone and muscle, arm stumps and closed ends."""

from functools import cache

import numpy as np

from bspm.geometry.relief import relief_mm
from bspm.geometry.surface import edges, points_on
from bspm.geometry.trunk import BOTTOM_MM, GIRTH_MM, TOP_MM, trunk_normals, trunk_points
from bspm.model.arrays import Floats, Ints
from bspm.model.layout import Torso

# The grid of the coarse mesh; the fine one has twice as many steps each way.
_COLUMNS = 32
_ROW_HEIGHTS_MM = (
    BOTTOM_MM,
    -236,
    -186,
    -141,
    -100,
    -63,
    -28,
    6,
    40,
    68,
    96,
    122,
    148,
    168,
    187,
    210,
    TOP_MM,
)
_ARMHOLE_ROWS = (8, 12)
_ARMHOLE_COLUMNS = 2  # on each side of the mid-axillary line
_ARM_RINGS = 4

# The cut end of the left arm.
_ARM_END_MM = np.array([222.0, 18.0, 34.0])
_ARM_RADII_MM = (50.0, 44.0)  # front to back, and across
_ARM_ANGLE = np.radians(27)  # from hanging straight down

HEART_MM = (28.0, -32.0, -28.0)
"""The middle of the ventricles in the standard torso."""


@cache
def standard_torso(*, coarse: bool = False) -> Torso:
    """A closed adult torso. The coarse one, for boundary elements, has a quarter of the triangles."""
    detail = 1 if coarse else 2
    mesh = _Mesh()
    grid = _add_trunk(mesh, detail)
    _add_cap(mesh, grid[0, ::-1], height_sign=-1)
    _add_cap(mesh, grid[-1], height_sign=1)
    armholes = [_add_arm(mesh, grid, side, detail) for side in (1, -1)]
    vertices, faces, unrolled = mesh.finished()
    seams = np.concatenate([mesh.xyz[loop] for loop in armholes])
    return Torso(vertices_mm=_faired(vertices, faces, seams, detail), faces=faces, unrolled=unrolled)


def heart_centre(torso: Torso) -> Floats:
    """Where the middle of the ventricles would be in this torso."""
    turns, heights = np.meshgrid(np.arange(12) / 12, [-90.0, -30.0, 20.0])
    belt = np.column_stack([turns.ravel(), heights.ravel()])
    standard = np.column_stack([trunk_points(belt), np.ones(len(belt))])
    return np.append(HEART_MM, 1) @ np.linalg.lstsq(standard, points_on(torso, belt))[0]


class _Mesh:
    """A mesh while it grows."""

    def __init__(self) -> None:
        self.xyz: Floats = np.empty((0, 3))
        self.unrolled: Floats = np.empty((0, 2))
        self.faces: list[Ints] = []

    def add(self, xyz: Floats, unrolled: Floats) -> Ints:
        """The new vertices' numbers, in the shape in which they came."""
        first = len(self.xyz)
        self.xyz = np.vstack([self.xyz, xyz.reshape(-1, 3)])
        self.unrolled = np.vstack([self.unrolled, unrolled.reshape(-1, 2)])
        return np.arange(first, len(self.xyz)).reshape(xyz.shape[:-1])

    def add_quads(self, quads: Ints) -> None:
        """Each is cut along its shorter diagonal."""
        corners = self.xyz[quads]
        diagonals = np.linalg.norm(corners[:, :2] - corners[:, 2:], axis=2)
        quads = np.where(diagonals[:, :1] <= diagonals[:, 1:], quads, np.roll(quads, 1, axis=1))
        self.faces += [quads[:, [0, 1, 2]], quads[:, [0, 2, 3]]]

    def stitch(self, outer: Ints, inner: Ints) -> None:
        """Join two loops that start side by side and differ in length."""
        halfway = np.concatenate([(np.arange(len(loop)) + 0.5) / len(loop) for loop in (outer, inner)])
        on_outer = np.argsort(halfway, kind="stable") < len(outer)
        i, j = on_outer.cumsum() - on_outer, (~on_outer).cumsum() - ~on_outer
        ahead = np.where(on_outer, outer[(i + 1) % len(outer)], inner[(j + 1) % len(inner)])
        faces = np.column_stack([outer[i % len(outer)], ahead, inner[j % len(inner)]])
        self.faces.append(faces[on_outer] if len(inner) == 1 else faces)

    def finished(self) -> tuple[Floats, Ints, Floats]:
        """Vertices, faces and unrolled coordinates, without the vertices that no face uses."""
        faces = np.vstack(self.faces)
        used = np.bincount(faces.ravel(), minlength=len(self.xyz)) > 0
        unrolled = self.unrolled[used]
        unrolled[:, 0] %= 1
        return self.xyz[used], (used.cumsum() - 1)[faces], unrolled


def _quads(rings: Ints) -> Ints:
    """Rings - 1 x columns x 4 corners, between closed rings of equal length."""
    onward = np.roll(rings, -1, axis=1)
    return np.stack([rings[:-1], onward[:-1], onward[1:], rings[1:]], axis=-1)


def _add_trunk(mesh: _Mesh, detail: int) -> Ints:
    """The grid of vertex numbers, rows upward, with two round holes for the arms."""
    n_rows, n_columns = detail * (len(_ROW_HEIGHTS_MM) - 1) + 1, detail * _COLUMNS
    row, column = np.mgrid[:n_rows, :n_columns] / detail
    side = np.round(column / (_COLUMNS / 2)) * (_COLUMNS / 2)
    middle, reach = np.mean(_ARMHOLE_ROWS), np.ptp(_ARMHOLE_ROWS) / 2
    across, up = (column - side) / _ARMHOLE_COLUMNS, (row - middle) / reach
    square = np.maximum(np.abs(across), np.abs(up))
    rounding = 1 + np.clip(2 - square, 0, 1) * (square / np.maximum(np.hypot(across, up), 1e-9) - 1) * 0.8
    heights = np.interp(middle + reach * up * rounding, np.arange(len(_ROW_HEIGHTS_MM)), _ROW_HEIGHTS_MM)
    unrolled = np.stack([(side + _ARMHOLE_COLUMNS * across * rounding) / _COLUMNS, heights], axis=-1)
    xyz = trunk_points(unrolled)
    normals = trunk_normals(xyz)
    grid = mesh.add(xyz + relief_mm(xyz, normals)[..., None] * normals, unrolled)
    quads = _quads(grid).reshape(-1, 4)
    mesh.add_quads(quads[(square.ravel()[quads] > 1).any(axis=1)])
    return grid


def _add_arm(mesh: _Mesh, grid: Ints, side: int, detail: int) -> Ints:
    """Draw a sleeve from the armhole (which is returned) to the cut end. `side` is 1 for the left."""
    low, high = (detail * row for row in _ARMHOLE_ROWS)
    turn = 0.5 if side == 1 else 0.0
    columns = int(turn * grid.shape[1]) + np.arange(-detail * _ARMHOLE_COLUMNS, detail * _ARMHOLE_COLUMNS + 1)
    block = grid[low : high + 1, columns]
    hole = np.concatenate([block[0, :-1], block[:-1, -1], block[-1, :0:-1], block[:0:-1, 0]])

    mirror = np.array([side, 1, 1])
    angle = 2 * np.pi * (np.arange(len(hole)) - detail * _ARMHOLE_COLUMNS) / len(hole)  # 0 in the armpit
    sleeve = _sleeve(mesh.xyz[hole] * mirror, side * angle, detail * _ARM_RINGS) * mirror

    # In unrolled coordinates the arm fills its hole, so that they name each piece of skin once.
    centre = np.array([turn, mesh.unrolled[hole, 1].mean()])
    rim = mesh.unrolled[hole] - centre
    rim[:, 0] -= np.round(rim[:, 0])
    shrinking = np.linspace(1, 0.25, len(sleeve) + 1)[1:, None, None]
    rings = mesh.add(sleeve, centre + shrinking * rim)
    mesh.add_quads(_quads(np.vstack([hole, rings])).reshape(-1, 4))
    _add_cap(mesh, rings[-1], height_sign=0)
    return hole


def _sleeve(hole: Floats, angle: Floats, n_rings: int) -> Floats:
    """Rings x points x 3 of a left arm: a cubic Bézier curve from each point of the hole."""
    along = np.array([np.sin(_ARM_ANGLE), 0, -np.cos(_ARM_ANGLE)])
    inward = np.array([along[2], 0, -along[0]])
    end = _ARM_END_MM + np.outer(np.sin(angle), [0, _ARM_RADII_MM[0], 0])
    end += np.outer(np.cos(angle), _ARM_RADII_MM[1] * inward)
    length = np.linalg.norm(end - hole, axis=1, keepdims=True)
    outward = np.array([1.0, 0, 0]) + np.outer(np.sin(angle), [0, 0.1, 0])
    first, second = hole + 0.42 * length * outward, end - 0.45 * length * along
    t = np.linspace(0, 1, n_rings + 1)[1:, None, None]
    return (1 - t) ** 3 * hole + 3 * t * (1 - t) ** 2 * first + 3 * t**2 * (1 - t) * second + t**3 * end


def _add_cap(mesh: _Mesh, rim: Ints, *, height_sign: int) -> None:
    """Close a loop with rings that shrink to its middle.

    At the trunk's ends the height runs on, up or down by `height_sign`; on an arm it closes in too.
    """
    xyz, unrolled = mesh.xyz[rim], mesh.unrolled[rim]
    centre = xyz.mean(axis=0)
    radius = np.linalg.norm(xyz - centre, axis=1).mean()
    outer = rim
    for size, stride in ((0.9, 1), (0.66, 2), (0.36, 4), (0.0, len(rim))):
        if stride == 1 and len(rim) < _COLUMNS:
            continue
        ring = unrolled[::stride]
        if height_sign:
            ring = ring + np.array([0, height_sign * (1 - size) * radius])
        else:
            ring = unrolled.mean(axis=0) + size * (ring - unrolled.mean(axis=0))
        inner = mesh.add(centre + size * (xyz[::stride] - centre), ring)
        mesh.stitch(outer, inner)
        outer = inner


def _faired(vertices: Floats, faces: Ints, seams: Floats, detail: int) -> Floats:
    """Smooth the skin where the arms meet the trunk."""
    squared = (vertices**2).sum(axis=1)[:, None] + (seams**2).sum(axis=1) - 2 * vertices @ seams.T
    share = 0.5 * np.exp(-squared.min(axis=1) / (0.025 * GIRTH_MM) ** 2)[:, None]
    start, end = edges(faces)
    moving = share[start, 0] > 0.01
    start, end = start[moving], end[moving]
    count = np.maximum(np.bincount(start, minlength=len(vertices)), 1)[:, None]
    for _ in range(detail**2):
        steps = vertices[end] - vertices[start]
        pull = np.column_stack([np.bincount(start, step, len(vertices)) for step in steps.T])
        vertices = vertices + share * pull / count
    return vertices
