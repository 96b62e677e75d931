"""The loops in the torso and in the three planes, each with the heart vector at the cursor."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen, QResizeEvent

from bspm.analysis.vectors import Vectors, vectors
from bspm.dsp.loops import PLANES
from bspm.figures.landmarks import SIDES
from bspm.figures.loop_scene import LoopScene
from bspm.figures.loops import MARK_MS, draw_plane, housing, mark_times_ms
from bspm.figures.style import WAVE_COLOURS
from bspm.figures.vectors import vectors_figure
from bspm.model.arrays import Floats
from bspm.model.errors import AnalysisError
from bspm.model.layout import Torso
from bspm.viewer.panel import Panel
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Segments
from bspm.viewer.widgets.figure_panel import FigurePanel
from bspm.viewer.widgets.scene_view import SceneView
from bspm.viewer.widgets.snapshot import save_widget

LOOP_CHOICES = {tuple(WAVE_COLOURS): "All", ("p",): "P", ("qrs",): "QRS", ("t",): "T"}

_HEAD_PX = 11.0
_LABEL_GAP_PX = 28.0  # between two times written along a loop
_REACH_PX = 14.0  # of a click, from a loop
_AXIS_NAMES = ("X left", "Y feet", "Z back")
_FIRST_SIDE = "oblique"


def paint_arrow(painter: QPainter, tail: Floats, tip: Floats, colour: str) -> None:
    painter.setPen(QPen(QColor(colour), 2, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin))
    painter.setBrush(QColor(colour))
    painter.drawLine(QPointF(*tail), QPointF(*tip))
    length = float(np.linalg.norm(tip - tail))
    if length < _HEAD_PX:
        painter.drawEllipse(QPointF(*tip), 2, 2)
        return
    back = _HEAD_PX * (tail - tip) / length
    across = 0.3 * np.array([-back[1], back[0]])
    painter.drawPolygon([QPointF(*corner) for corner in (tip, tip + back + across, tip + back - across)])


class LoopView(SceneView):
    side_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.scene: LoopScene | None = None
        self.side: str | None = _FIRST_SIDE  # None once the user has moved the camera
        self.time_ms = 0.0
        self._shown: tuple[Vectors, Mapping[str, str]] | None = None
        self.camera_moved.connect(lambda: self.look_from(None))

    def show_loops(self, found: Vectors, torso: Torso, colours: Mapping[str, str]) -> None:
        if self.scene is not None:
            self.scene.remove()
        self.scene, self._shown = LoopScene(self.renderer, found, torso, colours=colours), (found, colours)
        self.look_from(self.side)

    def look_from(self, side: str | None) -> None:
        self.side = side
        self.side_changed.emit()
        if side is not None and self.scene is not None:
            self.scene.look_from(side)
        self.redraw()

    def paint_over(self, painter: QPainter) -> None:
        if self.scene is None or self._shown is None:
            return
        scene, (found, colours) = self.scene, self._shown
        centre = self.project(scene.centre_mm[None])[0]
        tips = self.project(scene.axis_tips_mm())
        written = [centre, *tips]
        taken: list[QRectF] = []
        for name, tip in zip(_AXIS_NAMES, tips, strict=True):
            if np.linalg.norm(tip - centre) > _LABEL_GAP_PX:
                _write_beyond(painter, name, tip, centre, self.theme.muted, taken)
        for wave in (wave for wave in found.loops if wave in colours):
            loop = found.loops[wave]
            marks = self.project(scene.place_mm(loop.at(mark_times_ms(loop))))
            for index, mark in enumerate(marks):
                if np.linalg.norm(mark - written, axis=1).min() > _LABEL_GAP_PX:
                    _write_beyond(
                        painter, f"{index * MARK_MS:g}", mark, marks.mean(axis=0), colours[wave], taken
                    )
                    written.append(mark)
        paint_arrow(painter, centre, self.project(scene.place_mm(found.at(self.time_ms)))[0], self.theme.text)
        painter.setPen(QColor(self.theme.muted))
        key = f"Axes {scene.axis_uv:g} µV long. Numbers are ms from each wave's onset."
        painter.drawText(self.rect().adjusted(6, 0, 0, -4), Qt.AlignmentFlag.AlignBottom, key)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.look_from(self.side)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.look_from(_FIRST_SIDE)


def _write_beyond(
    painter: QPainter, text: str, point: Floats, inside: Floats, colour: str, taken: list[QRectF]
) -> None:
    """Unless it would run into what is written already."""
    outward = (point - inside) / (np.linalg.norm(point - inside) or 1)
    x, y = point + outward * (7 + painter.fontMetrics().horizontalAdvance(text) / 2, 13)
    box = QRectF(painter.fontMetrics().boundingRect(text))
    box.moveCenter(QPointF(x, y))
    if not any(box.intersects(other) for other in taken):
        taken.append(box)
        painter.setPen(QColor(colour))
        painter.drawText(box.adjusted(-9, -4, 9, 4), Qt.AlignmentFlag.AlignCenter, text)


def _check_present(found: Vectors, waves: tuple[str, ...]) -> None:
    if not found.loops.keys() & waves:
        raise AnalysisError(f"The averaged beat has no {' or '.join(map(str.upper, waves))} loop.")


class LoopsPanel(Panel):
    title = "Loops"
    hint = "Drag to turn the torso, and with Shift to move it. The wheel zooms. The arrow follows the cursor."
    follows = Change.STUDY | Change.TIME

    def __init__(self, session: Session, shown: Segments) -> None:
        super().__init__(session)
        self.view, self._shown = LoopView(), shown
        self.set_view(self.view)
        self.sides = Segments({side: side.capitalize() for side in SIDES}, self.view.look_from)
        self.add_tool(self.sides)
        self.view.side_changed.connect(lambda: self.sides.set_value(self.view.side))
        self.add_export("Save this view…", {".png": "PNG image"}, lambda path: save_widget(self, path))

    def refresh(self, changed: Change) -> None:
        found = self.result(vectors, self.study)
        _check_present(found, self._shown.value)
        if changed != Change.TIME:
            self.view.set_theme(self.theme)
            colours = {wave: self.theme.wave(wave) for wave in self._shown.value}
            self.view.show_loops(found, housing(self.study), colours)
        self.view.time_ms = self.session.time_ms
        self.view.update()
        self.set_detail(f"Heart vector {np.linalg.norm(found.at(self.session.time_ms)):.0f} µV")

    def figure(self) -> Figure:
        return vectors_figure(self.study)


class PlanesPanel(FigurePanel):
    title = "Planes"
    hint = f"A dot every {MARK_MS:g} ms. Click a loop to move the cursor there."

    def __init__(self, session: Session, shown: Segments) -> None:
        super().__init__(session)
        self._shown = shown
        self._found: Vectors | None = None
        self.canvas.mpl_connect("button_press_event", self._pick_time)
        session.changed.subscribe(lambda changed: changed & Change.TIME and self.canvas.update())

    def draw(self, figure: Figure) -> None:
        self._found = self.result(vectors, self.study)
        _check_present(self._found, self._shown.value)
        for axes, plane in zip(figure.subplots(1, len(PLANES)), PLANES, strict=True):
            draw_plane(axes, plane, self._found, waves=self._shown.value)

    def paint_over(self, painter: QPainter) -> None:
        if self._found is None:
            return
        vector = self._found.at(self.session.time_ms)
        for axes, plane in zip(self.canvas.figure.axes, PLANES.values(), strict=False):
            corners = (
                self.canvas.pixel(axes, *each) for each in zip(axes.get_xlim(), axes.get_ylim(), strict=True)
            )
            painter.setClipRect(QRectF(*map(QPointF, corners)).normalized())
            ends = [self.canvas.pixel(axes, *point).toTuple() for point in ((0, 0), plane.project(vector))]
            tail, tip = np.array(ends, float)
            paint_arrow(painter, tail, tip, self.theme.text)

    def _pick_time(self, event: Any) -> None:
        if self._found is None or event.inaxes is None:
            return
        plane = list(PLANES.values())[self.canvas.figure.axes.index(event.inaxes)]
        loops = [loop for wave, loop in self._found.loops.items() if wave in self._shown.value]
        points = plane.project(np.hstack([np.empty((3, 0)), *(loop.xyz_uv for loop in loops)]))
        apart = np.linalg.norm(event.inaxes.transData.transform(points.T) - (event.x, event.y), axis=1)
        if apart.min(initial=np.inf) < _REACH_PX * self.canvas.device_pixel_ratio:
            self.session.set_time(np.concatenate([loop.times_ms for loop in loops])[apart.argmin()])
