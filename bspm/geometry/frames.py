"""Work out the unit and the axes in which a user's coordinates were written."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from bspm.geometry.landmarks import LOOSE_SITES, SITES
from bspm.geometry.registration import Fit, fit_trunk
from bspm.geometry.trunk import trunk_points
from bspm.model.arrays import Floats
from bspm.model.errors import InputError

UNITS_MM = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}

_DIRECTIONS = {"L": "left", "P": "back", "S": "up", "R": "right", "A": "front", "I": "down"}
_VECTORS = dict(zip(_DIRECTIONS, np.vstack([np.eye(3), -np.eye(3)]), strict=True))
_ALL_AXES = ["".join(axes) for pairs in permutations(["LR", "PA", "SI"]) for axes in product(*pairs)]

# The RMS distance of electrodes from their centre is about 165 mm on an adult and 55 mm on a newborn.
_LEAST_RADIUS = {"mm": 35.0, "cm": 1.5, "m": 0.0}

# A fit within these needs no other axes tried.
_GOOD_SKIN_MM, _GOOD_LANDMARK_MM, _GOOD_FLATNESS = 14.0, 35.0, 0.42
_MIRROR_COST = 6.0  # left-handed axes are rare
_OBLIQUE_COST = 8.0  # and so are axes that don't follow the body
_ROLES_COST, _BACK_COST = 100.0, 20.0  # of roles at right angles, and of all electrodes on the back
_ROUGH_STEPS = 5
_TO_LEG, _LEG_WEIGHT = (
    (0.2, -0.1, -1.0),
    0.25,
)  # between the ways to the hip and the ankle, so of little weight
_ROLLS = 24


@dataclass(frozen=True)
class Frame:
    """lps = own @ rotation, and the trunk fitted there."""

    rotation: Floats
    fit: Fit
    oriented: bool
    notes: tuple[str, ...]


def guess_unit(points: Floats) -> str:
    """The unit in which these points have the size of a chest."""
    radius = np.sqrt(points.var(axis=0).sum())
    return next(unit for unit, least in _LEAST_RADIUS.items() if radius >= least)


def axes_rotation(axes: str) -> Floats:
    """The matrix that takes coordinates with these axes to LPS."""
    if axes.upper() not in _ALL_AXES:
        raise InputError(
            f"The axes {axes!r} are not understood: give three letters for where +x, +y and +z point, "
            "one each of L or R, A or P, and S or I, as in LPS."
        )
    return np.array([_VECTORS[letter] for letter in axes.upper()])


def find_frame(points: Floats, marks: Mapping[str, Floats], *, axes: str | None, own_mesh: bool) -> Frame:
    """`points` lie on the chest, and `marks` gives the position of each role that has one."""
    on_chest = [role for role in marks if role not in LOOSE_SITES]
    landmarks = np.reshape([marks[role] for role in on_chest], (-1, 3))
    sites = trunk_points(np.reshape([SITES[role] for role in on_chest], (-1, 2)))

    def fitted(rotation: Floats, **options: int) -> Fit:
        return fit_trunk(points @ rotation, landmarks @ rotation, sites, **options)

    rotation = axes_rotation(axes or "LPS")
    fit = fitted(rotation)
    pull = _pull(landmarks, sites, marks, points.mean(axis=0))
    telling = bool(pull.any())
    if axes:
        agreed = _disagreement(rotation, pull) < 0.25 and fit.landmark_mm < 2 * _GOOD_LANDMARK_MM
        doubt = f"The electrodes' roles contradict the axes {axes.upper()}: check both."
        return Frame(rotation, fit, True, () if agreed else (doubt,))

    if not _is_good(fit) or _disagreement(rotation, pull) > 0.1:

        def cost(candidate: Floats) -> float:
            rough = fitted(candidate, steps=_ROUGH_STEPS)
            return rough.cost + _implausibility(candidate, pull, rough.to_standard(points @ candidate))

        other = min(_candidates(pull, telling), key=cost)
        better = fitted(other)
        if _disagreement(rotation, pull) > 0.1 or better.cost < 0.6 * fit.cost:
            rotation, fit = other, better
    usual = np.array_equal(rotation, np.eye(3))
    oriented = telling or (usual and not own_mesh)
    return Frame(rotation, fit, oriented, _notes(rotation, telling=telling, usual=usual))


def _is_good(fit: Fit) -> bool:
    return (
        fit.skin_mm < _GOOD_SKIN_MM
        and fit.landmark_mm < _GOOD_LANDMARK_MM
        and abs(fit.flatness) < _GOOD_FLATNESS
    )


def _pull(landmarks: Floats, sites: Floats, marks: Mapping[str, Floats], centre: Floats) -> Floats:
    """Its orthogonal factor turns the roles the right way. Zero if they don't tell left from right.

    Limbs give directions alone: a wrist may hang below the hip, or lie above the head.
    """
    pull = np.zeros((3, 3))
    if len(landmarks) >= 2:
        pull += _unit((landmarks - landmarks.mean(axis=0)).T @ (sites - sites.mean(axis=0)))
    if "RA" in marks and "LA" in marks:
        pull += np.outer(_unit(marks["LA"] - marks["RA"]), _VECTORS["L"])
    if pull.any() and (leg := marks.get("LL", marks.get("F"))) is not None:
        pull += _LEG_WEIGHT * np.outer(_unit(leg - centre), _unit(np.array(_TO_LEG)))
    return pull


def _unit(array: Floats) -> Floats:
    return array / (np.linalg.norm(array) or 1.0)


def _disagreement(rotation: Floats, pull: Floats) -> float:
    """0 where no rotation suits the landmarks better, 1 where they are at right angles to their sites."""
    best = np.linalg.svd(pull, compute_uv=False).sum()
    return float(1 - (rotation * pull).sum() / best) if best else 0.0


def _candidates(pull: Floats, telling: bool) -> list[Floats]:
    square = [axes_rotation(axes) for axes in _ALL_AXES]
    if not telling:  # a chest is its own mirror image
        return [rotation for rotation in square if np.linalg.det(rotation) > 0]
    left, _, right = np.linalg.svd(pull)
    mirrored, upright = sorted([left @ right, (left * [1, 1, -1]) @ right], key=np.linalg.det)
    # Landmarks lie nearly in one line, so the roll about it is left to the shape of the chest.
    oblique = [mirrored, *(upright @ _roll(right[0], 2 * np.pi * step / _ROLLS) for step in range(_ROLLS))]
    return [rotation for rotation in square + oblique if _disagreement(rotation, pull) < 0.15]


def _roll(axis: Floats, angle: float) -> Floats:
    """Rodrigues' rotation about a unit vector."""
    cross = np.cross(axis, np.eye(3))
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross


def _implausibility(rotation: Floats, pull: Floats, standard: Floats) -> float:
    """Costs on top of the fit's. Where all else is equal, the front is the side with more electrodes."""
    mirrored, oblique = np.linalg.det(rotation) < 0, np.count_nonzero(rotation) > 3
    on_back = (standard[:, 1] > 0).mean()
    return float(
        _MIRROR_COST * mirrored
        + _OBLIQUE_COST * oblique
        + _ROLES_COST * _disagreement(rotation, pull)
        + _BACK_COST * on_back
    )


def _notes(rotation: Floats, *, telling: bool, usual: bool) -> tuple[str, ...]:
    if np.count_nonzero(rotation) > 3:
        return ("The axes do not follow the body: the electrodes were turned upright by their roles.",)
    letters = [max(_VECTORS, key=lambda letter: _VECTORS[letter] @ row) for row in rotation]
    words = ", ".join(f"+{axis} {_DIRECTIONS[letter]}" for axis, letter in zip("xyz", letters, strict=True))
    taken = f"The axes were taken as {''.join(letters)} ({words})"
    if telling:
        return () if usual else (f"{taken}, from the electrodes' roles.",)
    return (
        f"{taken}, but nothing shows which way the torso faces: state the axes, "
        "or give V1 and V2 their roles.",
    )
