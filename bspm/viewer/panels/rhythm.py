"""The RR intervals: the tachogram, their spectrum, and their measures."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PySide6.QtGui import QPainter, QPen

from bspm.analysis.rhythm import rhythm
from bspm.figures.rhythm import draw_pairs, draw_spectrum, draw_tachogram, rhythm_figure
from bspm.viewer.panel import Table, columns
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Segments, label
from bspm.viewer.widgets.figure_panel import FigurePanel
from bspm.viewer.widgets.table_panel import TablePanel


class TachogramPanel(FigurePanel):
    title = "Tachogram"
    hint = "The corrected intervals, with the artefacts as they were found. Click to choose a beat."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.as_rate = Segments({False: "RR", True: "Rate"}, lambda _: self.redraw())
        self.add_tool(self.as_rate)
        self.canvas.mpl_connect("button_press_event", self._choose_beat)
        session.changed.subscribe(lambda changed: changed & Change.BEAT and self.canvas.update())

    def draw(self, figure: Figure) -> None:
        draw_tachogram(figure.add_subplot(), self.result(rhythm, self.study), as_rate=self.as_rate.value)

    def paint_over(self, painter: QPainter) -> None:
        beat = self.session.beat
        if beat is None or self.notice.active or self.stale:
            return
        painter.setPen(QPen(self.palette().accent(), 1.5))
        for axes in self.canvas.figure.axes:
            time_s = self.study.beats.times_s[beat]
            painter.drawLine(*(self.canvas.pixel(axes, time_s, y) for y in axes.get_ylim()))

    def figure(self) -> Figure:
        return rhythm_figure(self.result(rhythm, self.study), self.study.subject)

    def table(self) -> Table:
        return self.result(rhythm, self.study).table()

    def _choose_beat(self, event: Any) -> None:
        if event.button == 1 and event.inaxes is not None and event.inaxes.axison:
            self.session.choose_beat(int(np.argmin(np.abs(self.study.beats.times_s - event.xdata))))


class SpectrumPanel(FigurePanel):
    title = "RR spectrum"
    hint = "The power of the corrected intervals by frequency, and each normal interval against the next."

    def draw(self, figure: Figure) -> None:
        found = self.result(rhythm, self.study)
        spectrum, pairs = figure.subplots(1, 2, width_ratios=[2, 1])
        draw_spectrum(spectrum, found)
        draw_pairs(pairs, found)

    def table(self) -> Table:
        found = self.result(rhythm, self.study).variability
        return columns({"frequency_hz": found.frequencies_hz, "density_ms2_per_hz": found.density_ms2_per_hz})


class VariabilityPanel(TablePanel):
    title = "Variability"
    hint = "A measure that the recording is too short or too disturbed for says so."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.remarks = label(role="muted", wrap=True)
        self.add_controls(self.remarks, below=True)

    def refresh(self, changed: Change) -> None:
        self.remarks.setText("")
        super().refresh(changed)
        self.remarks.setText("\n".join(self.result(rhythm, self.study).remarks()))

    def table(self) -> Table:
        return self.result(rhythm, self.study).measures()
