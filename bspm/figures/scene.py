"""A torso and its electrodes in a VTK renderer.

The map is a picture wrapped round the mesh. Contours are therefore smooth however coarse the mesh is,
and a new map changes no geometry.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonDataModel import vtkNonMergingPointLocator
from vtkmodules.vtkCommonTransforms import vtkTransform
from vtkmodules.vtkFiltersCore import vtkClipPolyData
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper, vtkTexture

from bspm.figures.arms import sleeve_mm
from bspm.figures.landmarks import GUIDES, camera_axes, has_electrodes
from bspm.figures.paint import blend
from bspm.figures.scale import rgb
from bspm.figures.skin_picture import GREY, SkinPicture, Words, as_pixels
from bspm.figures.style import INK, SKIN
from bspm.figures.wrapping import on_skin, wrapping
from bspm.model.arrays import Floats, Mask
from bspm.model.layout import Layout

_DOT_MM, _REBUILT_MM, _LIFT_MM = 2.3, 4.6, 1.5
_CORNERS = 12
_AMBIENT, _DIFFUSE = 0.54, 0.54  # skin that faces the light has just its own colour
_VIEW_ANGLE = 20.0  # degrees; a long lens, which distorts the chest little


class TorsoScene:
    """Nothing here renders."""

    def __init__(self, renderer: Any, layout: Layout) -> None:
        self.renderer, self.layout = renderer, layout
        self._wrapping = wrapping(layout.torso)
        self._texture = vtkTexture()
        self._trunk, self._arms = self._skin_actors()
        self._marks = _actor(pv.PolyData(), INK)
        self._marks.GetProperty().LightingOff()
        self._marked: tuple[object, ...] = ()
        for actor in (self._trunk, self._arms, self._marks):
            self.renderer.AddActor(actor)
        self._set_lit(True)
        self._wrap(np.full((2, 2), GREY), self._wrapping.heights_mm)

    def wear(self, picture: SkinPicture, image: Words) -> None:
        """With grey skin above and below it, and the lines down the torso."""
        whole, heights_mm = self._padded(picture, image, GREY)
        if self.layout.oriented:
            dotted = np.flatnonzero(np.arange(len(whole)) % 4 < 2)[:, None] * whole.shape[1]
            lines = dotted + [round(turn * whole.shape[1]) for turn in GUIDES.values()]
            blend(as_pixels(whole), lines.ravel(), INK, 0.4)
        self._wrap(whole, heights_mm)

    @contextmanager
    def only(self, picture: SkinPicture, image: Words) -> Iterator[None]:
        """Meanwhile the scene is this image's own pixels, unlit and unblended, and otherwise black."""
        self._wrap(*self._padded(picture, image, np.uint32(0xFF000000)))
        background = self.renderer.GetBackground()
        self._set_lit(False)
        self.renderer.SetBackground(0, 0, 0)
        try:
            yield
        finally:
            self._set_lit(True)
            self.renderer.SetBackground(*background)

    def mark(self, layout: Layout, rebuilt: Mask) -> None:
        """A dot for each electrode, and a ring for each that was rebuilt."""
        if self._marked != (layout, rebuilt.tobytes()):
            self.layout, self._marked = layout, (layout, rebuilt.tobytes())
            shown = (
                _discs(*on_skin(layout.torso, layout.unrolled), rebuilt) if has_electrodes(layout) else None
            )
            self._marks.GetMapper().SetInputData(pv.PolyData() if shown is None else shown)

    def look_from(self, side: str) -> None:
        """Fill the viewport with the torso, seen from one of `landmarks.SIDES`."""
        vertices, (right, up, towards) = self._wrapping.vertices_mm, camera_axes(side)
        centre = (vertices.min(axis=0) + vertices.max(axis=0)) / 2
        width_px, height_px = self.renderer.GetSize()
        aspect = width_px / height_px if width_px and height_px else 1.0
        offsets = vertices - centre
        reach = np.maximum(np.abs(offsets @ up), np.abs(offsets @ right) / aspect)
        distance = (1.03 * reach / np.tan(np.radians(_VIEW_ANGLE / 2)) + offsets @ towards).max()
        camera = self.renderer.GetActiveCamera()
        camera.SetViewAngle(_VIEW_ANGLE)
        camera.SetFocalPoint(*centre)
        camera.SetPosition(*(centre + distance * towards))
        camera.SetViewUp(*up)

    def remove(self) -> None:
        for actor in (self._trunk, self._arms, self._marks):
            self.renderer.RemoveActor(actor)

    def _skin_actors(self) -> list[Any]:
        """The trunk, which wears the picture, and the bare arms."""
        wrapped = self._wrapping
        mesh = pv.PolyData.from_regular_faces(np.array(wrapped.vertices_mm), np.array(wrapped.faces))
        low, high = wrapped.heights_mm
        mesh.active_texture_coordinates = (wrapped.unrolled - (0, low)) / (1, high - low)
        mesh.point_data.active_normals = np.array(wrapped.normals)
        mesh.point_data.set_scalars(np.array(wrapped.sideways_mm), "sideways")
        trunk, arms = _cut(mesh, sleeve_mm(self.layout))
        actors = [_actor(trunk, "#ffffff"), _actor(arms, SKIN)]
        actors[0].SetTexture(self._texture)
        actors[0].SetForceOpaque(True)  # spares VTK a search of the picture's alpha each frame
        for actor in actors:
            actor.GetProperty().BackfaceCullingOn()
        return actors

    def _set_lit(self, lit: bool) -> None:
        self._texture.SetInterpolate(lit)
        self._marks.SetVisibility(lit)
        for actor, unlit in ((self._trunk, 1.0), (self._arms, 0.0)):
            actor.GetProperty().SetAmbient(_AMBIENT if lit else unlit)
            actor.GetProperty().SetDiffuse(_DIFFUSE if lit else 0.0)

    def _padded(self, picture: SkinPicture, image: Words, padding: Any) -> tuple[Words, tuple[float, float]]:
        """The image with rows added until it spans the torso, and the heights that it then spans."""
        (low, high), (bottom, top) = self._wrapping.heights_mm, picture.heights_mm
        below, above = (max(1, int(np.ceil(mm / picture.pixel_mm))) for mm in (bottom - low, high - top))
        whole = np.pad(image, ((below, above), (0, 0)), constant_values=padding)
        return whole, (bottom - below * picture.pixel_mm, top + above * picture.pixel_mm)

    def _wrap(self, image: Words, heights_mm: tuple[float, float]) -> None:
        grid = pv.ImageData(dimensions=(image.shape[1], image.shape[0], 1))
        grid.point_data.set_scalars(as_pixels(image).reshape(-1, 4), "colours")
        self._texture.SetInputDataObject(grid)
        # The mesh's coordinates run over the torso's heights, and the image's rows over its own.
        (low, high), (bottom, top) = self._wrapping.heights_mm, heights_mm
        stretch = vtkTransform()
        stretch.Translate(0, (low - bottom) / (top - bottom), 0)
        stretch.Scale(1, (high - low) / (top - bottom), 1)
        self._texture.SetTransform(stretch)


def _cut(mesh: Any, level: float) -> tuple[Any, Any]:
    """The parts below and above a level. PyVista's own cut would sew up the seam, and smear the picture."""
    cutter = vtkClipPolyData()
    cutter.SetInputData(mesh)
    cutter.SetValue(level)
    cutter.SetLocator(vtkNonMergingPointLocator())
    cutter.InsideOutOn()
    cutter.GenerateClippedOutputOn()
    cutter.Update()
    return pv.wrap(cutter.GetOutput()), pv.wrap(cutter.GetClippedOutput())


def _actor(mesh: Any, colour: str) -> Any:
    actor, mapper = vtkActor(), vtkPolyDataMapper()
    mapper.SetInputData(mesh)
    mapper.ScalarVisibilityOff()
    actor.SetMapper(mapper)
    actor.GetProperty().SetColor(*rgb(colour))
    return actor


def _discs(xyz: Floats, outward: Floats, hollow: Mask) -> Any:
    """Just above the skin."""
    right = np.cross(np.where(np.abs(outward[:, 2:]) < 0.9, (0, 0, 1), (1, 0, 0)), outward)
    right /= np.linalg.norm(right, axis=1, keepdims=True)
    angles = 2 * np.pi * np.arange(_CORNERS)[:, None] / _CORNERS
    rims = right[:, None] * np.cos(angles) + np.cross(outward, right)[:, None] * np.sin(angles)
    radii_mm = np.where(hollow[:, None], (_REBUILT_MM, 0.62 * _REBUILT_MM), (_DOT_MM, 0))
    points = (xyz + _LIFT_MM * outward)[:, None, None] + radii_mm[..., None, None] * rims[:, None]
    this, following = np.arange(_CORNERS), np.roll(np.arange(_CORNERS), -1)
    ring = np.column_stack([this, following, following + _CORNERS, this + _CORNERS])
    faces = ring + 2 * _CORNERS * np.arange(len(xyz))[:, None, None]
    return pv.PolyData.from_regular_faces(points.reshape(-1, 3), faces.reshape(-1, 4))
