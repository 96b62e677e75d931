"""A map on a torso that turns, in a PyVista plotter.

The map is a picture wrapped round the mesh. Contours are therefore smooth however coarse the mesh is,
and a new map changes no geometry.
"""

from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkBillboardTextActor3D

from bspm.figures.arms import sleeve_mm
from bspm.figures.landmarks import camera_axes, chest_sites, extremes, has_electrodes
from bspm.figures.paint import SkinPainter
from bspm.figures.scale import ColourScale, rgb
from bspm.figures.skin import skin_of
from bspm.figures.style import INK, SKIN, WARNING
from bspm.figures.wrapping import on_skin, wrapping
from bspm.maps.electrodes import mapped_layout
from bspm.model.arrays import Floats, Mask
from bspm.model.layout import Layout
from bspm.model.map import Map

TEXTURE_COLUMNS = 896
TRANSLUCENT_OPACITY = 0.3
DOT_MM, REBUILT_MM, SELECTED_MM, EXTREME_MM = 2.3, 4.2, 8.0, 8.0  # radii
VIEW_ANGLE = 20.0  # degrees; a long lens, which distorts the chest little


class TorsoScene:
    """Draws in the plotter's active viewport. Nothing here renders: call `plotter.render()` after changes.

    `layout` is a study's or a map's; `map` and `scale` are what is shown, and `image` the unrolled
    picture of it.
    """

    def __init__(self, plotter: Any, layout: Layout, *, translucent: bool = False) -> None:
        self.renderer = plotter.renderer
        self.layout = mapped_layout(layout)
        self.map: Map | None = None
        self.scale: ColourScale | None = None
        self._painter: SkinPainter | None = None
        self._wrapping = wrapping(layout.torso)
        self._xyz, self._normals = on_skin(layout.torso, self.layout.unrolled)
        self._rebuilt: Mask | None = None
        self._actors: list[Any] = []
        self._texture = pv.Texture(np.zeros((2, 2, 4), np.uint8))
        self._texture.interpolate = self._texture.repeat = True
        self._skin = self._add_skin()
        self._dots, self._rings = self._add_marks(INK), self._add_marks(INK)
        self._selection = self._add_marks(WARNING)
        self._extremes = [self._add_extreme(sign) for sign in "+-"]
        self._sites = self._add_sites()
        self.set_translucent(translucent)
        self.clear()
        self.look_from("front")

    @property
    def image(self) -> np.ndarray | None:
        return None if self.map is None or self._painter is None else self._painter.pixels

    def show(self, map: Map, scale: ColourScale | None = None) -> None:
        """Any map on this torso; its electrodes may differ from those of the map before."""
        scale, skin = scale or ColourScale.of(map), skin_of(map)
        if map.layout is not self.layout:
            self.layout, self._rebuilt = map.layout, None
            self._xyz, self._normals = on_skin(map.layout.torso, map.layout.unrolled)
        if self._painter is None or self._painter.skin is not skin:
            self._painter = SkinPainter(
                skin, self._wrapping.heights_mm, columns=TEXTURE_COLUMNS, guides=map.layout.oriented
            )
            self._wrap(self._painter.pixels)
        self._painter.paint(map, scale)
        self._picture.GetPointData().GetScalars().Modified()
        self._texture.Modified()
        self._place_electrodes(map.rebuilt)
        for actors, row in zip(self._extremes, extremes(map), strict=True):
            for actor in actors:
                actor.user_matrix = _frame(self._xyz[row], self._normals[row])
                actor.visibility = True
        self.map, self.scale = map, scale

    def clear(self) -> None:
        """The bare torso with its electrodes."""
        self.map = self.scale = self._painter = None
        self._wrap(np.tile(np.append(255 * rgb(SKIN), 255).astype(np.uint8), (2, 2, 1)))
        self._place_electrodes(np.zeros(len(self._xyz), bool))
        for actors in self._extremes:
            for actor in actors:
                actor.visibility = False

    def look_from(self, side: str) -> None:
        """Fill the viewport with the torso, seen from one of `landmarks.SIDES`."""
        vertices, (right, up, towards) = self._wrapping.vertices_mm, camera_axes(side)
        centre = (vertices.min(axis=0) + vertices.max(axis=0)) / 2
        width_px, height_px = self.renderer.GetSize()
        aspect = width_px / height_px if width_px and height_px else 1.0
        offsets = vertices - centre
        reach = np.maximum(np.abs(offsets @ up), np.abs(offsets @ right) / aspect)
        distance = (1.05 * reach / np.tan(np.radians(VIEW_ANGLE / 2)) + offsets @ towards).max()
        camera = self.renderer.GetActiveCamera()
        camera.SetViewAngle(VIEW_ANGLE)
        camera.SetFocalPoint(*centre)
        camera.SetPosition(*(centre + distance * towards))
        camera.SetViewUp(*up)
        self.renderer.camera_set = True  # or PyVista chooses its own view at the first render
        self.renderer.ResetCameraClippingRange()

    def set_translucent(self, translucent: bool) -> None:
        """Let what is inside the chest show through."""
        for actor in self._skin:
            actor.prop.opacity = TRANSLUCENT_OPACITY if translucent else 1.0
            actor.SetForceOpaque(not translucent)  # spares VTK a search of the picture's alpha each frame

    def show_electrodes(self, visible: bool) -> None:
        for actor in (self._dots, self._rings, *self._sites):
            actor.SetVisibility(visible)

    def select(self, *labels: str | None) -> None:
        """Ring these electrodes, and no others."""
        chosen = np.array([label in labels for label in self.layout.labels])
        self._set_marks(self._selection, chosen, SELECTED_MM, 0.68)

    def electrode_at(self, xyz_mm: Floats, *, within_mm: float = 30.0) -> str | None:
        """The electrode nearest to a picked point."""
        distances = np.linalg.norm(self._xyz - xyz_mm, axis=1)
        return self.layout.labels[int(distances.argmin())] if distances.min() <= within_mm else None

    def remove(self) -> None:
        """Take everything of this scene out of the plotter."""
        while self._actors:
            self.renderer.RemoveActor(self._actors.pop())

    def _add(self, actor: Any) -> Any:
        self.renderer.AddActor(actor)
        self._actors.append(actor)
        return actor

    def _add_skin(self) -> list[Any]:
        """The trunk, which wears the picture, and the bare arms."""
        wrapped = self._wrapping
        mesh = pv.PolyData.from_regular_faces(np.array(wrapped.vertices_mm), np.array(wrapped.faces))
        low, high = wrapped.heights_mm
        mesh.active_texture_coordinates = (wrapped.unrolled - (0, low)) / (1, high - low)
        mesh.point_data.active_normals = np.array(wrapped.normals)
        mesh.point_data["sideways"] = np.array(wrapped.sideways_mm)
        trunk, arms = mesh.clip_scalar(scalars="sideways", value=sleeve_mm(self.layout), both=True)
        actors = [self._add(_actor(trunk, "white")), self._add(_actor(arms, SKIN))]
        actors[0].SetTexture(self._texture)
        for look in (actor.prop for actor in actors):
            look.lighting, look.interpolation, look.culling = True, "gouraud", "back"
            look.ambient, look.diffuse, look.specular = 0.43, 0.66, 0.0
        return actors

    def _wrap(self, pixels: np.ndarray) -> None:
        self._picture = pv.ImageData(dimensions=(pixels.shape[1], pixels.shape[0], 1))
        self._picture.point_data.set_scalars(pixels.reshape(-1, 4), "colours", deep_copy=False)
        self._texture.SetInputDataObject(self._picture)

    def _add_marks(self, colour: str) -> Any:
        return self._add(_actor(pv.PolyData(), colour))

    def _set_marks(self, actor: Any, which: Mask, radius_mm: float, hole: float) -> None:
        frames = [_frame(*place) for place in zip(self._xyz[which], self._normals[which], strict=True)]
        actor.mapper.dataset.copy_from(_discs(frames, radius_mm, hole) if frames else pv.PolyData())

    def _place_electrodes(self, rebuilt: Mask) -> None:
        if self._rebuilt is None or not np.array_equal(rebuilt, self._rebuilt):
            real = has_electrodes(self.layout)
            self._set_marks(self._dots, ~rebuilt & real, DOT_MM, 0)
            self._set_marks(self._rings, rebuilt & real, REBUILT_MM, 0.62)
            self._rebuilt = rebuilt

    def _add_extreme(self, sign: str) -> list[Any]:
        long, short = 0.62 * EXTREME_MM, 0.14 * EXTREME_MM
        ink = _discs([np.eye(4)], EXTREME_MM, 0.86)
        for x, y in [(long, short), (short, long)][: 2 if sign == "+" else 1]:
            bar = np.array([[-x, -y, 0], [x, -y, 0], [x, y, 0], [-x, y, 0]])
            ink = ink.append_polydata(pv.PolyData.from_regular_faces(bar, [[0, 1, 2, 3]]))
        ground = _discs([np.eye(4)], 0.95 * EXTREME_MM, 0)
        ground.points[:, 2], ink.points[:, 2] = 1.0, 1.6
        return [self._add(_actor(ground, "white")), self._add(_actor(ink, INK))]

    def _add_sites(self) -> list[Any]:
        sites = chest_sites(self.layout)
        if not sites:
            return []
        xyz, outward = on_skin(self.layout.torso, np.array(list(sites.values())))
        frames = [_frame(*place) for place in zip(xyz, outward, strict=True)]
        actors = [self._add(_actor(_discs(frames, 6.6, 0.8, corners=4), INK))]
        for role, point in zip(sites, xyz + 12 * outward - (0, 0, 7), strict=True):
            text = vtkBillboardTextActor3D()
            text.SetInput(role)
            text.SetPosition(*point)
            font = text.GetTextProperty()
            font.SetFontSize(12)
            font.SetBold(True)
            font.SetColor(*rgb(INK))
            font.SetBackgroundColor(1, 1, 1)
            font.SetBackgroundOpacity(0.6)
            font.SetJustificationToCentered()
            font.SetVerticalJustificationToTop()
            text.PickableOff()
            text.ForceOpaqueOff()
            actors.append(self._add(text))
        return actors


def _actor(mesh: Any, colour: str) -> Any:
    actor = pv.Actor(mapper=pv.DataSetMapper(mesh))
    actor.mapper.scalar_visibility = False
    actor.prop.color, actor.prop.lighting = colour, False
    return actor


def _frame(xyz: Floats, outward: Floats) -> Floats:
    """The 4 x 4 matrix that lays the plane z = 0 just above the skin, with y towards the head."""
    right = np.array([-outward[1], outward[0], 0.0])
    right = right / size if (size := np.linalg.norm(right)) > 1e-6 else np.array([1.0, 0, 0])
    frame = np.eye(4)
    frame[:3] = np.column_stack([right, np.cross(outward, right), outward, xyz + 1.5 * outward])
    return frame


def _discs(frames: list[Floats], radius_mm: float, hole: float, *, corners: int = 14) -> Any:
    """A disc in each frame, with a hole of this share of its radius."""
    angles = 2 * np.pi * (np.arange(corners) + 0.5) / corners
    rim = radius_mm * np.column_stack([np.cos(angles), np.sin(angles), np.zeros(corners)])
    this, following = np.arange(corners), np.roll(np.arange(corners), -1)
    if hole:
        shape = np.vstack([rim, hole * rim])
        faces = np.column_stack([this, following, following + corners, this + corners])
    else:
        shape, faces = rim, this[None]
    points = np.vstack([shape @ frame[:3, :3].T + frame[:3, 3] for frame in frames])
    offsets = len(shape) * np.arange(len(frames))[:, None, None]
    return pv.PolyData.from_regular_faces(points, (faces + offsets).reshape(-1, faces.shape[1]))
