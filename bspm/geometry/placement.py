"""A user's electrodes become a layout: in millimetres and LPS, on a torso, with unrolled coordinates."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from bspm.geometry.frames import UNITS_MM, find_frame, guess_unit
from bspm.geometry.landmarks import LIMB_SITES, SITES
from bspm.geometry.nominal import grid_places, nominal_layout
from bspm.geometry.registration import Fit
from bspm.geometry.relief import relief_mm
from bspm.geometry.surface import distances, edges, nearest, normals, points_on
from bspm.geometry.torso import standard_torso
from bspm.geometry.trunk import GIRTH_MM, trunk_distance, trunk_normals, trunk_points, turn_between, unroll
from bspm.geometry.winding import checked_mesh, wound_outward
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.errors import InputError, check_choice, listing
from bspm.model.layout import Layout, Torso

MOST_ELECTRODES = 2048

_FEWEST_ELECTRODES = 4
_LARGEST_MM = 2000.0  # no chest's electrodes lie this far from their centre
_LIMB_REACH = 1.6  # a limb electrode counts as at most this many radii from the field's centre
_STRAY_MM = 60.0  # off the fitted torso
_POOR_FIT_MM = 20.0
_WARP_REACH_MM, _WARP_MOST_MM, _WARP_RIDGE = 70.0, 35.0, 0.05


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

    `roles` maps a role to its label; an electrode with a role may have NaN for its position. `unit` is mm, cm,
    m or in; `axes` says where +x, +y and +z point, as in "LPS". Both are worked out where not given.
    """
    _check_labels(name, labels, roles)
    xyz = np.array(xyz, float)
    placed, limb = _placed_and_limb(name, labels, xyz, roles)
    field = placed & ~limb
    notes = []
    if unit is None and (unit := guess_unit(xyz[field])) != "mm":
        notes.append(f"The coordinates were taken to be in {unit}, from the size of the chest.")
    check_choice("unit of length", unit, UNITS_MM)
    xyz *= UNITS_MM[unit]
    _check_size(name, xyz[field], unit)

    rows = {role: labels.index(label) for role, label in roles.items()}
    marks = [role for role, row in rows.items() if placed[row]]
    frame = find_frame(
        xyz[field],
        _drawn_in(xyz[[rows[role] for role in marks]], xyz[field], limb[[rows[role] for role in marks]]),
        trunk_points(np.reshape([SITES[role] for role in marks], (-1, 2))),
        on_chest=np.array([role not in LIMB_SITES for role in marks], bool),
        axes=axes,
        own_mesh=mesh is not None,
    )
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

    notes += [*frame.notes, *_fit_notes(frame.fit, standard, field, labels)]
    if mesh is None:
        torso = _fitted_torso(frame.fit, standard[field], unrolled[field])
    else:
        vertices, faces = checked_mesh(name, *mesh)
        torso, turned = _own_torso(vertices * UNITS_MM[unit] @ frame.rotation, faces, frame.fit)
        _check_on_mesh(name, xyz[field], torso)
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
    _check_labels(name, labels, roles)
    cells = np.array(cells, int).reshape(len(labels), 2)
    on_grid = (cells >= 0).all(axis=1)
    if on_grid.sum() < _FEWEST_ELECTRODES or cells.max() > MOST_ELECTRODES:
        raise InputError(
            f"The grid {name} must have at least {_FEWEST_ELECTRODES} electrodes, in columns and rows "
            f"numbered up to {MOST_ELECTRODES}."
        )
    cells[on_grid] -= cells[on_grid].min(axis=0)
    cells[~on_grid] = -1
    _check_distinct(name, labels, cells, on_grid)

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


def _check_labels(name: str, labels: Sequence[str], roles: Mapping[str, str]) -> None:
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


def _placed_and_limb(
    name: str, labels: Sequence[str], xyz: Floats, roles: Mapping[str, str]
) -> tuple[Mask, Mask]:
    if xyz.shape != (len(labels), 3):
        raise InputError(f"The layout {name} needs x, y and z for {len(labels)} labels, but has {xyz.shape}.")
    placed = np.isfinite(xyz).all(axis=1)
    xyz[~placed] = np.nan
    if lost := [
        label for label, ok in zip(labels, placed, strict=True) if not ok and label not in roles.values()
    ]:
        raise InputError(
            f"The layout {name} has no position for {listing(lost)}: give x, y and z, or a role."
        )
    limb = np.isin(labels, [label for role, label in roles.items() if role in LIMB_SITES])
    if (count := (placed & ~limb).sum()) < _FEWEST_ELECTRODES:
        raise InputError(
            f"The layout {name} places {count} electrodes on the torso: at least {_FEWEST_ELECTRODES} are needed."
        )
    _check_distinct(name, labels, xyz, placed & ~limb)
    return placed, limb


def _check_distinct(name: str, labels: Sequence[str], places: Floats | Ints, among: Mask) -> None:
    first: dict[tuple[float, ...], int] = {}
    for row in np.flatnonzero(among).tolist():
        if (other := first.setdefault(tuple(places[row].tolist()), row)) != row:
            raise InputError(
                f"The layout {name} has {labels[other]} and {labels[row]} in one place: move or drop one."
            )


def _check_size(name: str, points: Floats, unit: str) -> None:
    reach = np.abs(points - np.median(points, axis=0)).max()
    if not _LARGEST_MM / 200 < reach < _LARGEST_MM:
        raise InputError(
            f"Read in {unit}, the electrodes of {name} reach {reach:.3g} mm from their centre, which is no chest: "
            "check the coordinates and their unit."
        )


def _check_on_mesh(name: str, points: Floats, torso: Torso) -> None:
    start, end = edges(torso.faces)
    side = np.median(np.linalg.norm(torso.vertices_mm[start] - torso.vertices_mm[end], axis=1))
    gap = np.median(nearest(points, torso.vertices_mm)[1])
    if gap > min(side + _POOR_FIT_MM, 2 * _STRAY_MM):
        raise InputError(
            f"The electrodes of {name} lie about {gap:.0f} mm off its torso mesh: give both in the same unit and axes."
        )


def _drawn_in(landmarks: Floats, field: Floats, limb: Mask) -> Floats:
    """Wrists and ankles are brought near the chest, or they would outvote it."""
    centre, reach = field.mean(axis=0), _LIMB_REACH * np.sqrt(field.var(axis=0).sum())
    away = np.maximum(np.linalg.norm(landmarks - centre, axis=1) / reach, 1)
    return centre + (landmarks - centre) / np.where(limb, away, 1)[:, None]


def _on_field(standard: Floats, place: Floats, field: Floats) -> bool:
    """Whether a limb electrode is on the skin with close neighbours on every side."""
    across, up = turn_between(place[0], field[:, 0]) * GIRTH_MM, field[:, 1] - place[1]
    close = np.hypot(across, up) < 90
    bearings = np.sort(np.arctan2(up[close], across[close]))
    if len(bearings) < 3 or abs(trunk_distance(standard)) > _POOR_FIT_MM:
        return False
    return bool(np.diff(bearings, append=bearings[0] + 2 * np.pi).max() < np.radians(130))


def _fit_notes(fit: Fit, standard: Floats, field: Mask, labels: Sequence[str]) -> list[str]:
    notes = []
    strays = np.flatnonzero(field)[np.abs(trunk_distance(standard[field])) > _STRAY_MM]
    if fit.skin_mm > _POOR_FIT_MM:
        notes.append(
            f"The electrodes lie {fit.skin_mm:.0f} mm (RMS) off the shape of a chest: check their coordinates."
        )
    elif len(strays):
        notes.append(
            f"Far off the shape of a chest: {listing(labels[row] for row in strays)}. Check the coordinates."
        )
    if fit.landmark_mm > _STRAY_MM * 0.6:
        notes.append(
            f"Electrodes with roles lie {fit.landmark_mm:.0f} mm (RMS) from their usual sites: check the roles."
        )
    return notes


def _fitted_torso(fit: Fit, standard: Floats, unrolled: Floats) -> Torso:
    """The built-in torso, stretched as fitted and then eased in or out to meet the electrodes."""
    torso, under = standard_torso(), trunk_points(unrolled)
    outward = trunk_normals(under)
    gaps = ((standard - under) * outward).sum(axis=1) - relief_mm(under, outward)

    def weights(points: Floats) -> Floats:
        return np.exp(
            -((distances(points.astype(np.float32), under.astype(np.float32)) / _WARP_REACH_MM) ** 2)
        )

    moves = np.clip(gaps, -_WARP_MOST_MM, _WARP_MOST_MM)[:, None] * outward
    pulls = np.linalg.solve(weights(under) + _WARP_RIDGE * np.eye(len(under)), moves).astype(np.float32)
    return replace(
        torso, vertices_mm=fit.from_standard(torso.vertices_mm + weights(torso.vertices_mm) @ pulls)
    )


def _own_torso(vertices: Floats, faces: Ints, fit: Fit) -> tuple[Torso, int]:
    faces, turned = wound_outward(vertices, faces)
    standard = fit.to_standard(vertices)
    torso = Torso(vertices_mm=vertices, faces=faces, unrolled=unroll(standard), builtin=False)
    # The lids that close a mesh are not skin: their heights run on, as on the built-in torso.
    upward, depth = normals(torso)[:, 2], -trunk_distance(standard)
    lid = (np.abs(upward) > 0.9) & (depth > _POOR_FIT_MM)
    unrolled = torso.unrolled.copy()
    unrolled[lid, 1] = standard[lid, 2] + np.sign(upward[lid]) * np.minimum(depth[lid], 100)
    return replace(torso, unrolled=unrolled), turned
