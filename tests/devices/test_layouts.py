import numpy as np
import pytest
import pyvista
from scipy.io import savemat

import bspm
from bspm.devices.meshes import read_mesh
from bspm.model.errors import InputError
from tests.devices.samples import barrel, layout_text, noted, tri_text

POINTS, FACES = barrel()
LABELS = tuple(f"E{n}" for n in range(1, 73))
SITES = {15: "V1", 21: "V2", 40: "V6"}
ROLES = {"V1": "E15", "V2": "E21", "V6": "E40"}
TEXT = layout_text(POINTS, roles=SITES)


def with_header(header, text=TEXT):
    return header + text[text.index("\n") :]


def volume(torso):
    return np.linalg.det(torso.vertices_mm[torso.faces]).sum()


@pytest.fixture
def pts(tmp_path):
    np.savetxt(tmp_path / "tank.pts", POINTS)
    np.savetxt(tmp_path / "tank.fac", FACES + 1, "%d")
    return tmp_path / "tank.pts"


SAME = {
    "plain": (TEXT, "utf-8"),
    "excel": (TEXT.replace("\n", "\r\n"), "utf-8-sig"),
    "czech": ("Měření;;\n\n" + TEXT.replace(",", ";").replace(".", ","), "cp1250"),
    "unicode text": (TEXT.replace(",", "\t"), "utf-16"),
    "spaces": (TEXT.replace(",", "  "), "utf-8"),
    "other headings": (with_header("Name, X [mm], Y [mm], Z [mm], Role").replace("V", "v"), "utf-8"),
    "centimetres": (with_header("label,x_cm,y_cm,z_cm,role", layout_text(POINTS / 10, roles=SITES)), "utf-8"),
    "a row of units": (
        with_header("label,x,y,z,role\n,cm,cm,cm,", layout_text(POINTS / 10, roles=SITES)),
        "utf-8",
    ),
    "metres, unsaid": (layout_text(POINTS / 1000, roles=SITES), "utf-8"),
    "stated axes": ("# axes: RAS\n" + layout_text(POINTS * [-1, -1, 1], roles=SITES), "utf-8"),
    "axes from the roles": (layout_text(POINTS[:, [1, 0, 2]] * [-1, 1, 1], roles=SITES), "utf-8"),
}


@pytest.mark.parametrize("form", SAME)
def test_a_layout_as_people_save_it(saved, form):
    text, encoding = SAME[form]
    layout = bspm.read_layout(saved(text, encoding=encoding))
    assert (layout.labels, layout.roles) == (LABELS, ROLES)
    np.testing.assert_allclose(layout.xyz_mm, POINTS, atol=1e-6)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("label,x,y,z,role\n", "", "no header"),
        ("E3,-165.0", "E3,abc", "line 4, has 'abc'"),
        ("E3,-165.0", "E3,", "line 4, has ''"),
        ("E3,-165.0", 'E3,"-165,0"', "line 4, .* one decimal mark"),
        ("E3,-165.0", "E3,-165,0", "line 4"),
        ("E3,", ",", "line 4, has no label"),
        ("E3,", "Total,", "line 4, is a Total row"),
        ("E3,", "E2,", "E2 more than once"),
        ("V2", "V1", "role V1 to E21 as well as E15"),
        ("V2", "V22", "line 22, 'V22'"),
        ("x,y,z", "x (mm),y (cm),z", "cm, mm"),
        ("label", "# torso: gone.pts\nlabel", "gone.pts does not exist"),
    ],
)
def test_a_fault_is_named(saved, old, new, cause):
    with pytest.raises(InputError, match=cause):
        bspm.read_layout(saved(TEXT.replace(old, new, 1)))


def test_labels_that_name_a_site_have_its_role(saved):
    layout = bspm.read_layout(saved(layout_text(POINTS).replace("E15,", "v1,") + "RA,,,,\n"))
    assert layout.roles == {"RA": "RA", "V1": "v1"}
    assert not layout.mapped[-1]
    assert bspm.read_layout(saved(layout_text(POINTS).replace("E", "V"))).roles == {}


def test_a_grid(saved):
    rows = "".join(f"{n + 1};{n // 5 + 1};{n % 5 + 1}\n" for n in range(80))
    layout, builtin = bspm.read_layout(saved("label;column;row\n" + rows)), bspm.read_layout("cardiag80")
    np.testing.assert_allclose(layout.xyz_mm, builtin.xyz_mm[:80])
    with pytest.raises(InputError, match="line 2, has 1, -1"):
        bspm.read_layout(saved("label;column;row\n" + rows.replace("1;1;1", "1;1;-1", 1)))


def test_built_in_names(pts):
    assert bspm.read_layout("activetwo64", roles={"RA": "A1"}).roles["RA"] == "A1"
    with pytest.raises(InputError, match="did you mean 'cardiag80'"):
        bspm.read_layout("cardiac80")
    with pytest.raises(InputError, match="has no coordinates"):
        bspm.read_layout("cardiag80", torso=pts)


def test_a_table_names_its_torso_and_may_give_nodes(saved, pts):
    by_place = bspm.read_layout(saved("# torso: tank.pts\n" + layout_text(POINTS[::2])))
    nodes = "".join(f"E{n},{2 * n - 1}\n" for n in range(1, 37))
    by_node = bspm.read_layout(saved("label,node\n" + nodes), torso=pts)
    for layout in (by_place, by_node):
        assert np.array_equal(layout.torso.vertices_mm, POINTS)
        assert np.array_equal(layout.xyz_mm, POINTS[::2])


def test_a_table_of_leads_and_nodes_is_no_layout_until_it_says_which_is_the_label(saved, pts):
    with pytest.raises(InputError, match="both leads and nodes"):
        bspm.read_layout(saved("lead,node\n1,5\n2,9\n3,20\n4,40\n5,60\n"), torso=pts)
    assert bspm.read_layout(saved("node\n5\n9\n20\n40\n60\n"), torso=pts).labels == (
        "5",
        "9",
        "20",
        "40",
        "60",
    )


def test_channels_and_leadlinks(saved, pts):
    saved("72 nodes\n" + "".join(f"{n} {73 - n if n > 2 else 0}\n" for n in range(1, 73)), "tank.channels")
    links = saved("6 leads\nV1 15\nV2 21\nV6 40\na 50\nb 61\nc 5\n", "tank.leadlinks")
    layout = bspm.read_layout(pts)
    assert layout.labels == tuple(map(str, range(1, 71)))
    assert np.array_equal(layout.xyz_mm, POINTS[:1:-1])
    assert layout.roles == {"V1": "58", "V2": "52", "V6": "33"}
    assert bspm.read_layout(links).labels == ("12", "23", "33", "52", "58", "68")


@pytest.mark.parametrize("suffix", [".vtp", ".vtk", ".ply", ".stl", ".obj"])
def test_whatever_pyvista_reads(saved, tmp_path, suffix):
    pyvista.PolyData.from_regular_faces(POINTS, FACES).save(tmp_path / f"torso{suffix}")
    torso = bspm.read_layout(saved(TEXT), torso=tmp_path / f"torso{suffix}").torso
    assert not torso.builtin
    assert volume(torso) == pytest.approx(np.linalg.det(POINTS[FACES]).sum(), rel=1e-5)


@pytest.mark.parametrize("fields", [("node", "face"), ("pts", "fac")])
def test_a_matlab_mesh_in_centimetres_and_wound_inward(tmp_path, fields):
    torso = dict(zip(fields, (POINTS.T / 10, FACES[:, ::-1].T + 1), strict=True))
    savemat(tmp_path / "mesh.mat", {"heart": {"node": POINTS[:9].T}, "torso": torso})
    layout = bspm.read_layout(tmp_path / "mesh.mat")
    np.testing.assert_allclose(layout.xyz_mm, POINTS)
    assert volume(layout.torso) > 0
    assert all(noted(layout, words) for words in ("in cm", "turned over", "which way the torso faces"))


def test_ecgsim_electrodes_find_their_thorax(saved):
    own = POINTS[:, [1, 0, 2]] * [-1, 1, 1]
    saved(tri_text(own, FACES[:, ::-1]), "thorax.tri")
    elec = "36 4\n" + "".join(f"{n} {x} {y} {z}\n" for n, (x, y, z) in enumerate(own[::2], 1))
    layout = bspm.read_layout(saved(elec, "vest.elec"))
    np.testing.assert_allclose(layout.xyz_mm, POINTS[::2])
    np.testing.assert_allclose(layout.torso.vertices_mm, POINTS)


def test_triangles_of_another_mesh_and_pickles_are_refused(saved, pts):
    saved("1 2 73\n", "tank.fac")
    with pytest.raises(InputError, match="do not refer to its 72 points"):
        read_mesh(pts)
    with pytest.raises(InputError, match="pickle"):
        read_mesh(saved(b"\x80\x04.", "torso.pkl"))
