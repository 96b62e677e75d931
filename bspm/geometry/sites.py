"""The potentials at the standard electrode sites, measured or interpolated."""

from collections.abc import Sequence

import numpy as np

from bspm.geometry.coverage import coverage_mm
from bspm.geometry.interpolation import surface_operator
from bspm.geometry.kernels import FEWEST_ELECTRODES
from bspm.geometry.landmarks import LOOSE_SITES, SITES
from bspm.model.arrays import Floats
from bspm.model.errors import AnalysisError, check_choice, listing
from bspm.model.layout import Kernel, Layout

__all__ = ["SITES", "site_operator"]

# How far outside the covered skin a site may lie. The field is flat toward the limbs and the neck.
_REACH_MM = dict.fromkeys(SITES, 15.0) | dict.fromkeys(LOOSE_SITES, 170.0)
_STAND_INS = {"F": "LL", "LL": "F"}


def site_operator(layout: Layout, roles: Sequence[str], *, kernel: Kernel) -> tuple[Floats, tuple[str, ...]]:
    """Roles x electrodes, and the roles that no electrode has, which were interpolated."""
    operator, missing = np.zeros((len(roles), len(layout.labels))), {}
    for row, role in enumerate(roles):
        check_choice("role", role, SITES)
        label = layout.roles.get(role, layout.roles.get(_STAND_INS.get(role, role)))
        if label is None:
            missing[row] = role
        else:
            operator[row, layout.labels.index(label)] = 1
    if missing:
        points = np.array([SITES[role] for role in missing.values()])
        _check_reachable(layout, list(missing.values()), points)
        operator[list(missing)] = surface_operator(
            layout, np.ones(len(layout.labels), bool), points, kernel=kernel
        )
    return operator, tuple(missing.values())


def _check_reachable(layout: Layout, roles: list[str], points: Floats) -> None:
    if not layout.oriented:
        raise AnalysisError(
            f"Nothing shows which way the torso of {layout.name} faces, "
            f"so {listing(roles)} cannot be found on it: "
            "state its axes, or give V1 and V2 their roles."
        )
    if layout.mapped.sum() >= FEWEST_ELECTRODES:
        roles = [
            role for role, mm in zip(roles, coverage_mm(layout, points), strict=True) if -mm > _REACH_MM[role]
        ]
    if roles:
        raise AnalysisError(
            f"The layout {layout.name} has no electrodes at or around {listing(roles)}: "
            "give those roles to electrodes, or use a layout that covers the torso."
        )
