"""The scalogram with its box, the levels, and the packets of all open studies."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PySide6.QtCore import QRect
from PySide6.QtGui import QColor, QPainter, QPen

from bspm.analysis.time_frequency import KINDS, TimeFrequency, side_by_side, spectra
from bspm.dsp.filter_bank import BANK_WAVELETS
from bspm.dsp.wavelets import SCALOGRAM_WAVELETS
from bspm.figures.time_frequency import (
    BOX_COLOUR,
    FIGURES,
    draw_levels,
    draw_scalogram,
    draw_spectra,
    spectra_figure,
)
from bspm.model.study import Study
from bspm.storage.transforms import save_transform
from bspm.viewer.panel import Panel
from bspm.viewer.panels.setting_controls import set_times, setting_choice, settings_popover
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.figure_panel import FigurePanel

BANK_CHOICES = {name: name for name in BANK_WAVELETS} | {"spline": "Quadratic spline", "own": "Your own"}
EXPORT_TEXT = "Save values and parameters…"
EXPORT_FORMATS = {".mat": "MATLAB file", ".csv": "CSV table"}

_LEAST_BOX_PX = 5  # a shorter drag is a click


def transformed(panel: Panel, kind: str, *others: Study) -> list[TimeFrequency]:
    """For `refresh`: one of `KINDS` of the current study and of `others`."""
    picked = panel.session.lead
    shared = all(picked in other.template.labels for other in others)  # else a lead that any layout gives
    lead = panel.study.settings.scalogram.lead or (picked if shared else "X")
    return panel.result(_transformed, kind, lead, panel.study, *others)


def _transformed(kind: str, lead: str, *studies: Study) -> list[TimeFrequency]:
    subjects = side_by_side(studies, replace(studies[0].settings.scalogram, lead=lead))
    for each in subjects:
        getattr(each, kind)  # computed here, in the background
    return subjects


class TransformPanel(FigurePanel):
    kind = ""
    follows = Change.STUDY | Change.LEAD

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.add_export(EXPORT_TEXT, EXPORT_FORMATS, self._save_values)

    @property
    def found(self) -> TimeFrequency:
        return transformed(self, self.kind)[0]

    def figure(self) -> Figure:
        return FIGURES[self.kind](self.found)

    def _save_values(self, path: Path) -> None:
        save_transform(self.found.exported(self.kind), path)


class ScalogramPanel(TransformPanel):
    title, kind = "Scalogram", "scalogram"
    hint = "Drag a box on the scalogram to get its wavelet packets. A click moves the cursor."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.axes: list[Axes] = []  # the lead's and the scalogram's
        self._corners: list[tuple[float, float]] = []  # of the box that is being dragged
        wavelets = {name: name for name in SCALOGRAM_WAVELETS}
        self.add_tool(setting_choice(session, "scalogram", "wavelet", wavelets))
        self.add_tool(settings_popover(session, "Options", "scalogram", KINDS[self.kind]))
        self.canvas.mpl_connect("button_press_event", self._press)
        self.canvas.mpl_connect("motion_notify_event", self._drag)
        self.canvas.mpl_connect("button_release_event", self._release)

    def draw(self, figure: Figure) -> None:
        self.axes, self._corners = [], []
        self.axes = list(draw_scalogram(figure, self.found))
        self.set_detail(self.found.source or "Drag a box for its packets")

    def time_axes(self) -> list[Axes]:
        return self.axes[:1]

    def paint_over(self, painter: QPainter) -> None:
        super().paint_over(painter)
        if self._corners:
            painter.setPen(QPen(QColor(BOX_COLOUR), 1.5))
            painter.drawRect(self._box())

    def _box(self) -> QRect:
        return QRect(*(self.canvas.pixel(self.axes[1], *corner) for corner in self._corners)).normalized()

    def _press(self, event: Any) -> None:
        if event.button == 1 and event.inaxes in self.axes[1:]:
            self._corners = [(event.xdata, event.ydata)] * 2

    def _drag(self, event: Any) -> None:
        if self._corners:
            axes = self.axes[1]
            inside = np.clip((event.x, event.y), axes.bbox.min, axes.bbox.max)
            self._corners[1] = tuple(axes.transData.inverted().transform(inside))
            self.canvas.update()

    def _release(self, event: Any) -> None:
        if not self._corners:
            return
        self._drag(event)
        box, (box_ms, box_hz) = self._box(), np.sort(np.array(self._corners).T.clip(0).round(2)).tolist()
        self._corners = []
        if min(box.width(), box.height()) < _LEAST_BOX_PX:
            self.session.set_time(box_ms[0])
        else:
            set_times(self.session, "Draw a box", "scalogram", box_ms=box_ms, box_hz=box_hz, leaves=())


class LevelsPanel(TransformPanel):
    title, kind = "Levels", "levels"
    hint = "Approximations and details by level. Type the filters of your own wavelet under Options."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.add_tool(setting_choice(session, "scalogram", "level_wavelet", BANK_CHOICES))
        self.add_tool(settings_popover(session, "Options", "scalogram", KINDS[self.kind][1:]))

    def draw(self, figure: Figure) -> None:
        draw_levels(figure, self.found)

    def time_axes(self) -> list[Axes]:
        return self.canvas.figure.axes


class SubjectsPanel(FigurePanel):
    title = "Subjects"
    hint = "The packets of the same lead and box in all open studies. The box follows each one's QRS onset."
    follows = Change.STUDY | Change.STUDIES | Change.LEAD

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.add_export(
            EXPORT_TEXT, EXPORT_FORMATS, lambda path: save_transform(spectra(self._subjects()), path)
        )

    def draw(self, figure: Figure) -> None:
        subjects = self._subjects()
        draw_spectra(figure, subjects)
        self.set_detail(
            subjects[0].lead if len(subjects) > 1 else "Open more studies to see them side by side"
        )

    def figure(self) -> Figure:
        return spectra_figure(self._subjects())

    def _subjects(self) -> list[TimeFrequency]:
        others = [each.study for each in self.session.documents if each is not self.session.current]
        return transformed(self, "packets", *others)
