"""The running average, its noise, and the late potentials' measures as they settle."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from bspm.analysis.late_potentials import LatePotentials
from bspm.analysis.live.readings import SETTLING, Reading, beats_needed
from bspm.analysis.live.run import LiveRun
from bspm.analysis.live.status import noise_line
from bspm.dsp.simson import LOW_AMPLITUDE_UV, TERMINAL_MS
from bspm.figures.late_potentials import shown_span_ms
from bspm.figures.style import number
from bspm.model.errors import AnalysisError
from bspm.viewer.panel import Table
from bspm.viewer.panels.live_base import LivePanel
from bspm.viewer.state.live import LiveState
from bspm.viewer.theme import LIGHT, Theme
from bspm.viewer.widgets.controls import Segments, label
from bspm.viewer.widgets.plot import Plot
from bspm.viewer.widgets.time_plot import Curve, Span, TimePlot

_NO_SIMSON = "Simson's analysis needs X, Y and Z, at a rate that holds its band."
_MOST_LEADS = 24  # drawn; more would slow the traces, and show nothing new
_FORECAST = 4  # times the beats so far, at most
_NAMES = {
    "fqrs_ms": ("fQRS", "ms"),
    "rms40_uv": ("RMS40", "µV"),
    "las40_ms": ("LAS40", "ms"),
    "fractal_dimension": ("Fractal dimension", ""),
}


class LiveAveragePanel(LivePanel):
    title = "Average"
    hint = "Leads from all over the torso, or the magnitude of the filtered X, Y, Z."

    def __init__(self, state: LiveState) -> None:
        super().__init__(state)
        self.plot = TimePlot()
        self.set_view(self.plot)
        self.kind = Segments({"leads": "Leads", "filtered": "Filtered QRS"}, lambda _: self.redraw())
        self.add_tool(self.kind)

    def subject(self, run: LiveRun) -> object:
        return run.average and (run.average, self.state.lead)

    def apply_theme(self) -> None:
        self.plot.set_theme(self.theme)

    def show_run(self, run: LiveRun) -> None:
        assert run.average is not None
        template, theme = run.average.template, self.theme
        self.set_detail(f"{template.n_beats} beats")
        if self.kind.value == "filtered":
            self._show_filtered(run.late)
            return
        rows = np.unique(np.linspace(0, len(template.uv) - 1, _MOST_LEADS).round().astype(int))
        every = max(int(template.rate_hz // 500), 1)
        times_ms, uv = template.times_ms[::every], template.uv[:, ::every]
        curves = [Curve(times_ms, uv[rows], theme.trace, width=1)]
        if (lead := self.state.lead) in template.labels:
            curves.append(Curve(times_ms, uv[template.row(lead)], theme.accent, name=lead))
        self.plot.set_curves(curves)
        self.plot.set_spans([])

    def _show_filtered(self, late: LatePotentials | None) -> None:
        if late is None:
            raise AnalysisError(_NO_SIMSON)
        qrs, theme, ends_ms = late.qrs, self.theme, np.array(shown_span_ms(late.qrs))
        shown = (qrs.times_ms >= ends_ms[0]) & (qrs.times_ms <= ends_ms[1])
        level = Curve(ends_ms, np.full(2, LOW_AMPLITUDE_UV), theme.faint, width=1)
        self.plot.set_curves([level, Curve(qrs.times_ms[shown], qrs.magnitude_uv[shown], theme.text)])
        self.plot.set_spans(
            [Span(qrs.offset_ms - TERMINAL_MS, qrs.offset_ms, theme.wave("qrs"), "last 40 ms")]
        )


class _ReadingsPanel(LivePanel):
    def subject(self, run: LiveRun) -> object:
        return (run.average, run.settings.live) if run.readings else None

    def table(self) -> Table:
        readings = self.state.run.readings if self.state.run else ()
        rows = [[each.beats, each.noise_uv, *map(each.measures.get, SETTLING)] for each in readings]
        return ["beats", "noise_uv", *SETTLING], rows


class LiveNoisePanel(_ReadingsPanel):
    title = "Noise"
    hint = "In the filtered X, Y, Z of the average. The dotted line falls with the root of the beat count."

    def __init__(self, state: LiveState) -> None:
        super().__init__(state)
        self.plot = Plot(x="Beats averaged", y="µV")
        self.set_view(self.plot)

    def apply_theme(self) -> None:
        self.plot.set_theme(self.theme)

    def show_run(self, run: LiveRun) -> None:
        readings, theme, settings = run.readings, self.theme, run.settings
        beats, noise_uv = np.array([(each.beats, each.noise_uv) for each in readings]).T
        name, target_uv = "target", settings.live.stop_noise_uv
        if target_uv is None and readings[-1].is_simson:
            name, target_uv = "limit for a verdict", settings.late_potentials.max_noise_uv
        goal = settings.live.stop_beats or (beats_needed(readings, target_uv) if target_uv else 0)
        last = 1.1 * max(beats[-1], min(goal, _FORECAST * beats[-1]))
        ahead, dotted = np.linspace(beats[-1], last, 40), pg.mkPen(theme.muted, style=Qt.PenStyle.DotLine)
        items = [
            pg.PlotCurveItem(ahead, noise_uv[-1] * np.sqrt(beats[-1] / ahead), pen=dotted, antialias=True),
            pg.PlotCurveItem(beats, noise_uv, pen=pg.mkPen(theme.accent, width=1.5), antialias=True),
            pg.ScatterPlotItem(beats[-1:], noise_uv[-1:], size=7, pen=None, brush=theme.accent),
        ]
        top_uv = 1.1 * max(min(noise_uv.max(), 4 * noise_uv[-1]), target_uv or 0)
        if target_uv:
            words = pg.TextItem(
                f"{name} {target_uv:g} µV", theme.series[2], anchor=(0, target_uv < top_uv / 8)
            )
            words.setPos(0, target_uv)
            items += [pg.InfiniteLine(target_uv, 0, pg.mkPen(theme.series[2])), words]
        self.plot.set_layer("noise", items)
        self.plot.setRange(xRange=(0, last), yRange=(0, top_uv), padding=0)
        self.set_detail(noise_line(run))


class Trends(QWidget):
    """A line for each measure: its name, its value, and its course."""

    def __init__(self) -> None:
        super().__init__()
        self.theme: Theme = LIGHT
        self.readings: tuple[Reading, ...] = ()
        self.flagged: tuple[str, ...] = ()
        self.setMinimumSize(180, 130)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(self.theme.surface))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            height = self.height() / len(SETTLING)
            for index, name in enumerate(SETTLING if self.readings else ()):
                box = QRectF(4, index * height, self.width() - 10, height)
                self._paint_value(painter, box, name)
                self._paint_course(painter, box.adjusted(110, 9, 0, -9), name)

    def _paint_value(self, painter: QPainter, box: QRectF, name: str) -> None:
        (title, unit), value, font = _NAMES[name], self.readings[-1].measures[name], self.font()
        painter.setFont(font)
        painter.setPen(QColor(self.theme.muted))
        painter.drawText(QPointF(box.left(), box.center().y() - 5), title)
        font.setBold(True)
        font.setPointSizeF(1.35 * font.pointSizeF())
        painter.setFont(font)
        painter.setPen(QColor(self.theme.warning if name in self.flagged else self.theme.text))
        text = "–" if value is None else f"{number(value)} {unit}"
        painter.drawText(QPointF(box.left(), box.center().y() + 14), text)

    def _paint_course(self, painter: QPainter, box: QRectF, name: str) -> None:
        known = [
            (each.beats, each.measures[name]) for each in self.readings if each.measures[name] is not None
        ]
        if len(known) < 2:
            return
        beats, values = np.array(known).T
        # At least a fifth of the value, so that a settled measure looks settled.
        spread, middle = max(np.ptp(values), 0.2 * abs(values[-1]), 1e-9), (values.min() + values.max()) / 2
        x = box.left() + box.width() * beats / beats[-1]
        y = box.center().y() - box.height() * (values - middle) / spread
        painter.setPen(QPen(QColor(self.theme.accent), 1))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPath(pg.arrayToQPath(x, y))
        painter.setBrush(QColor(self.theme.accent))
        painter.drawEllipse(QPointF(x[-1], y[-1]), 2.5, 2.5)


class LiveLatePanel(_ReadingsPanel):
    title = "Late potentials"
    hint = "Each measure against the beats averaged. An abnormal one is coloured once the noise allows."

    def __init__(self, state: LiveState) -> None:
        super().__init__(state)
        self.view, self.verdict = Trends(), label(role="muted", wrap=True)
        self.set_view(self.view)
        self.add_controls(self.verdict, below=True)

    def apply_theme(self) -> None:
        self.view.theme = self.theme

    def clear(self) -> None:
        self.verdict.setText("")

    def show_run(self, run: LiveRun) -> None:
        if (late := run.late) is None:
            raise AnalysisError(_NO_SIMSON)
        self.view.readings, self.view.flagged = run.readings, () if late.verdict.withheld else late.flagged
        self.view.update()
        self.verdict.setText(str(late.verdict))
