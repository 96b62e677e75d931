"""The picked electrode's scalogram, with the default settings."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from bspm.figures.style import number
from bspm.model.settings.scalogram import ScalogramSettings
from bspm.model.study import Study
from bspm.model.template import Template
from bspm.viewer.panel import Table
from bspm.viewer.panels.beat_plot import BeatPlotPanel
from bspm.viewer.panels.lead import picked_row
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.annotations import Span

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from bspm.dsp.scalogram import Scalogram

_SETTINGS = ScalogramSettings()


class LeadScalogramPanel(BeatPlotPanel):
    title = "Scalogram"
    hint = "Time and frequency of the picked electrode. The Time-frequency workspace has its options."
    follows = BeatPlotPanel.follows | Change.LEAD

    def __init__(self, session: Session) -> None:
        super().__init__(session, y="Hz")
        self._drawn: Scalogram | None = None

    def plot_beat(self, study: Study) -> None:
        found = self._scalogram(study)
        peak = float(found.magnitude.max()) or 1.0
        self.set_detail(f"{self.session.lead}, 0 (black) to {number(peak)} {found.unit}")
        if found is self._drawn:
            return
        times_ms, hz = found.times_ms, found.frequencies_hz
        image = pg.ImageItem(
            (found.magnitude / peak) ** _SETTINGS.colour_exponent, axisOrder="row-major", levels=(0, 1)
        )
        image.setColorMap(pg.colormap.get("magma"))
        image.setRect(QRectF(times_ms[0], hz[0] - 0.5, times_ms[-1] - times_ms[0], hz[-1] - hz[0] + 1))
        image.setZValue(-20)
        self.plot.set_layer("image", [image])
        self.plot.set_extent(times_ms[0], times_ms[-1])
        self.plot.setYRange(0, hz[-1], padding=0)
        self._drawn = found

    def spans(self, study: Study) -> list[Span]:
        return []

    def figure(self) -> "Figure":
        from bspm.analysis.time_frequency import time_frequency
        from bspm.figures.time_frequency import scalogram_figure

        study = self.session.shown
        settings = replace(study.settings, scalogram=replace(_SETTINGS, lead=self.session.lead))
        return scalogram_figure(time_frequency(replace(study, settings=settings)))

    def table(self) -> Table:
        found = self._scalogram(self.session.shown)
        header = ["time_ms", *(f"{hz:g}_hz" for hz in found.frequencies_hz)]
        return header, np.column_stack([found.times_ms, found.magnitude.T]).tolist()

    def _scalogram(self, study: Study) -> "Scalogram":
        return self.result(_scalogram_of, study.template, picked_row(study, self.session.lead))


def _scalogram_of(template: Template, row: int) -> "Scalogram":
    from bspm.dsp.scalogram import scalogram

    return scalogram(template.uv[row], template.rate_hz, settings=_SETTINGS)
