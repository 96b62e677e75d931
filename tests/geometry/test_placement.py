from itertools import compress

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from bspm.geometry.builtin import builtin_layout
from bspm.geometry.frames import axes_rotation
from bspm.geometry.landmarks import SITES
from bspm.geometry.placement import layout_from_grid, layout_from_points
from bspm.geometry.surface import face_vectors, points_on
from bspm.geometry.torso import standard_torso
from bspm.geometry.trunk import GIRTH_MM, turn_between
from bspm.model.errors import InputError
from tests import measured

GRID = builtin_layout("activetwo128")
SITED = ("V1", "V2", "V4", "V6")
LABELS = [*compress(GRID.labels, GRID.mapped), *SITED]
PLACES = np.vstack([GRID.unrolled[GRID.mapped], [SITES[role] for role in SITED]])
BUILD, ORIGIN = np.array([1.1, 1.25, 1.08]), np.array([40.0, -300.0, 1200.0])  # a stout person, in a scanner
XYZ = points_on(standard_torso(), PLACES) * BUILD + ORIGIN
VERTICES, FACES = standard_torso(coarse=True).vertices_mm * BUILD + ORIGIN, standard_torso(coarse=True).faces


def placed(xyz=XYZ, roles=SITED, labels=LABELS, **options):
    return layout_from_points("mine", labels, xyz, roles={role: role for role in roles}, **options)


def error_mm(found, places=PLACES):
    across = turn_between(found[:, 0], places[:, 0]) * GIRTH_MM
    return np.sqrt((across**2 + (found[:, 1] - places[:, 1]) ** 2).mean())


def test_electrodes_on_another_build_get_their_places_and_a_torso_that_meets_them():
    layout = placed()
    assert error_mm(layout.unrolled) < 8
    assert layout.notes == ()
    assert layout.xyz_mm == pytest.approx(XYZ)
    assert np.median(np.linalg.norm(points_on(layout.torso, layout.unrolled) - XYZ, axis=1)) < 2


@pytest.mark.parametrize("scale", [0.4, 0.85, 1.15])
def test_origin_and_size_do_not_move_the_places(scale):
    assert error_mm(placed(scale * XYZ - 777).unrolled, placed().unrolled) < 0.5


@pytest.mark.parametrize(("unit", "mm"), [("cm", 10), ("m", 1000)])
def test_the_unit_is_worked_out(unit, mm):
    layout = placed(XYZ / mm)
    assert layout.xyz_mm == pytest.approx(XYZ)
    assert f"in {unit}," in layout.notes[0]


def test_inches_can_be_stated():
    assert placed(XYZ / 25.4, unit="in").xyz_mm == pytest.approx(XYZ)


@pytest.mark.parametrize("axes", ["RAS", "ALS", "LIP", "LAS", "RPS", "SRA"])
def test_the_axes_are_worked_out_from_roles_even_left_handed_ones(axes):
    layout = placed(XYZ @ axes_rotation(axes).T)
    assert layout.xyz_mm == pytest.approx(XYZ)
    assert f"taken as {axes}" in layout.notes[0]


@pytest.mark.parametrize("roles", [SITED, ("V1", "V2")])
@pytest.mark.parametrize("seed", range(3))
def test_a_digitiser_at_any_angle_is_turned_upright(roles, seed):
    layout = placed(XYZ @ Rotation.random(random_state=seed).as_matrix(), roles)
    assert error_mm(layout.unrolled) < 15
    assert "turned upright" in layout.notes[0]


def test_stated_axes_are_obeyed_and_doubted_if_the_roles_contradict_them():
    assert placed(XYZ * [-1, -1, 1], roles=(), axes="ras").xyz_mm == pytest.approx(XYZ)
    assert "contradict" in placed(axes="RAS").notes[0]


def test_without_roles_the_assumption_is_stated_and_an_own_mesh_has_no_front():
    assert "nothing shows which way" in placed(roles=()).notes[0]
    assert not placed(roles=(), mesh=(VERTICES, FACES)).oriented
    assert placed(roles=(), mesh=(VERTICES, FACES), axes="LPS").oriented


def test_a_layout_that_is_dense_on_the_back_is_doubted():
    rows = [row for row, (turn, _) in enumerate(PLACES) if turn > 0.5 or row % 3 == 0]
    assert "lie on the back" in placed(XYZ[rows], (), [LABELS[row] for row in rows], axes="LPS").notes[0]


def test_a_flat_drawing_is_doubted():
    drawing = np.column_stack([PLACES[:, 0] * GIRTH_MM, np.zeros(len(PLACES)), PLACES[:, 1]])
    assert any("one plane" in note for note in placed(drawing, roles=()).notes)


def test_a_stray_electrode_is_named_and_does_not_pull_the_rest():
    xyz = XYZ.copy()
    xyz[35, 1] -= 150
    layout = placed(xyz)
    assert LABELS[35] in layout.notes[0]
    assert error_mm(np.delete(layout.unrolled, 35, 0), np.delete(PLACES, 35, 0)) < 8


def test_limb_electrodes_are_mapped_only_inside_the_field():
    wrist, flank = ORIGIN + np.array([-500, 0, -300]), (XYZ[45] + XYZ[54]) / 2
    layout = placed(
        np.vstack([XYZ, wrist, np.full(3, np.nan), flank]),
        (*SITED, "RA", "LA", "LL"),
        [*LABELS, "RA", "LA", "LL"],
    )
    assert layout.mapped[-3:].tolist() == [False, False, True]
    assert np.isfinite(layout.xyz_mm).all()
    assert error_mm(layout.unrolled[:-3]) < 8


@pytest.mark.parametrize("roles", [SITED, ()])
@pytest.mark.parametrize("wrist_z", [-450, 650])
def test_wrists_that_hang_or_are_raised_do_not_tilt_the_chest(roles, wrist_z):
    limbs = ORIGIN + np.array([[-280, 0, wrist_z], [280, 0, wrist_z], [120, -60, -300]])
    xyz = np.vstack([XYZ, limbs]) @ axes_rotation("ALS").T
    layout = placed(xyz, (*roles, "RA", "LA", "LL"), [*LABELS, "RA", "LA", "LL"])
    assert error_mm(layout.unrolled[:-3]) < 10
    assert any("height on the chest" in note for note in layout.notes) == (not roles)


@pytest.mark.parametrize("share_inward", [0, 0.4, 1])
def test_an_own_mesh_is_kept_and_wound_outward(share_inward):
    inward = np.random.default_rng(0).random(len(FACES)) < share_inward
    turn = axes_rotation("ALS").T / 10
    layout = placed(XYZ @ turn, mesh=(VERTICES @ turn, np.where(inward[:, None], FACES[:, ::-1], FACES)))
    torso = layout.torso
    assert torso.vertices_mm == pytest.approx(VERTICES)
    assert face_vectors(torso.vertices_mm, torso.faces) == pytest.approx(
        face_vectors(VERTICES, FACES), abs=1e-6
    )
    assert any(f"{inward.sum():,} of the mesh's" in note for note in layout.notes) == inward.any()
    assert np.median(np.linalg.norm(points_on(torso, layout.unrolled) - XYZ, axis=1)) < 4


def changed(array, index, value):
    array = array.copy()
    array[index] = value
    return array


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"labels": changed(LABELS, 1, "A1")}, "A1 more than once"),
        ({"xyz": changed(XYZ, 1, XYZ[0])}, "A1 and A2 in one place"),
        ({"xyz": changed(XYZ, 2, np.nan)}, "no position for A3"),
        ({"xyz": XYZ[:, :2]}, "needs x, y and z"),
        ({"xyz": XYZ[:3], "labels": LABELS[:3], "roles": ()}, "at least 4"),
        ({"xyz": XYZ * 1000}, "no chest"),
        ({"unit": "m"}, "no chest"),
        ({"unit": "feet"}, "Unknown unit"),
        ({"axes": "LRS"}, "not understood"),
        ({"roles": ("V3",)}, "which it lacks"),
        ({"mesh": (VERTICES / 10, FACES)}, "same unit and axes"),
        ({"mesh": (VERTICES, FACES + 1)}, "points that it lacks"),
        ({"mesh": (changed(VERTICES, 5, np.inf), FACES)}, "not numbers"),
    ],
)
def test_an_unusable_layout_is_refused_with_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        placed(**arguments)


@pytest.mark.parametrize("way", [1, -1])
def test_roles_give_a_grid_its_start_its_direction_and_its_height(way):
    cells = np.array([(column, row) for column in range(18) for row in range(6)])
    labels = [f"{column}.{row}" for column, row in cells]
    roles = {"V1": "9.2", "V2": f"{9 + way}.2", "V6": f"{9 + 5 * way}.2"}
    layout = layout_from_grid("mine", labels, cells + 1, roles=roles)
    assert (
        error_mm(layout.unrolled[layout.rows(roles.values())], np.array([SITES[role] for role in roles])) < 25
    )


@pytest.mark.parametrize("subject", [measured.dalhousie, measured.nijmegen])
def test_v1_and_v2_are_enough_to_find_a_real_persons_other_sites(data, subject):
    person = subject(data)
    person = person.pick([row for row, mapped in enumerate(person.layout().mapped) if mapped])
    turned = person.xyz @ Rotation.random(random_state=1).as_matrix() / 10
    layout = layout_from_points("real", person.labels, turned, roles=person.with_roles("V1", "V2").roles)
    found = layout.unrolled[layout.rows([person.roles["V4"], person.roles["V6"]])]
    assert error_mm(found, np.array([SITES["V4"], SITES["V6"]])) < 22
