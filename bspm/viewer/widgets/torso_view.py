"""A map on a torso that the mouse turns."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QResizeEvent

from bspm.figures.landmarks import chest_sites
from bspm.figures.scale import ColourScale
from bspm.figures.scene import TorsoScene
from bspm.figures.skin_picture import GREY, Fill, SkinPicture, Words, as_pixels, picture_for
from bspm.figures.wrapping import on_skin
from bspm.maps.electrodes import mapped_layout
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.layout import Layout
from bspm.model.map import Map
from bspm.viewer.widgets.electrodes import Electrodes, paint_sites
from bspm.viewer.widgets.kept_picture import KeptPicture
from bspm.viewer.widgets.scene_view import SceneView

_FACING = 0.15  # a point that faces the camera less than this is at the outline or behind it
_SIDE_LETTERS = {"L": (1, 0, 0), "R": (-1, 0, 0), "Back": (0, 1, 0), "Front": (0, -1, 0)}
_FINE_COLUMNS = 896
_OPAQUE = np.uint32(0xFF000000)


class _Stencil(NamedTuple):
    """What one camera makes of any image on the skin. With it a new map needs no OpenGL."""

    key: object
    bare: Words  # the view of grey skin
    where: Ints  # the flat indices of the view's pixels that show the image
    sources: Ints  # those of the image's pixels that they show
    light: NDArray[np.uint16]  # on each of them, by channel, out of 256

    def apply(self, image: Words) -> Words:
        view = self.bare.copy()
        lit = (as_pixels(image.take(self.sources)) * self.light) >> 8
        view.ravel()[self.where] = lit.astype(np.uint8).view(np.uint32).ravel()
        return view


class TorsoView(SceneView):
    side_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.scene: TorsoScene | None = None
        self.side: str | None = "front"  # None once the user has moved the camera
        self.fill: Fill = "bands"
        self.electrodes = Electrodes(self, self._place)
        self._quick_columns = 640
        self._scale: ColourScale | None = None
        self._worn: object = None
        self._stencil: _Stencil | None = None
        self._rendered_from: object = None
        self._placed: tuple[object, tuple[Floats, Mask]] | None = None
        self._letters = KeptPicture(self, self._paint_letters)
        self._skin: tuple[Floats, Floats] = np.zeros((0, 3)), np.zeros((0, 3))  # places, and their normals
        self._sites: dict[str, tuple[Floats, Floats]] = {}
        self.camera_moved.connect(self._leave_side)

    def show_layout(self, layout: Layout) -> None:
        """The bare torso with its electrodes."""
        layout = mapped_layout(layout)
        self._scene_for(layout, anew=True).mark(layout, np.zeros(len(layout.labels), bool))
        self.electrodes.map = None
        self.redraw()

    def show_map(self, map: Map, scale: ColourScale) -> None:
        shown = self.electrodes.map
        if map is shown and (map, scale, self.fill) == self._worn:
            return
        self._scene_for(map.layout).mark(map.layout, map.rebuilt)
        self.electrodes.map, self._scale = map, scale
        self.redraw(hurry=shown is not None and shown.layout is map.layout)

    def select(self, label: str) -> None:
        self.electrodes.select(label)

    def share_columns(self, columns: int) -> None:
        """While the map moves, wear the picture that a flat view of this width paints anyway."""
        self._quick_columns = columns

    def look_from(self, side: str) -> None:
        """One of `landmarks.SIDES`."""
        self.side = side
        self.side_changed.emit()
        if self.scene is not None:
            self.scene.look_from(side)
            self.redraw()

    def picture(self, *, moving: bool) -> Words:
        map, scale, scene = self.electrodes.map, self._scale, self.scene
        if map is None or scale is None or scene is None:
            return super().picture(moving=moving)
        viewpoint = self._viewpoint()
        turning, self._rendered_from = viewpoint != self._rendered_from, viewpoint
        if moving and not turning:
            picture = picture_for(map, self._quick_columns)
            return self._stencil_for(scene, picture, map).apply(picture.paint(map, scale, self.fill))
        if self._worn != (map, scale, self.fill):
            picture = picture_for(map, _FINE_COLUMNS)
            scene.wear(picture, picture.paint(map, scale, self.fill))
            self._worn = map, scale, self.fill
        return super().picture(moving=moving)

    def paint_over(self, painter: QPainter) -> None:
        self._letters.draw(painter, self._viewpoint(), self.electrodes.layout, self.theme)
        self.electrodes.paint(painter)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.side is not None:
            self.look_from(self.side)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.look_from("front")

    def _leave_side(self) -> None:
        self.side = None
        self.side_changed.emit()

    def _viewpoint(self) -> object:
        camera = self.camera
        return camera.GetPosition(), camera.GetFocalPoint(), camera.GetViewAngle(), self.size()

    def _stencil_for(self, scene: TorsoScene, picture: SkinPicture, map: Map) -> _Stencil:
        """From two renderings: of grey skin, and of skin whose every pixel has its number for a colour."""
        key = (self._viewpoint(), picture, map.layout, map.rebuilt.tobytes(), self.theme)
        if self._stencil is None or self._stencil.key != key:
            numbers = np.arange(1, np.prod(picture.shape) + 1, dtype=np.uint32).reshape(picture.shape)
            with scene.only(picture, numbers | _OPAQUE):
                seen = (super().picture(moving=True) & ~_OPAQUE).ravel()
            scene.wear(picture, np.full(picture.shape, GREY))
            bare, where = super().picture(moving=False), np.flatnonzero((seen > 0) & (seen <= numbers.size))
            light = np.minimum(256.0 * as_pixels(bare.take(where)) / as_pixels(GREY[None]), 256).astype(
                np.uint16
            )
            self._stencil, self._worn = _Stencil(key, bare, where, seen[where].astype(int) - 1, light), None
        return self._stencil

    def _scene_for(self, layout: Layout, *, anew: bool = False) -> TorsoScene:
        if self.scene is None or anew or self.scene.layout.torso is not layout.torso:
            if self.scene is not None:
                self.scene.remove()
            self.scene, self._worn = TorsoScene(self.renderer, layout), None
            self.look_from(self.side or "front")  # another torso may stand anywhere
        if layout is not self.electrodes.layout:
            self.electrodes.layout, sites = layout, chest_sites(layout)
            xyz, outward = on_skin(layout.torso, np.vstack([layout.unrolled, *sites.values()]))
            count = len(layout.labels)
            self._skin = xyz[:count], outward[:count]
            self._sites = dict(zip(sites, zip(xyz[count:], outward[count:], strict=True), strict=True))
        return self.scene

    def _seen(self, xyz: Floats, outward: Floats) -> tuple[Floats, Mask]:
        to_camera = self.camera.GetPosition() - xyz
        facing = (to_camera * outward).sum(axis=1) / np.linalg.norm(to_camera, axis=1)
        return self.project(xyz), facing > _FACING

    def _place(self) -> tuple[Floats, Mask]:
        key = (self._viewpoint(), self.electrodes.layout)
        if self._placed is None or self._placed[0] != key:
            self._placed = key, self._seen(*self._skin)
        return self._placed[1]

    def _paint_letters(self, painter: QPainter) -> None:
        if not self._sites:  # nothing tells which way this torso faces
            return
        pixels, seen = self._seen(*np.array(list(self._sites.values())).transpose(1, 0, 2))
        paint_sites(painter, {role: pixels[row] for row, role in enumerate(self._sites) if seen[row]})
        camera = self.camera
        right = np.cross(camera.GetDirectionOfProjection(), camera.GetViewUp())
        painter.setPen(QColor(self.theme.muted))
        for sign, side in ((-1, Qt.AlignmentFlag.AlignLeft), (1, Qt.AlignmentFlag.AlignRight)):
            name = max(_SIDE_LETTERS, key=lambda name: sign * right @ _SIDE_LETTERS[name])
            painter.drawText(
                QRectF(self.rect()).adjusted(6, 0, -6, -4), side | Qt.AlignmentFlag.AlignBottom, name
            )
