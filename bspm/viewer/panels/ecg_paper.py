"""The 12 leads on ECG paper, as the page will print."""

from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from bspm.analysis.leads import leads_table
from bspm.figures.ecg_paper import GAINS_MM_MV, SPEEDS_MM_S, ecg_paper
from bspm.model.errors import InputError
from bspm.model.study import Study
from bspm.viewer.panel import Panel, Table
from bspm.viewer.panels.setting_controls import setting_choice
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Choice, NumberBox, row

_DPI = 160
_SOURCES = {
    "auto": "The best source",
    "recorded": "Recorded leads",
    "electrodes": "Their electrodes",
    "torso": "The torso",
    "dower": "X, Y, Z, Dower",
}


class PageView(QWidget):
    """A picture, as large as fits."""

    image = QImage()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.image.isNull():
            return
        ratio = self.devicePixelRatioF()
        fitted = self.image.scaled(
            self.size() * ratio,
            Qt.AspectRatioMode.KeepAspectRatio,
            Qt.TransformationMode.SmoothTransformation,
        )
        place = QRectF(0, 0, fitted.width() / ratio, fitted.height() / ratio)
        place.moveCenter(QRectF(self.rect()).center())
        with QPainter(self) as painter:
            painter.drawImage(place, fitted)


class EcgPaperPanel(Panel):
    title = "12 leads"
    hint = (
        "The averaged beat, or the recording from a time that you type. Saved as PDF it prints true to scale."
    )

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.page = PageView()
        self.set_view(self.page)
        self.start = NumberBox(self.redraw, placeholder="average")
        speeds = {None: "Usual speed"} | {speed: f"{speed:g} mm/s" for speed in SPEEDS_MM_S}
        self.speed = Choice(speeds, lambda _: self.redraw())
        self.gain = Choice({gain: f"{gain:g} mm/mV" for gain in GAINS_MM_MV}, lambda _: self.redraw())
        self.gain.set_value(10.0)
        source = setting_choice(session, "vectors", "twelve_lead_source", _SOURCES)
        for tool in (source, row("From", self.start, "s"), self.speed, self.gain):
            self.add_tool(tool)

    def refresh(self, changed: Change) -> None:
        self.page.image = self.result(_picture, self.study, **self._options())
        self.page.update()

    def figure(self) -> Figure:
        return ecg_paper(self.study, **self._options())

    def table(self) -> Table:
        return leads_table(self.study)

    def _options(self) -> dict[str, Any]:
        if self.start.text().strip() and self.start.value is None:
            raise InputError("Type the start in seconds, or nothing for the averaged beat.")
        return {"start_s": self.start.value, "speed_mm_s": self.speed.value, "gain_mm_mv": self.gain.value}


def _picture(study: Study, **options: Any) -> QImage:
    canvas = FigureCanvasAgg(ecg_paper(study, **options))
    canvas.figure.set_dpi(_DPI)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    return QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBX8888).copy()
