"""Potentials on the torso through time, for ParaView: one VTKHDF file, or a .pvd with its frames."""

import re
import secrets
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from bspm.devices.output import replacing
from bspm.geometry.interpolation import covered, surface_operator
from bspm.model.arrays import Floats
from bspm.model.errors import InputError
from bspm.model.layout import Layout
from bspm.model.progress import Progress
from bspm.storage.exports.content import Export

MOST_VALUES = 1_000_000_000  # vertices x frames
MOST_FRAME_FILES = 2500
_BLOCK_VALUES = 1 << 22
_FRAME_NAME = re.compile(r"[0-9a-f]{8}-\d{4}\.vtp")


def write_vtkhdf(export: Export, path: Path, progress: Progress) -> list[str]:
    """The mesh is stored once, and every step points at it."""
    import h5py

    torso, n_frames = _layout(export).torso, export.recording.n_samples
    n_points, n_faces = len(torso.vertices_mm), len(torso.faces)
    export.check_size(MOST_VALUES, n_points, "A VTKHDF file")
    with replacing(path) as scratch, scratch.open("w+b") as file, h5py.File(file, "w") as hdf5:
        root = hdf5.create_group("VTKHDF")
        root.attrs.update(Version=[2, 0], Type=np.bytes_("PolyData"))
        root["NumberOfPoints"], root["Points"] = [n_points], torso.vertices_mm
        for kind in ("Vertices", "Lines", "Polygons", "Strips"):
            count = n_faces if kind == "Polygons" else 0
            root[f"{kind}/NumberOfCells"], root[f"{kind}/NumberOfConnectivityIds"] = [count], [3 * count]
            root[f"{kind}/Offsets"] = 3 * np.arange(count + 1, dtype=np.int64)
            root[f"{kind}/Connectivity"] = torso.faces[:count].ravel().astype(np.int64)
        steps = root.create_group("Steps")
        steps.attrs["NSteps"] = n_frames
        steps["Values"] = export.times_s(np.arange(n_frames)) * 1000
        steps["NumberOfParts"] = np.ones(n_frames, np.int64)
        steps["PartOffsets"] = steps["PointOffsets"] = np.zeros(n_frames, np.int64)
        steps["CellOffsets"] = steps["ConnectivityIdOffsets"] = np.zeros((n_frames, 4), np.int64)
        name = _array_name(export)
        steps[f"PointDataOffsets/{name}"] = n_points * np.arange(n_frames, dtype=np.int64)
        values = root.create_dataset(f"PointData/{name}", (n_frames * n_points,), np.float32)
        root["PointData"].attrs["Scalars"] = np.bytes_(name)
        for frame, uv in enumerate(_frames(export, progress)):
            values[frame * n_points : (frame + 1) * n_points] = uv
    return []


def write_pvd(export: Export, path: Path, progress: Progress) -> list[str]:
    """New frames get new names, so that an older series stays whole until the .pvd is replaced."""
    torso = _layout(export).torso
    export.check_size(MOST_FRAME_FILES, 1, "A .pvd series")
    export.check_size(MOST_VALUES, len(torso.vertices_mm), "A .pvd series")
    folder, batch = path.with_name(f"{path.stem}_frames"), secrets.token_hex(4)
    times_ms = export.times_s(np.arange(export.recording.n_samples)) * 1000
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection = ElementTree.SubElement(root, "Collection")
    try:
        with replacing(path) as scratch:
            folder.mkdir(exist_ok=True)
            for frame, text in enumerate(_frame_texts(export, progress)):
                name = f"{batch}-{frame:04}.vtp"
                (folder / name).write_text(text, encoding="ascii")
                timestep = f"{times_ms[frame]:.6f}"
                ElementTree.SubElement(collection, "DataSet", timestep=timestep, file=f"{folder.name}/{name}")
            ElementTree.indent(root)
            ElementTree.ElementTree(root).write(scratch, "utf-8", xml_declaration=True)
    except BaseException:
        _remove_frames(folder, batch, own=True)
        raise
    _remove_frames(folder, batch, own=False)
    return [f"The frames are in {folder.name}; keep it beside {path.name}."]


def _layout(export: Export) -> Layout:
    if export.layout is None:
        raise InputError(
            "A time series for ParaView shows electrodes on a torso: export those, with --layout."
        )
    return export.layout


def _array_name(export: Export) -> str:
    return "simulated_potential_uv" if export.recording.simulated else "potential_uv"


def _frames(export: Export, progress: Progress) -> Iterator[Floats]:
    """µV at the torso's vertices, NaN on skin where nothing was measured."""
    layout, recording = _layout(export), export.recording
    points, rows = layout.torso.unrolled, [recording.labels.index(label) for label in layout.labels]
    known = np.ones(len(rows), bool)
    operator = surface_operator(layout, known, points, kernel=export.kernel, method=export.interpolation)
    operator = np.where(covered(layout, points)[:, None], operator, np.nan).astype(np.float32)
    step = max(1, _BLOCK_VALUES // len(points))
    for start in range(0, recording.n_samples, step):
        block = recording.read(start, start + step, dtype=np.float32)[rows].T @ operator.T
        for frame, uv in enumerate(block, start):
            progress("Exporting", frame / recording.n_samples)
            yield uv


def _frame_texts(export: Export, progress: Progress) -> Iterator[str]:
    import pyvista
    from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

    torso = _layout(export).torso
    mesh = pyvista.PolyData.from_regular_faces(torso.vertices_mm.astype(np.float32), np.array(torso.faces))
    writer = vtkXMLPolyDataWriter()
    writer.SetInputData(mesh)
    writer.SetIdTypeToInt32()
    writer.SetCompressionLevel(1)
    writer.WriteToOutputStringOn()  # VTK's own file writing reports a full disk only in its log
    for uv in _frames(export, progress):
        mesh.point_data[_array_name(export)] = uv
        writer.Write()
        yield writer.GetOutputString()


def _remove_frames(folder: Path, batch: str, *, own: bool) -> None:
    """Those of this batch, or those of earlier ones."""
    for file in folder.glob("*.vtp"):
        if _FRAME_NAME.fullmatch(file.name) and file.name.startswith(batch) == own:
            file.unlink()
