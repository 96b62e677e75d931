"""Fit the standard trunk to electrodes: a shift, a small rotation and a stretch along each axis."""

from dataclasses import dataclass

import numpy as np

from bspm.geometry.trunk import trunk_distance
from bspm.model.arrays import Floats

# What is expected of a real chest, each as a standard deviation.
_SHAPE_MM = 8.0  # of the skin from the stretched trunk
_SHAPE_PLACES = 20  # neighbours err alike, so any number of electrodes counts as this many
_LANDMARK_MM = np.array([12.0, 20.0, 8.0])
_ANGLES_RAD = np.radians([4.0, 3.0, 10.0])
_LOG_SIZE = 0.5  # wide, so that it matters only where the electrodes leave the size open
_LOG_FLATNESS = 0.2
_LOG_TALLNESS = 0.06
_FIELD_CENTRE_MM, _FIELD_CENTRE_SD_MM = np.array([0.0, 0.0, -12.0]), np.array([150.0, 300.0, 25.0])

_HALF_WIDTH_MM, _FLATNESS, _FRONT_MM = 160.0, 1.5, -105.0  # of the trunk, for the first guess
_MOST_POINTS = 160
_MOST_STEPS = 20


@dataclass(frozen=True)
class Fit:
    """standard = own @ matrix + shift."""

    matrix: Floats
    shift: Floats
    cost: float  # the sum of squared misfits, in standard deviations
    skin_mm: float  # RMS distance of the electrodes from the fitted trunk
    landmark_mm: float  # RMS distance of the landmarks from their sites
    flatness: float  # the log of this chest's width over depth, less the standard's

    def to_standard(self, xyz: Floats) -> Floats:
        return xyz @ self.matrix + self.shift

    def from_standard(self, xyz: Floats) -> Floats:
        return (xyz - self.shift) @ np.linalg.inv(self.matrix)


def fit_trunk(points: Floats, landmarks: Floats, sites: Floats, *, steps: int = _MOST_STEPS) -> Fit:
    """`points` lie on the skin and `landmarks` should come to `sites`; all are in mm and about LPS."""
    centre = points.mean(axis=0)
    if len(points) > _MOST_POINTS:
        points = points[np.random.default_rng(0).permutation(len(points))[:_MOST_POINTS]]
    points, landmarks = points - centre, landmarks - centre
    best = _first_guess(points, landmarks, sites)
    size = best[3:6].mean()

    def misfits(trials: Floats) -> Floats:
        return _misfits(trials, points, landmarks, sites, size)

    nudges = np.diag([0.1] * 3 + [1e-3] * 6)
    for _ in range(steps):  # Gauss-Newton with a line search
        values = misfits(best + np.vstack([np.zeros(9), nudges]))
        step = np.linalg.lstsq((values[1:] - values[0]).T, -values[0])[0] @ nudges
        trials = best + np.outer([0, 0.1, 0.4, 1], step / max(1, 3 * np.abs(step[3:]).max()))
        costs = (misfits(trials) ** 2).sum(axis=1)
        best = trials[costs.argmin()]
        if costs[0] - costs.min() < 1e-3:
            break

    matrix = _matrices(best[None])[0]
    apart = landmarks @ matrix + best[:3] - sites
    return Fit(
        matrix=matrix,
        shift=best[:3] - centre @ matrix,
        cost=float(costs.min()),
        skin_mm=float(np.sqrt((trunk_distance(points @ matrix + best[:3]) ** 2).mean())),
        landmark_mm=float(np.sqrt((apart**2).sum() / max(len(apart), 1))),
        flatness=float(best[4] - best[3]),
    )


def _first_guess(points: Floats, landmarks: Floats, sites: Floats) -> Floats:
    """Shift, log stretches and angles, from the ellipse that fits the points as seen from above."""
    plan = points[:, :2] * [1, _FLATNESS]
    solution = np.linalg.lstsq(np.column_stack([2 * plan, np.ones(len(plan))]), (plan**2).sum(axis=1))[0]
    middle, radius = solution[:2], np.sqrt(solution[2] + solution[:2] @ solution[:2])
    spread = np.linalg.svd(plan, compute_uv=False)
    if (
        spread[-1] < 0.06 * spread[0] or not 0.2 < radius / _HALF_WIDTH_MM < 2
    ):  # a patch with no curve to go by
        scale, shift = 1.0, np.array([0, _FRONT_MM, _FIELD_CENTRE_MM[2]])
    else:
        scale = _HALF_WIDTH_MM / radius
        shift = np.append(-scale * middle / [1, _FLATNESS], _FIELD_CENTRE_MM[2])
    if len(landmarks):
        shift[2] = (sites[:, 2] - scale * landmarks[:, 2]).mean()
    return np.concatenate([shift, np.full(3, np.log(scale)), np.zeros(3)])


def _matrices(trials: Floats) -> Floats:
    """Rotate (by Cayley's formula), then stretch."""
    half = np.cross(trials[:, None, 6:], np.eye(3)) / 2
    return np.linalg.solve(np.eye(3) - half, np.eye(3) + half) * np.exp(trials[:, None, 3:6])


def _misfits(trials: Floats, points: Floats, landmarks: Floats, sites: Floats, size: float) -> Floats:
    """Trials x misfits, in standard deviations."""
    matrices, shifts, (wide, deep, tall) = _matrices(trials), trials[:, None, :3], trials[:, 3:6].T
    # Measured at the first guess's size, or shrinking the cloud to a spot on the skin would fit best.
    off = trunk_distance(points @ matrices + shifts) * np.exp(size - (wide + deep) / 2)[:, None] / _SHAPE_MM
    tamed = off / (1 + (off / 2) ** 2) ** 0.25  # an electrode on an arm or a breast must not pull the fit
    return np.column_stack(
        [
            tamed * np.sqrt(min(_SHAPE_PLACES / len(points), 1)),
            ((landmarks @ matrices + shifts - sites) / _LANDMARK_MM).reshape(len(trials), -1),
            (trials[:, :3] - _FIELD_CENTRE_MM) / _FIELD_CENTRE_SD_MM / (1 + len(landmarks)),
            trials[:, 6:] / _ANGLES_RAD,
            (wide + deep) / 2 / _LOG_SIZE,
            (wide - deep) / _LOG_FLATNESS,
            (tall - (wide + deep) / 2) / _LOG_TALLNESS,
        ]
    )
