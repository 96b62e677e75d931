"""A MATLAB file for map3d and PFEIFER: the struct `ts`, and with a layout `geometry` and `torso`."""

from pathlib import Path
from typing import Any

import numpy as np

from bspm.devices.output import replacing
from bspm.geometry.coverage import covered
from bspm.geometry.trunk import GIRTH_MM
from bspm.model.arrays import Ints
from bspm.model.layout import Layout
from bspm.model.progress import Progress
from bspm.model.version import VERSION
from bspm.storage.exports.content import Export

MOST_VALUES = 100_000_000  # the whole matrix is held in memory
_FIDUCIAL_TYPES = {  # PFEIFER's numbers
    "p_onset": 0,
    "p_offset": 1,
    "qrs_onset": 2,
    "r_peak": 3,
    "qrs_offset": 4,
    "t_onset": 5,
    "t_peak": 6,
    "t_offset": 7,
}


def write_matlab(export: Export, path: Path, progress: Progress) -> list[str]:
    from scipy.io import savemat

    export.check_size(MOST_VALUES, len(export.recording.labels), "A MATLAB file")
    variables = {"ts": _time_series(export, progress) | {"filename": path.name}}
    if layout := export.layout:
        variables["geometry"] = _electrode_mesh(layout, export.recording.labels)
        variables["torso"] = {"node": layout.torso.vertices_mm.T, "face": layout.torso.faces.T + 1.0}
    with replacing(path) as scratch, scratch.open("wb") as file:
        savemat(file, variables, oned_as="column")
    return []


def _time_series(export: Export, progress: Progress) -> dict[str, Any]:
    recording = export.recording
    scales = np.array([[1.0 if label in recording.auxiliary else 1e-3] for label in recording.labels])
    potentials, start = np.empty((len(recording.labels), recording.n_samples), order="F"), 0
    for uv in export.blocks(progress):
        potentials[:, start : start + uv.shape[1]] = uv * scales
        start += uv.shape[1]
    fiducials = [
        (float(_FIDUCIAL_TYPES[point]), 1 + ms * recording.rate_hz / 1000)
        for point, ms in recording.marks_ms.items()
        if point in _FIDUCIAL_TYPES
    ]
    annotations = export.annotations()
    return {
        "potvals": potentials,
        "numleads": float(len(recording.labels)),
        "numframes": float(recording.n_samples),
        "samplefrequency": float(recording.rate_hz),
        "unit": "mV",
        "label": export.subject,
        "audit": f"bspm {VERSION}",  # PFEIFER appends each of its steps to this
        "labels": _cells(recording.labels),
        "leadinfo": np.array([label in recording.bad_leads for label in recording.labels], float),
        "fids": np.array(fiducials, [("type", object), ("value", object)]).reshape(1, -1),
        "annotations": {
            "frame": np.array([event.sample + 1.0 for event in annotations]),
            "frames": np.array([event.n_samples for event in annotations], float),
            "text": _cells([event.text for event in annotations]),
        },
        "simulated": float(recording.simulated),
    }


def _electrode_mesh(layout: Layout, labels: tuple[str, ...]) -> dict[str, Any]:
    """map3d draws values at nodes, so here the electrodes are the nodes."""
    role_of = {label: role for role, label in layout.roles.items()}
    return {
        "node": layout.xyz_mm.T,
        "face": _triangles(layout).T + 1.0,
        "channels": np.array([labels.index(label) + 1.0 for label in layout.labels]),
        "labels": _cells(layout.labels),
        "roles": _cells([role_of.get(label, "") for label in layout.labels]),
    }


def _triangles(layout: Layout) -> Ints:
    """Delaunay's on the unrolled skin, closed round the chest, and only where the skin was measured."""
    from scipy.spatial import Delaunay

    rows = np.flatnonzero(layout.mapped)
    # A grid's squares can be cut either way; a nudge settles that alike on both sides of the seam.
    nudge = np.random.default_rng(0).uniform(-0.01, 0.01, (len(rows), 2))
    flat = layout.unrolled[rows] * (GIRTH_MM, 1) + nudge
    thrice_round = np.vstack([flat + np.array([turn * GIRTH_MM, 0]) for turn in (-1, 0, 1)])
    triangles = Delaunay(thrice_round).simplices  # counter-clockwise, as seen from outside
    corners = thrice_round[triangles] / (GIRTH_MM, 1)
    centres = corners.mean(axis=1)
    sides = np.linalg.norm((corners - np.roll(corners, 1, axis=1)) * (GIRTH_MM, 1), axis=2)
    kept = (centres[:, 0] >= 0) & (centres[:, 0] < 1) & (np.ptp(corners[..., 0], axis=1) < 0.5)
    kept &= sides.max(axis=1) < 0.49 * sides.sum(axis=1)  # no slivers along the top and the bottom
    kept[kept] = covered(layout, centres[kept])
    return rows[triangles[kept] % len(rows)]


def _cells(texts: Any) -> Any:
    return np.array(texts, object)
