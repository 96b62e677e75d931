"""Electrodes without measured positions, laid out on the standard torso."""

from collections.abc import Mapping, Sequence

import numpy as np

from bspm.geometry.landmarks import LIMB_SITES, SITES
from bspm.geometry.surface import points_on
from bspm.geometry.torso import standard_torso
from bspm.geometry.trunk import turn_between
from bspm.model.arrays import Floats, Ints
from bspm.model.errors import InputError
from bspm.model.layout import Layout

_ROW_STEP_MM = 58.0
_TALLEST_MM = 300.0
_TOP_SHARE = 0.43  # of a grid's height lies above V1
_UNDER_ARM_MM = 26.0  # the highest electrode that fits in the armpit
_ARM_TURNS = (0.02, 0.12)  # from the mid-axillary line: where columns begin to rise, and reach full height


def grid_places(cells: Ints, *, turns: Floats | None = None) -> Floats:
    """Unrolled places of (column, row) cells, from 0: columns round the chest, rows down it.

    Columns are evenly spaced from the right mid-axillary line unless `turns` places them, and are
    shorter under the arms.
    """
    n_columns, n_rows = cells.max(axis=0) + 1
    turn = cells[:, 0] / n_columns if turns is None else turns[cells[:, 0]]
    span = min((n_rows - 1) * _ROW_STEP_MM, _TALLEST_MM)
    top, bottom = _TOP_SHARE * span, (_TOP_SHARE - 1) * span
    from_side = np.abs(turn_between(0, 2 * turn)) / 2
    free = np.sin(np.interp(from_side, _ARM_TURNS, (0, np.pi / 2)))
    tops = top - (1 - free) * max(top - _UNDER_ARM_MM, 0)
    return np.column_stack([turn, tops + (bottom - tops) * cells[:, 1] / max(n_rows - 1, 1)])


def nominal_layout(
    name: str, labels: Sequence[str], unrolled: Floats, *, roles: Mapping[str, str], cells: Ints | None = None
) -> Layout:
    """An electrode whose row of `unrolled` is NaN goes to the site of its role."""
    unrolled, mapped = unrolled.copy(), np.ones(len(labels), bool)
    role_of = {label: role for role, label in roles.items()}
    for row in np.flatnonzero(np.isnan(unrolled).any(axis=1)).tolist():
        if labels[row] not in role_of:
            raise InputError(
                f"Electrode {labels[row]} of the layout {name} has no place: give it one, or a role."
            )
        unrolled[row] = SITES[role_of[labels[row]]]
        mapped[row] = role_of[labels[row]] not in LIMB_SITES
    torso = standard_torso()
    return Layout(
        name=name,
        labels=tuple(labels),
        xyz_mm=points_on(torso, unrolled),
        unrolled=unrolled,
        mapped=mapped,
        torso=torso,
        roles=dict(roles),
        cells=cells,
        nominal=True,
        notes=(f"The electrode positions of {name} are nominal, not measured on this subject.",),
    )
