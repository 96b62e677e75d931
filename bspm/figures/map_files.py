"""A map to a file, by its suffix."""

from pathlib import Path

import numpy as np

from bspm.devices.output import replacing, write_csv
from bspm.figures.arms import sideways_mm, sleeve_mm
from bspm.figures.saving import FIGURE_FORMATS, PRINT_DPI, check_suffix, save_figure
from bspm.figures.scale import ColourScale
from bspm.maps.surface import on_points
from bspm.model.map import Map
from bspm.model.study import Study

MAP_SUFFIXES = (*FIGURE_FORMATS, ".csv", ".vtp")
CSV_COLUMNS = (
    "label",
    "value",
    "standard_error",
    "unit",
    "rebuilt",
    "x_mm",
    "y_mm",
    "z_mm",
    "turn",
    "height_mm",
    "map",
    "detail",
    "subject",
)


def save_map(
    map: Map,
    path: Path | str,
    *,
    view: str = "2d",
    scale: ColourScale | None = None,
    study: Study | None = None,
    marked_ms: tuple[float, ...] = (),
    dpi: float = PRINT_DPI,
) -> None:
    """A figure (PNG, SVG, PDF) as `map_figure` draws it, the values (CSV), or the surface (VTP)."""
    suffix = check_suffix(path, *MAP_SUFFIXES)
    if suffix == ".csv":
        _write_values(map, path)
    elif suffix == ".vtp":
        _write_surface(map, path)
    else:
        from bspm.figures.map_figure import map_figure

        save_figure(map_figure(map, view=view, scale=scale, study=study, marked_ms=marked_ms), path, dpi=dpi)


def _write_values(map: Map, path: Path | str) -> None:
    errors = np.full(len(map.values), np.nan) if map.standard_error is None else map.standard_error
    places = np.column_stack([map.layout.xyz_mm.round(2), map.layout.unrolled.round(4)]).tolist()
    columns = zip(map.labels, map.values.tolist(), errors.tolist(), map.rebuilt.tolist(), places, strict=True)
    rows = [
        (label, value, error, map.unit, int(rebuilt), *place, map.title, map.detail, map.subject)
        for label, value, error, rebuilt, place in columns
    ]
    write_csv(path, CSV_COLUMNS, rows)


def _write_surface(map: Map, path: Path | str) -> None:
    """The torso with `value` at each vertex, NaN on unmeasured skin; the electrodes are field data."""
    import pyvista as pv
    from vtkmodules.vtkCommonCore import vtkStringArray
    from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

    torso = map.layout.torso
    mesh = pv.PolyData.from_regular_faces(np.array(torso.vertices_mm), np.array(torso.faces))
    on_arm = sideways_mm(torso, torso.unrolled) > sleeve_mm(map.layout)
    mesh.point_data["value"] = np.where(on_arm, np.nan, on_points(map, torso.unrolled))
    mesh.point_data["turn"], mesh.point_data["height_mm"] = np.array(torso.unrolled.T)
    mesh.field_data["electrode_xyz_mm"] = np.array(map.layout.xyz_mm)
    mesh.field_data["electrode_value"] = np.array(map.values)
    mesh.field_data["electrode_rebuilt"] = map.rebuilt.astype(np.uint8)
    texts = {
        "electrode_label": map.labels,
        "map": [map.title],
        "detail": [map.detail],
        "unit": [map.unit],
        "subject": [map.subject],
    }
    for name, strings in texts.items():
        array = vtkStringArray()  # PyVista's own conversion takes ASCII alone, and units have a µ
        array.SetName(name)
        for text in strings:
            array.InsertNextValue(text)
        mesh.GetFieldData().AddArray(array)

    writer = vtkXMLPolyDataWriter()
    writer.SetInputData(mesh)
    writer.WriteToOutputStringOn()  # VTK's own file writing reports a full disk only in its log
    writer.Write()
    with replacing(path) as scratch:
        scratch.write_text(writer.GetOutputString(), encoding="utf-8")
