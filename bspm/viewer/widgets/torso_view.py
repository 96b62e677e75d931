"""A map on a torso that the mouse turns."""

import numpy as np
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QResizeEvent

from bspm.figures.scale import ColourScale
from bspm.figures.scene import TorsoScene
from bspm.figures.wrapping import on_skin
from bspm.maps.electrodes import mapped_layout
from bspm.model.arrays import Floats, Mask
from bspm.model.layout import Layout
from bspm.model.map import Map
from bspm.viewer.widgets.electrodes import Electrodes
from bspm.viewer.widgets.scene_view import SceneView

_FACING = 0.1  # an electrode that faces the camera less than this is at the outline or behind it
_SIDE_LETTERS = {"L": (1, 0, 0), "R": (-1, 0, 0), "Back": (0, 1, 0), "Front": (0, -1, 0)}


class TorsoView(SceneView):
    side_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.scene: TorsoScene | None = None
        self.side: str | None = "front"  # None once the user has moved the camera
        self.electrodes = Electrodes(self, self._place)
        self._selected = ""
        self._xyz = self._outward = np.zeros((0, 3))
        self.camera_moved.connect(self._leave_side)

    def show_layout(self, layout: Layout) -> None:
        """The bare torso with its electrodes."""
        self._scene_for(mapped_layout(layout), anew=True)
        self.electrodes.map = None
        self.redraw()

    def show_map(self, map: Map, scale: ColourScale) -> None:
        other_layout = map.layout is not self.electrodes.layout
        scene = self._scene_for(map.layout)
        scene.show(map, scale)
        if other_layout:
            scene.select(self._selected)
        self.electrodes.map = map
        self.redraw()

    def select(self, label: str) -> None:
        if label != self._selected:
            self._selected = label
            if self.scene is not None:
                self.scene.select(label)
            self.redraw()

    def look_from(self, side: str) -> None:
        """One of `landmarks.SIDES`."""
        self.side = side
        self.side_changed.emit()
        if self.scene is not None:
            self.scene.look_from(side)
            self.redraw()

    def paint_over(self, painter: QPainter) -> None:
        layout = self.electrodes.layout
        if layout is not None and layout.oriented:
            camera = self.plotter.renderer.GetActiveCamera()
            right = np.cross(camera.GetDirectionOfProjection(), camera.GetViewUp())
            painter.setPen(QColor(self.theme.muted))
            for sign, side in ((-1, Qt.AlignmentFlag.AlignLeft), (1, Qt.AlignmentFlag.AlignRight)):
                name = max(_SIDE_LETTERS, key=lambda name: sign * right @ _SIDE_LETTERS[name])
                painter.drawText(
                    QRectF(self.rect()).adjusted(6, 0, -6, -4), side | Qt.AlignmentFlag.AlignBottom, name
                )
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

    def _scene_for(self, layout: Layout, *, anew: bool = False) -> TorsoScene:
        if self.scene is None or anew or self.scene.layout.torso is not layout.torso:
            camera = self.plotter.camera.copy()
            if self.scene is not None:
                self.scene.remove()
            self.scene = TorsoScene(self.plotter, layout)
            if self.side is None:
                self.plotter.renderer.GetActiveCamera().DeepCopy(camera)
            else:
                self.scene.look_from(self.side)
        if layout is not self.electrodes.layout:
            self.electrodes.layout = layout
            self._xyz, self._outward = on_skin(layout.torso, layout.unrolled)
        return self.scene

    def _place(self) -> tuple[Floats, Mask]:
        to_camera = self.plotter.renderer.GetActiveCamera().GetPosition() - self._xyz
        facing = (to_camera * self._outward).sum(axis=1) / np.linalg.norm(to_camera, axis=1)
        return self.project(self._xyz), facing > _FACING
