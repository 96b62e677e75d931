"""A 3D scene in a plain widget.

VTK draws off screen and Qt shows the pixels. The window then needs no OpenGL surface of its own, so a 3D
view can be docked, floated, saved and closed like any other widget, and Qt can letter over it. It does
without PyVista's plotter, whose loading would add half a second to the start.
"""

import time

import numpy as np
import pyvista as pv
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401  (registers the kinds of render window)
from PySide6.QtCore import QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkUnsignedCharArray
from vtkmodules.vtkRenderingCore import vtkLight, vtkRenderer, vtkRenderWindow

from bspm.figures.scale import rgb
from bspm.figures.skin_picture import Words
from bspm.model.arrays import Floats
from bspm.viewer.theme import LIGHT, Theme
from bspm.viewer.widgets.kept_picture import upright_image

_DEGREES_PER_PX = 0.45
_STEEPEST_DEGREES = 85.0  # short of the pole, where "up" has no meaning
_ZOOM_PER_NOTCH = 1.12
_CLICK_PX = 4
_SMOOTH_SAMPLES = 4
_AT_REST_MS = 250  # smooth edges cost half the frame rate in software, so a moving scene goes without


class SceneView(QWidget):
    """Build the scene in `renderer`, with +z up, and call `redraw` after each change."""

    camera_moved = Signal()  # by the user

    def __init__(self) -> None:
        super().__init__()
        self.renderer, self._window = vtkRenderer(), vtkRenderWindow()
        self._window.SetOffScreenRendering(True)
        self._window.AddRenderer(self.renderer)
        self.camera = self.renderer.GetActiveCamera()
        # One light, from above the camera's left: software OpenGL pays for each light at each pixel.
        light = vtkLight()
        light.SetLightTypeToCameraLight()
        light.SetPosition(-0.25, 0.4, 1)
        light.SetIntensity(0.85)
        self.renderer.AddLight(light)
        self.theme = LIGHT
        self._image: QImage | None = None
        self._stale, self._released, self._drawn_s = True, False, 0.0
        self._rough = False
        self._pressed: QPointF | None = None
        self._last = QPointF()
        self._rest = QTimer(self, singleShot=True, interval=_AT_REST_MS)
        self._rest.timeout.connect(self.come_to_rest)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(140, 140)

    def paint_over(self, painter: QPainter) -> None:
        """For a subclass that letters or marks the picture."""

    def picture(self, *, moving: bool) -> Words:
        """The scene as it is now, from its bottom row up."""
        window = self._window
        window.SetMultiSamples(0 if moving else _SMOOTH_SAMPLES)
        self.renderer.ResetCameraClippingRange()
        window.Render()
        (width, height), pixels = window.GetSize(), vtkUnsignedCharArray()
        window.GetRGBACharPixelData(0, 0, width - 1, height - 1, 1, pixels, 0)
        return vtk_to_numpy(pixels).view(np.uint32).reshape(height, width).copy()

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.renderer.SetBackground(*rgb(theme.surface))
        self.redraw()

    def redraw(self, *, hurry: bool = False) -> None:
        """In a `hurry` the first picture is drawn as if the scene were moving already."""
        self._drawn_s = time.monotonic() if hurry else self._drawn_s
        self._stale = True
        self.update()

    def project(self, xyz: Floats) -> Floats:
        """Where points x 3 are on the widget."""
        camera = self.camera
        matrix = camera.GetCompositeProjectionTransformMatrix(self.width() / self.height(), -1, 1)
        seen = np.column_stack([xyz, np.ones(len(xyz))]) @ pv.array_from_vtkmatrix(matrix).T
        return (seen[:, :2] / seen[:, 3:] * (1, -1) + 1) * (self.width() / 2, self.height() / 2)

    def copy_camera(self, other: "SceneView") -> None:
        self.camera.DeepCopy(other.camera)
        self.redraw()

    def release(self) -> None:
        """Give back the OpenGL context. The main window does this for each view inside it."""
        if not self._released:
            self._released = True
            self._rest.stop()
            self.renderer.RemoveAllViewProps()
            self._window.Finalize()

    def come_to_rest(self) -> None:
        """Draw the picture again with smooth edges, if it was drawn without."""
        if self._rough:
            self._drawn_s = 0.0
            self.redraw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if not self._released:
            self._set_resolution(self.devicePixelRatioF())

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._released:
            return
        with QPainter(self) as painter:
            if (ratio := painter.deviceTransform().m11()) > self.devicePixelRatioF():  # for a file
                self._set_resolution(ratio)
                self._image = upright_image(self.picture(moving=False))
                self._set_resolution(self.devicePixelRatioF())
            elif self._stale:
                self._render()
            if self._image is not None:
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(self.rect(), self._image)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.paint_over(painter)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = self._last = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not event.buttons():
            return
        if self._pressed is not None and (event.position() - self._pressed).manhattanLength() < _CLICK_PX:
            return
        moved, self._last, self._pressed = event.position() - self._last, event.position(), None
        shift = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if shift or event.buttons() & Qt.MouseButton.MiddleButton:
            self._pan(moved)
        elif event.buttons() & Qt.MouseButton.LeftButton:
            self._turn(moved)
        self._camera_changed()

    def wheelEvent(self, event: QWheelEvent) -> None:
        camera = self.camera
        factor = _ZOOM_PER_NOTCH ** (event.angleDelta().y() / 120)
        if 1 < camera.GetViewAngle() / factor < 90 or camera.GetParallelProjection():
            camera.Zoom(factor)
            self._camera_changed()

    def _camera_changed(self) -> None:
        self.redraw()
        self.camera_moved.emit()

    def _turn(self, moved: QPointF) -> None:
        """As on a turntable: the head stays up."""
        camera = self.camera
        x, y, z = -np.array(camera.GetDirectionOfProjection())
        steepest = np.radians(_STEEPEST_DEGREES)
        around = np.arctan2(y, x) - np.radians(_DEGREES_PER_PX * moved.x())
        above = np.clip(
            np.arcsin(np.clip(z, -1, 1)) + np.radians(_DEGREES_PER_PX * moved.y()), -steepest, steepest
        )
        outward = np.array([np.cos(around) * np.cos(above), np.sin(around) * np.cos(above), np.sin(above)])
        camera.SetPosition(*(camera.GetFocalPoint() + camera.GetDistance() * outward))
        camera.SetViewUp(0, 0, 1)

    def _pan(self, moved: QPointF) -> None:
        camera = self.camera
        right, up = pv.array_from_vtkmatrix(camera.GetViewTransformMatrix())[:2, :3]
        half_height = camera.GetDistance() * np.tan(np.radians(camera.GetViewAngle() / 2))
        half_height = camera.GetParallelScale() if camera.GetParallelProjection() else half_height
        shift = (moved.y() * up - moved.x() * right) * 2 * half_height / self.height()
        camera.SetPosition(*(camera.GetPosition() + shift))
        camera.SetFocalPoint(*(camera.GetFocalPoint() + shift))

    def _set_resolution(self, ratio: float) -> None:
        size = self.size() * ratio
        self._window.SetSize(max(size.width(), 2), max(size.height(), 2))
        self._window.SetDPI(round(72 * ratio))
        self._stale = True

    def _render(self) -> None:
        moving = time.monotonic() - self._drawn_s < _AT_REST_MS / 1000
        self._image = upright_image(self.picture(moving=moving))
        self._stale, self._rough, self._drawn_s = False, moving, time.monotonic()
        if moving:
            self._rest.start()
