"""The smooth trunk of an adult, without arms, which defines the unrolled coordinates.

Each level is a superellipse. The origin is in the middle of the chest at the level of V1 and V2. Height is z;
turn is the share of the way round the chest at that level, carried up and down at a constant polar angle.
"""

from functools import cache

import numpy as np

from bspm.model.arrays import Floats

GIRTH_MM = 907.0
"""Round the chest at the level of V1: what one turn is worth on a flat map."""

BOTTOM_MM, TOP_MM = -290.0, 236.0

# Height, half-width, y of the front, y of the back (mm), and the exponent of the superellipse.
_LEVELS = np.array(
    [
        [-290, 158, -99, 101, 2.3],  # hips
        [-250, 150, -103, 90, 2.3],
        [-195, 140, -104, 81, 2.35],  # waist
        [-140, 143, -107, 86, 2.4],
        [-90, 150, -112, 97, 2.5],
        [-45, 157, -115, 106, 2.55],
        [0, 162, -113, 112, 2.55],  # V1 and V2
        [50, 165, -102, 114, 2.6],
        [100, 167, -80, 109, 2.6],
        [130, 166, -61, 101, 2.4],  # collar bones
        [150, 155, -48, 94, 2.1],
        [165, 130, -40, 87, 1.85],
        [180, 97, -38, 80, 1.8],
        [195, 72, -40, 74, 1.9],
        [212, 59, -44, 69, 2.0],  # neck
        [236, 56, -50, 64, 2.0],
    ]
)
_STEP_MM = 0.5


def trunk_points(unrolled: Floats) -> Floats:
    """Points x 3 for points x (turn, height). Past its ends the trunk runs straight on."""
    turn, height = np.moveaxis(np.asarray(unrolled, float), -1, 0)
    angles, turns = _turn_table()
    angle = np.interp(turn % 1, turns, angles)
    half_width, half_depth, middle, exponent = _section(height)
    across, back = _unit_outline(angle, exponent)
    return np.stack([half_width * across, middle + half_depth * back, height], axis=-1)


def trunk_distance(xyz: Floats) -> Floats:
    """About how far points lie outside the trunk, in mm; negative inside."""
    return _distance_and_normal(xyz)[0]


def trunk_normals(xyz: Floats) -> Floats:
    """The outward direction at points on or near the trunk."""
    return _distance_and_normal(xyz)[1]


def unroll(xyz: Floats) -> Floats:
    """Turn and height of the piece of trunk that lies under each point."""
    for share in (0.5, 0.5, 1.0):  # in steps, since the normal turns quickly over the shoulders
        distance, normal = _distance_and_normal(xyz)
        xyz = xyz - share * distance[..., None] * normal
    across, back, _ = _normalised(xyz)
    angle = np.arctan2(-back, -across) % (2 * np.pi)
    return np.stack([np.interp(angle, *_turn_table()) % 1, xyz[..., 2]], axis=-1)


def turn_between(start: Floats | float, end: Floats | float) -> Floats:
    """The shorter way round, between -0.5 and 0.5."""
    return (np.subtract(end, start) + 0.5) % 1 - 0.5


def _distance_and_normal(xyz: Floats) -> tuple[Floats, Floats]:
    shifts = np.vstack([np.zeros(3), _STEP_MM * np.eye(3)])
    across, back, exponent = _normalised(xyz[..., None, :] + shifts)
    radius = (np.abs(across) ** exponent + np.abs(back) ** exponent) ** (1 / exponent)
    slope = (radius[..., 1:] - radius[..., :1]) / _STEP_MM
    steepness = np.maximum(np.linalg.norm(slope, axis=-1), 1e-4)
    return (radius[..., 0] - 1) / steepness, slope / steepness[..., None]


def _normalised(xyz: Floats) -> tuple[Floats, Floats, Floats]:
    half_width, half_depth, middle, exponent = _section(xyz[..., 2])
    return xyz[..., 0] / half_width, (xyz[..., 1] - middle) / half_depth, exponent


def _unit_outline(angle: Floats, exponent: Floats | float) -> tuple[Floats, Floats]:
    """The angle starts at the right side and passes the front."""
    across, back = -np.cos(angle), -np.sin(angle)
    radius = (np.abs(across) ** exponent + np.abs(back) ** exponent) ** (1 / exponent)
    return across / radius, back / radius


def _section(height: Floats) -> Floats:
    """Half-width, half-depth, y of the middle and exponent, along a new first axis."""
    table = _section_table()
    place = np.clip(height - BOTTOM_MM, 0, table.shape[1] - 1.001)
    below = place.astype(int)
    low = table.take(below, axis=1)
    return low + (place - below) * (table.take(below + 1, axis=1) - low)


@cache
def _section_table() -> Floats:
    """A natural cubic spline through the levels, at every millimetre."""
    knots = _LEVELS[:, 0] / 100

    def basis(at: Floats) -> Floats:
        return np.column_stack([np.abs(at[:, None] - knots) ** 3, np.ones_like(at), at])

    system = np.vstack([basis(knots), np.pad(basis(knots)[:, -2:].T, ((0, 0), (0, 2)))])
    weights = np.linalg.solve(system, np.pad(_LEVELS[:, 1:], ((0, 2), (0, 0))))
    half_width, front, back, exponent = (basis(np.arange(BOTTOM_MM, TOP_MM + 1) / 100) @ weights).T
    return np.array([half_width, (back - front) / 2, (back + front) / 2, exponent])


@cache
def _turn_table() -> tuple[Floats, Floats]:
    angles = np.linspace(0, 2 * np.pi, 721)
    half_width, half_depth, _, exponent = _section(np.array(0.0))
    across, back = _unit_outline(angles, exponent)
    way = np.append(0, np.hypot(half_width * np.diff(across), half_depth * np.diff(back)).cumsum())
    return angles, way / way[-1]
