"""The vector loops inside a translucent torso, in a VTK renderer."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyvista as pv

from bspm.analysis.vectors import Vectors
from bspm.dsp.loops import Loop
from bspm.figures.loops import (
    LPS_FROM_FRANK,
    all_points_uv,
    arrow_times_ms,
    axis_uv,
    loop_camera,
    mark_times_ms,
    seat,
)
from bspm.figures.style import MUTED, WAVE_COLOURS
from bspm.figures.wrapping import wrapping
from bspm.model.arrays import Floats
from bspm.model.layout import Torso

_SKIN, _SKIN_OPACITY = "#a9bbd6", 0.26
_TUBE_MM, _MARK_MM, _CONE_MM = 1.4, 2.6, 4.6  # radii
_SMALLEST_ARROWED_MM = 25.0  # a cone would hide a smaller loop
_TUBE_POINTS = 160
_FRAMED_MM = 400.0  # of height round the chest; the waist says little


class LoopScene:
    """Draws the loops that `colours` names. Nothing here renders."""

    def __init__(
        self, renderer: Any, vectors: Vectors, torso: Torso, *, colours: Mapping[str, str] = WAVE_COLOURS
    ) -> None:
        points_uv = all_points_uv(vectors, waves=tuple(colours))
        self.renderer, self.torso = renderer, torso
        self.centre_mm, self._mm_per_uv = seat(points_uv, torso)
        self.axis_uv = axis_uv(points_uv)
        self._chest_mm = self.place_mm((points_uv.min(axis=1) + points_uv.max(axis=1)) / 2)[0]
        self._actors: list[Any] = []
        skin = wrapping(torso)
        mesh = pv.PolyData.from_regular_faces(np.array(skin.vertices_mm), np.array(skin.faces))
        mesh.point_data.active_normals = np.array(skin.normals)
        look = self._add(mesh, _SKIN).prop
        look.opacity, look.culling, look.ambient, look.diffuse = _SKIN_OPACITY, "back", 0.2, 1.0
        for tip in self.axis_tips_mm():
            self._add(pv.Line(self.centre_mm, tip).tube(radius=0.4 * _TUBE_MM, n_sides=8), MUTED)
        for wave, loop in vectors.loops.items():
            if wave in colours:
                self._add_loop(loop, colours[wave])

    def place_mm(self, xyz_uv: Floats) -> Floats:
        """Where the tips of these vectors (3, or 3 x points) are: points x 3."""
        return self.centre_mm + self._mm_per_uv * np.atleast_2d(xyz_uv.T) @ LPS_FROM_FRANK.T

    def axis_tips_mm(self) -> Floats:
        return self.place_mm(self.axis_uv * np.eye(3))

    def look_from(self, side: str) -> None:
        """One of `landmarks.SIDES`, in parallel projection so that lengths can be compared."""
        vertices, (right, _, towards) = self.torso.vertices_mm, loop_camera(side)
        width_px, height_px = self.renderer.GetSize()
        height = min(_FRAMED_MM, float(np.ptp(vertices[:, 2])))
        middle = self._chest_mm + np.array([0, 0, 0.1 * height])
        camera = self.renderer.GetActiveCamera()
        camera.ParallelProjectionOn()
        camera.SetParallelScale(0.48 * max(height, np.ptp(vertices @ right) * height_px / max(width_px, 1)))
        camera.SetFocalPoint(*middle)
        camera.SetPosition(*(middle + 4 * height * towards))
        camera.SetViewUp(0, 0, 1)
        self.renderer.ResetCameraClippingRange()

    def remove(self) -> None:
        while self._actors:
            self.renderer.RemoveActor(self._actors.pop())

    def _add_loop(self, loop: Loop, colour: str) -> None:
        path = self.place_mm(loop.at(np.linspace(loop.times_ms[0], loop.times_ms[-1], _TUBE_POINTS)))
        if not np.ptp(path, axis=0).any():
            return
        self._add(pv.lines_from_points(path).tube(radius=_TUBE_MM, n_sides=8), colour)
        ball = pv.Sphere(radius=_MARK_MM, theta_resolution=8, phi_resolution=6)
        marks = pv.PolyData(self.place_mm(loop.at(mark_times_ms(loop))))
        self._add(marks.glyph(geom=ball, scale=False, orient=False), colour)
        if np.ptp(path, axis=0).max() > _SMALLEST_ARROWED_MM:
            for time_ms in arrow_times_ms(loop):
                tail, head = self.place_mm(loop.at(time_ms + np.array([-1.5, 1.5])))
                shape = {"height": 3 * _CONE_MM, "radius": _CONE_MM, "resolution": 14}
                self._add(pv.Cone(center=(tail + head) / 2, direction=head - tail, **shape), colour)

    def _add(self, mesh: Any, colour: str) -> Any:
        actor = pv.Actor(mapper=pv.DataSetMapper(mesh))
        actor.mapper.scalar_visibility = False
        look = actor.prop
        look.color, look.lighting, look.interpolation = colour, True, "gouraud"
        look.ambient, look.diffuse, look.specular = 0.6, 0.55, 0.0
        self.renderer.AddActor(actor)
        self._actors.append(actor)
        return actor
