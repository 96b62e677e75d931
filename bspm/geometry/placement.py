"""A user's electrodes become a layout: in millimetres and LPS, on a torso, with unrolled coordinates."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from bspm.geometry.checks import (
    FEWEST_ELECTRODES,
    MOST_ELECTRODES,
    POOR_FIT_MM,
    check_distinct,
    check_labels,
    check_on_mesh,
    check_size,
    fit_notes,
    placed_and_limb,
)
from bspm.geometry.fitting import fitted_torso, own_torso
from bspm.geometry.frames import UNITS_MM, find_frame, guess_unit
from bspm.geometry.landmarks import LIMB_SITES, LOOSE_SITES, SITES
from bspm.geometry.nominal import grid_places, nominal_layout
from bspm.geometry.surface import points_on
from bspm.geometry.trunk import GIRTH_MM, trunk_distance, turn_between, unroll
from bspm.geometry.winding import checked_mesh
from bspm.model.arrays import Floats, Ints
from bspm.model.errors import InputError, check_choice
from bspm.model.layout import Layout

_CLOSE_MM, _WIDEST_GAP_RAD = 90.0, np.radians(130)  # of the neighbours round a limb electrode on the field


def layout_from_points(
    name: str,
    labels: Sequence[str],
    xyz: Floats,
    *,
    roles: Mapping[str, str],
    mesh: tuple[Floats, Ints] | None = None,
    unit: str | None = None,
    axes: str | None = None,
) -> Layout:
    """Electrodes on the user's `mesh` (vertices and faces, in the same frame), or on the built-in torso.

    `roles` maps a role to its label; an electrode with a role may have NaN for its position. `unit` is mm,
    cm, m or in; `axes` says where +x, +y and +z point, as in "LPS". Both are worked out where not given.
    """
    check_labels(name, labels, roles)
    xyz = np.array(xyz, float)
    placed, limb = placed_and_limb(name, labels, xyz, roles)
    field = placed & ~limb
    notes = []
    if unit is None:
        unit = guess_unit(xyz[field])
        if unit != "mm":
            notes.append(f"The coordinates were taken to be in {unit}, from the size of the chest.")
    check_choice("unit of length", unit, UNITS_MM)
    xyz *= UNITS_MM[unit]
    check_size(name, xyz[field], unit)

    rows = {role: labels.index(label) for role, label in roles.items()}
    marks = {role: xyz[row] for role, row in rows.items() if placed[row]}
    frame = find_frame(xyz[field], marks, axes=axes, own_mesh=mesh is not None)
    xyz = xyz @ frame.rotation
    standard = frame.fit.to_standard(xyz)
    unrolled = np.full((len(xyz), 2), np.nan)
    unrolled[placed] = unroll(standard[placed])
    mapped = ~limb
    for role, row in rows.items():
        if limb[row] and placed[row]:
            mapped[row] = _on_field(standard[row], unrolled[row], unrolled[field])
        if not (placed[row] and mapped[row]):
            unrolled[row] = SITES[role]

    notes += frame.notes
    if {"RA", "LA"} <= set(marks) <= set(LOOSE_SITES):
        notes.append("The electrodes' height on the chest is an estimate: give V1 and V2 their roles.")
    notes += fit_notes(frame.fit, list(compress(labels, field)), standard[field], own_mesh=mesh is not None)
    if mesh is None:
        torso = fitted_torso(frame.fit, standard[field], unrolled[field])
    else:
        vertices, faces = checked_mesh(name, *mesh)
        torso, turned = own_torso(vertices * UNITS_MM[unit] @ frame.rotation, faces, frame.fit)
        check_on_mesh(name, xyz[field], torso)
        if turned:
            notes.append(
                f"{turned:,} of the mesh's {len(faces):,} triangles faced inward and were turned over."
            )
    xyz[~placed] = points_on(torso, unrolled[~placed]) if not placed.all() else 0
    return Layout(
        name=name,
        labels=tuple(labels),
        xyz_mm=xyz,
        unrolled=unrolled,
        mapped=mapped,
        torso=torso,
        roles=dict(roles),
        oriented=frame.oriented,
        notes=tuple(notes),
    )


def layout_from_grid(name: str, labels: Sequence[str], cells: Ints, *, roles: Mapping[str, str]) -> Layout:
    """Electrodes at (column, row): columns evenly round the whole chest, by the front, and rows down it.

    The first column is on the right mid-axillary line unless chest roles place the grid. An electrode with
    a role may have -1 for its cell.
    """
    check_labels(name, labels, roles)
    cells = np.array(cells, int).reshape(len(labels), 2)
    on_grid = cells.min(axis=1) >= 0
    if on_grid.sum() < FEWEST_ELECTRODES or cells.max() > MOST_ELECTRODES:
        raise InputError(
            f"The grid {name} must have at least {FEWEST_ELECTRODES} electrodes, in columns and rows "
            f"numbered up to {MOST_ELECTRODES}."
        )
    cells[on_grid] -= cells[on_grid].min(axis=0)
    cells[~on_grid] = -1
    check_distinct(name, labels, cells, on_grid)

    rows = {role: labels.index(label) for role, label in roles.items() if role not in LIMB_SITES}
    rows = {role: row for role, row in rows.items() if on_grid[row]}
    marked, sites = list(rows.values()), np.reshape([SITES[role] for role in rows], (-1, 2))
    turns = np.arange(cells[:, 0].max() + 1) / (cells[:, 0].max() + 1)
    if marked:
        offsets = [
            np.exp(2j * np.pi * (sites[:, 0] - way * turns[cells[marked, 0]])).mean() for way in (1, -1)
        ]
        backward = abs(offsets[1]) > abs(offsets[0]) + 0.01
        turns = ((-turns if backward else turns) + np.angle(offsets[int(backward)]) / (2 * np.pi)) % 1
    unrolled = np.full((len(labels), 2), np.nan)
    unrolled[on_grid] = grid_places(cells[on_grid], turns=turns)
    if marked:
        unrolled[:, 1] += (sites[:, 1] - unrolled[marked, 1]).mean()
    layout = nominal_layout(name, labels, unrolled, roles=roles, cells=cells)
    start = "placed by their roles" if marked else "starting at the right mid-axillary line"
    return replace(layout, notes=(*layout.notes, f"Its columns were spread round the whole chest, {start}."))


def _on_field(standard: Floats, place: Floats, field: Floats) -> bool:
    """Whether a limb electrode is on the skin with close neighbours on every side."""
    across, up = turn_between(place[0], field[:, 0]) * GIRTH_MM, field[:, 1] - place[1]
    close = np.hypot(across, up) < _CLOSE_MM
    bearings = np.sort(np.arctan2(up[close], across[close]))
    if len(bearings) < 3 or abs(trunk_distance(standard)) > POOR_FIT_MM:
        return False
    return bool(np.diff(bearings, append=bearings[0] + 2 * np.pi).max() < _WIDEST_GAP_RAD)
