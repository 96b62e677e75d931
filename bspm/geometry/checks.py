"""What makes a user's layout unusable, and what makes it doubtful."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from bspm.geometry.landmarks import LIMB_SITES, SITES
from bspm.geometry.registration import Fit
from bspm.geometry.surface import edges, nearest
from bspm.geometry.trunk import trunk_distance
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.errors import InputError, check_choice, listing
from bspm.model.layout import Torso

FEWEST_ELECTRODES, MOST_ELECTRODES = 4, 2048
POOR_FIT_MM = 20.0  # RMS, off the fitted trunk

_LARGEST_MM = 2000.0  # no chest's electrodes lie this far from their centre
_FLAT = 1e-4  # the spread across a plane, against that along it
_STRAY_MM = 60.0  # off the fitted trunk
_UPPER_ARM_MM, _ARM_REACH_MM = (220.0, 18.0, 90.0), 100.0  # where electrodes are no strays
_MISPLACED_ROLES_MM = 36.0  # RMS; more than a rib space
_MOST_ON_BACK = 0.58  # layouts are even, or denser on the front


def check_labels(name: str, labels: Sequence[str], roles: Mapping[str, str]) -> None:
    if len(labels) > MOST_ELECTRODES:
        raise InputError(
            f"The layout {name} has {len(labels):,} electrodes: at most {MOST_ELECTRODES:,} can be used."
        )
    if twice := [label for label, count in Counter(labels).items() if count > 1]:
        raise InputError(
            f"The layout {name} has {listing(twice)} more than once: give each electrode its own label."
        )
    for role, label in roles.items():
        check_choice("role", role, SITES)
        if label not in labels:
            raise InputError(
                f"The layout {name} gives the role {role} to {label}, which it lacks: add or drop it."
            )


def placed_and_limb(
    name: str, labels: Sequence[str], xyz: Floats, roles: Mapping[str, str]
) -> tuple[Mask, Mask]:
    if xyz.shape != (len(labels), 3):
        raise InputError(f"The layout {name} needs x, y and z for {len(labels)} labels, but has {xyz.shape}.")
    placed = np.asarray(np.isfinite(xyz).all(axis=1))
    xyz[~placed] = np.nan
    if lost := [
        label for label, ok in zip(labels, placed, strict=True) if not ok and label not in roles.values()
    ]:
        raise InputError(
            f"The layout {name} has no position for {listing(lost)}: give x, y and z, or a role."
        )
    limb = np.isin(labels, [label for role, label in roles.items() if role in LIMB_SITES])
    if (count := (placed & ~limb).sum()) < FEWEST_ELECTRODES:
        raise InputError(
            f"The layout {name} places {count} electrodes on the torso: "
            f"at least {FEWEST_ELECTRODES} are needed."
        )
    check_distinct(name, labels, xyz, placed & ~limb)
    return placed, limb


def check_distinct(name: str, labels: Sequence[str], places: Floats | Ints, among: Mask) -> None:
    first: dict[tuple[float, ...], int] = {}
    for row in np.flatnonzero(among).tolist():
        if (other := first.setdefault(tuple(places[row].tolist()), row)) != row:
            raise InputError(
                f"The layout {name} has {labels[other]} and {labels[row]} in one place: move or drop one."
            )


def check_size(name: str, points: Floats, unit: str) -> None:
    reach = np.abs(points - np.median(points, axis=0)).max()
    if not _LARGEST_MM / 200 < reach < _LARGEST_MM:
        raise InputError(
            f"Read in {unit}, the electrodes of {name} reach {reach:.3g} mm from their centre, "
            "which is no chest: "
            "check the coordinates and their unit."
        )


def check_on_mesh(name: str, points: Floats, torso: Torso) -> None:
    start, end = edges(torso.faces)
    side = np.median(np.linalg.norm(torso.vertices_mm[start] - torso.vertices_mm[end], axis=1))
    gap = np.median(nearest(points, torso.vertices_mm)[1])
    if gap > min(side + POOR_FIT_MM, 2 * _STRAY_MM):
        raise InputError(
            f"The electrodes of {name} lie about {gap:.0f} mm off its torso mesh: "
            "give both in the same unit and axes."
        )


def fit_notes(fit: Fit, labels: Sequence[str], standard: Floats, *, own_mesh: bool) -> list[str]:
    """`standard` holds the chest electrodes as fitted. On the user's own mesh, none is a stray."""
    notes = []
    off_trunk = np.abs(trunk_distance(standard)) > _STRAY_MM
    off_arms = (
        np.linalg.norm(np.column_stack([np.abs(standard[:, 0]), standard[:, 1:]]) - _UPPER_ARM_MM, axis=1)
        > _ARM_REACH_MM
    )
    strays = np.flatnonzero(off_trunk & off_arms).tolist()
    spread = np.linalg.svd(standard - standard.mean(axis=0), compute_uv=False)
    if spread[-1] < _FLAT * spread[0]:
        notes.append(
            "The electrodes lie in one plane, and were taken as a flat patch: if this is a drawing of the "
            "unrolled chest, give them as columns and rows."
        )
    elif fit.skin_mm > POOR_FIT_MM:
        notes.append(
            f"The electrodes lie {fit.skin_mm:.0f} mm (RMS) off the shape of a chest: "
            "check their coordinates."
        )
    elif len(strays) and not own_mesh:
        notes.append(
            f"Far off the shape of a chest: {listing(labels[row] for row in strays)}. Check the coordinates."
        )
    if fit.landmark_mm > _MISPLACED_ROLES_MM:
        notes.append(
            f"Electrodes with roles lie {fit.landmark_mm:.0f} mm (RMS) from their usual sites: "
            "check the roles."
        )
    if (on_back := (standard[:, 1] > 0).mean()) > _MOST_ON_BACK:
        notes.append(f"{100 * on_back:.0f} % of the electrodes lie on the back: check the axes.")
    return notes
