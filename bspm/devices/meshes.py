"""Triangle meshes and lists of points: map3d's, ECGSIM's, MATLAB's, and whatever PyVista reads."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from bspm.devices.channels import printable
from bspm.devices.mat_files import beside, is_mat, is_matrix, read_variables
from bspm.devices.source import SourceFile, library_errors
from bspm.devices.text import read_text, to_number
from bspm.model.arrays import Floats, Ints
from bspm.model.errors import InputError, listing

MAX_VERTICES = 2_000_000
_MAP3D_SUFFIXES = (".pts", ".fac", ".channels", ".leadlinks")
_ECGSIM_SUFFIXES = (".tri", ".elec")
_PYVISTA_SUFFIXES = (".vtk", ".vtp", ".vtu", ".stl", ".ply", ".obj")  # for a torso, any other is tried too
SURFACE_SUFFIXES = _MAP3D_SUFFIXES + _ECGSIM_SUFFIXES + _PYVISTA_SUFFIXES
POINT_FIELDS = ("node", "nodes", "pts", "vertices", "points")
_FACE_FIELDS = ("face", "faces", "fac", "tri", "triangles")
_TORSO_NAME = re.compile("torso|thorax|tank|body|vest", re.IGNORECASE)
_ELECTRODES_NAME = re.compile("electrode|lead|vest|^geometry$", re.IGNORECASE)
_NO_MESHES = (".pkl", ".pickle")  # PyVista would unpickle these, which runs their code


@dataclass(frozen=True)
class Surface:
    """As stored: in the file's own unit, axes and winding."""

    vertices: Floats  # vertices x 3
    faces: Ints | None = None  # triangles x 3, from 0
    channels: Ints | None = None  # for each vertex, its channel from 1; below 1 where it has none
    labels: tuple[str, ...] = ()  # for each vertex, where the file has them
    named: Mapping[str, int] = field(default_factory=dict)  # sites or leads -> their vertex, from 0


def read_mesh(path: Path | str) -> tuple[Floats, Ints]:
    """Vertices, and triangles counted from 0, as the file has them."""
    surface = read_surface(path)
    if surface.faces is None:
        raise InputError(
            f"{Path(path).name} has points but no triangles: give a mesh (a .pts needs its .fac beside it)."
        )
    return surface.vertices, surface.faces


def read_surface(path: Path | str, *, electrodes: bool = False) -> Surface:
    """From a file of several meshes, the torso's, or by preference that of the `electrodes`."""
    source = SourceFile.at(path)
    suffix = source.path.suffix.lower()
    if is_mat(source.head):
        surface = _read_mat(source, [_ELECTRODES_NAME] * electrodes + [_TORSO_NAME])
    elif suffix in _MAP3D_SUFFIXES:
        surface = _read_map3d(source)
    elif suffix in _ECGSIM_SUFFIXES:
        surface = _read_ecgsim(source)
    else:
        surface = _read_with_pyvista(source)
    if not 3 <= len(surface.vertices) <= MAX_VERTICES:
        raise InputError(
            f"{source.name} has {len(surface.vertices)} points, but 3 to {MAX_VERTICES} can be used."
        )
    if not (np.abs(surface.vertices) < 1e9).all():
        raise InputError(f"{source.name} has a coordinate that is missing or absurd: export it again.")
    return surface


def companion(path: Path, suffix: str) -> Path | None:
    """The file of the same name with another suffix, in either case."""
    return next(
        (p for p in (path.with_suffix(suffix), path.with_suffix(suffix.upper())) if p.is_file()), None
    )


def _rows(source: SourceFile, what: str) -> list[tuple[int, list[str]]]:
    """The words of each line that has any, with its number."""
    lines = enumerate(read_text(source, what).split("\n"), start=1)
    rows = [
        (number, line.partition("#")[0].replace(";", " ").replace(", ", " ").split())
        for number, line in lines
    ]
    return [(number, words[0].split(",") if len(words) == 1 else words) for number, words in rows if words]


def _numbers(name: str, rows: list[tuple[int, list[str]]], count: int) -> Floats:
    """The first `count` numbers of each row. map3d allows a group's number after them."""
    values = [[to_number(word) for word in words[:count]] for _, words in rows]
    for (number, words), row in zip(rows, values, strict=True):
        if not count <= len(words) <= count + 1 or len(words) != len(rows[0][1]) or np.isnan(row).any():
            found = " ".join(words)[:40]
            raise InputError(
                f"{name}, line {number}, holds {found!r} where {count} numbers belong: put it right."
            )
    return np.array(values, dtype=float).reshape(-1, count)


def _faces(name: str, numbers: Floats, n_vertices: int) -> Ints:
    """Counted from 0, whether the file counts from 0 or from 1."""
    first = 0 if len(numbers) and numbers.min() == 0 else 1
    if not len(numbers) or not np.isin(numbers, np.arange(first, n_vertices + first)).all():
        raise InputError(
            f"The triangles of {name} do not refer to its {n_vertices} points: "
            "check that they belong together."
        )
    return numbers.astype(np.int64) - first


def _read_map3d(source: SourceFile) -> Surface:
    points_path, faces_path = companion(source.path, ".pts"), companion(source.path, ".fac")
    if points_path is None:
        raise InputError(f"{source.name} has no .pts file of the same name beside it: copy both.")
    vertices = _numbers(points_path.name, _rows(SourceFile.at(points_path), "a list of points"), 3)
    faces = None
    if faces_path is not None:
        numbers = _numbers(faces_path.name, _rows(SourceFile.at(faces_path), "a list of triangles"), 3)
        faces = _faces(faces_path.name, numbers, len(vertices))
    channels = _read_channels(source, len(vertices))
    return Surface(vertices, faces, channels, named=_read_leadlinks(source, len(vertices)))


def _read_channels(source: SourceFile, n_vertices: int) -> Ints | None:
    """map3d's .channels: a count, then a node and its channel on each line."""
    path = companion(source.path, ".channels")
    if path is None:
        return None
    rows = _counted_rows(SourceFile.at(path), "a channels file")
    nodes, numbers = _numbers(path.name, rows, 2).T
    whole = (np.abs(numbers) < 1e6).all() and not (numbers % 1).any()
    if not whole or len(set(nodes)) < len(nodes) or not np.isin(nodes, np.arange(1, n_vertices + 1)).all():
        raise InputError(
            f"{path.name} must give nodes 1 to {n_vertices} one channel each at most: put it right."
        )
    channels = np.zeros(n_vertices, np.int64)
    channels[nodes.astype(int) - 1] = numbers
    return channels


def _read_leadlinks(source: SourceFile, n_vertices: int) -> dict[str, int]:
    """map3d's .leadlinks: a count, then a lead's name and its node on each line."""
    path = companion(source.path, ".leadlinks")
    if path is None:
        return {}
    nodes: dict[str, int] = {}
    for line, words in _counted_rows(SourceFile.at(path), "a leadlinks file"):
        node = to_number(words[-1])
        if len(words) != 2 or words[0] in nodes or not (node.is_integer() and 1 <= node <= n_vertices):
            raise InputError(
                f"{path.name}, line {line}, must hold a new lead and a node from 1 to {n_vertices}: "
                "put it right."
            )
        nodes[words[0]] = int(node) - 1
    return nodes


def _counted_rows(source: SourceFile, what: str) -> list[tuple[int, list[str]]]:
    """The rows under a first line that counts them."""
    rows = _rows(source, what)
    return _counted(source.name, rows, exactly=True)


def _counted(name: str, rows: list[tuple[int, list[str]]], *, exactly: bool) -> list[tuple[int, list[str]]]:
    count = to_number(rows[0][1][0]) if rows else 0.0
    if not count.is_integer() or not 0 < count < len(rows) or (exactly and count != len(rows) - 1):
        claimed = f"counts {rows[0][1][0][:20]!r} lines at line {rows[0][0]}" if rows else "has no count"
        raise InputError(
            f"{name} {claimed}, but {max(0, len(rows) - 1)} follow: check that it is a whole copy."
        )
    return rows[1 : int(count) + 1]


def _read_ecgsim(source: SourceFile) -> Surface:
    """A count and numbered points; in a .tri, then a count and numbered triangles."""
    rows = _rows(source, "an ECGSIM mesh")
    points_only = source.path.suffix.lower() == ".elec"
    points = _numbers(source.name, _counted(source.name, rows, exactly=points_only), 4)
    if (points[:, 0] != np.arange(1, len(points) + 1)).any():
        raise InputError(f"The points of {source.name} are not numbered 1, 2, 3 in order: export it again.")
    if points_only:
        return Surface(points[:, 1:])
    triangles = _numbers(source.name, _counted(source.name, rows[len(points) + 1 :], exactly=True), 4)
    return Surface(points[:, 1:], _faces(source.name, triangles[:, 1:], len(points)))


def _read_mat(source: SourceFile, wanted: Sequence[re.Pattern[str]]) -> Surface:
    """Of several meshes, the one whose name matches the first of `wanted` that singles one out."""
    variables = read_variables(source)
    structs = {
        name.rpartition(".")[0]: name
        for name, value in reversed(variables.items())
        if name.rpartition(".")[2].lower() in POINT_FIELDS and is_matrix(value) and 3 in value.shape
    }
    if not structs:
        raise InputError(f"{source.name} holds no mesh: it needs `node` and `face`, or `pts` and `fac`.")
    choices = [list(structs), *(list(filter(pattern.search, structs)) for pattern in wanted)]
    name = next((structs[choice[0]] for choice in choices if len(choice) == 1), None)
    if name is None:
        raise InputError(f"{source.name} holds several meshes ({listing(structs)}): save the torso's alone.")
    vertices = _three_columns(variables[name][:, :])
    faces, channels = beside(variables, name, *_FACE_FIELDS), beside(variables, name, "channels")
    has_faces = is_matrix(faces) and 3 in faces.shape
    has_channels = is_matrix(channels) and sorted(channels.shape) == [1, len(vertices)]
    labels, roles = (
        tuple(map(printable, texts)) if isinstance(texts, list) and len(texts) == len(vertices) else ()
        for texts in (beside(variables, name, "labels"), beside(variables, name, "roles"))
    )
    return Surface(
        vertices,
        _faces(source.name, _three_columns(faces[:, :]), len(vertices)) if has_faces else None,
        np.nan_to_num(channels[:, :].ravel()).clip(0, 1e6).astype(np.int64) if has_channels else None,
        labels,
        {role: node for node, role in enumerate(roles) if role},
    )


def _three_columns(matrix: Floats) -> Floats:
    return np.array(matrix if matrix.shape[1] == 3 else matrix.T, dtype=float, order="C")


def _read_with_pyvista(source: SourceFile) -> Surface:
    if any(suffix.lower() in _NO_MESHES for suffix in source.path.suffixes):
        raise InputError(
            f"{source.name} is a pickle, which is not safe to open: save the mesh as VTP or PLY."
        )
    import pyvista

    with (
        library_errors(source.name, "a mesh"),
        pyvista.VtkErrorCatcher(raise_errors=True, send_to_logging=False),
    ):
        mesh = pyvista.get_reader(source.path).read()
        if isinstance(mesh, pyvista.MultiBlock):
            mesh = mesh.combine()
        if not isinstance(mesh, pyvista.PolyData):
            mesh = mesh.extract_surface(algorithm="dataset_surface")
        vertices = np.array(mesh.points, dtype=float)
        if not mesh.GetNumberOfPolys() + mesh.GetNumberOfStrips():
            return Surface(vertices)
        # A stray index would crash VTK's filters.
        corners = np.asarray(mesh.GetPolys().GetConnectivityArray())
        if corners.size and not 0 <= corners.min() <= corners.max() < len(vertices):
            raise InputError(
                f"The triangles of {source.name} do not refer to its {len(vertices)} points: export it again."
            )
        faces = np.array(mesh.triangulate(pass_verts=False, pass_lines=False).regular_faces, dtype=np.int64)
    return Surface(vertices, faces)
