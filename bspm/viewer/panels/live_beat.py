"""The last beat's map and vector loop."""

from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QVBoxLayout, QWidget

from bspm.analysis.live.run import LiveRun
from bspm.dsp.loops import PLANES
from bspm.figures.map_files import save_map
from bspm.figures.scale import round_step
from bspm.maps.intervals import interval_named
from bspm.model.errors import AnalysisError
from bspm.viewer.panels.live_base import LivePanel
from bspm.viewer.state.live import LiveState
from bspm.viewer.widgets.colour_bar import ColourBar
from bspm.viewer.widgets.controls import Choice, Segments
from bspm.viewer.widgets.flat_view import FlatView
from bspm.viewer.widgets.plot import Plot

_INTERVALS = ("qrs", "stt", "qrst")


class LiveMapPanel(LivePanel):
    title = "Last beat"
    hint = "Its integral map, whether or not it is averaged. Click an electrode to see its trace."

    def __init__(self, state: LiveState) -> None:
        super().__init__(state)
        self.view, self.colour_bar = FlatView(), ColourBar()
        self.view.electrodes.picked.connect(state.pick)
        both = QWidget()
        layout = QVBoxLayout(both)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.view, 1)
        layout.addWidget(self.colour_bar)
        self.set_view(both)
        titles = {name: interval_named(name).title for name in _INTERVALS}
        self.intervals = Segments(titles, state.choose_interval)
        self.add_tool(self.intervals)

    def subject(self, run: LiveRun) -> object:
        return self.state.last_beat

    def apply_theme(self) -> None:
        self.view.set_theme(self.theme)
        self.colour_bar.set_theme(self.theme)

    def show_run(self, run: LiveRun) -> None:
        assert self.state.last_beat is not None
        if isinstance(shown := self.state.last_beat.map, str):
            raise AnalysisError(shown)
        self.view.show_map(*shown)
        self.colour_bar.show_map(*shown)
        self.set_detail(shown[0].title)

    def save_figure(self, path: Path) -> None:
        assert self.colour_bar.shown is not None
        save_map(self.colour_bar.shown[0], path, scale=self.colour_bar.shown[1])


class LiveLoopPanel(LivePanel):
    title = "Loop"
    hint = "The last beat's P, QRS and T loops, over the average's in grey."

    def __init__(self, state: LiveState) -> None:
        super().__init__(state)
        self.plot = Plot()
        self.plot.setAspectLocked(True)
        for side in ("left", "bottom"):
            self.plot.hideAxis(side)
        self.set_view(self.plot)
        self.plane = Choice({name: plane.title for name, plane in PLANES.items()}, lambda _: self.redraw())
        self.plane.set_value("horizontal")  # where most loops are widest
        self.add_tool(self.plane)

    def subject(self, run: LiveRun) -> object:
        return self.state.last_beat

    def apply_theme(self) -> None:
        self.plot.set_theme(self.theme)

    def show_run(self, run: LiveRun) -> None:
        assert self.state.last_beat is not None
        if isinstance(shown := self.state.last_beat.loops, str):
            raise AnalysisError(shown)
        (beat, average), plane, theme = shown, PLANES[self.plane.value], self.theme
        pens = [(loop, pg.mkPen(theme.faint)) for loop in average.values()]
        pens += [(loop, pg.mkPen(theme.wave(wave), width=2)) for wave, loop in beat.items()]
        curves = [pg.PlotCurveItem(*plane.project(loop), pen=pen, antialias=True) for loop, pen in pens]
        points = plane.project(np.hstack([np.zeros((3, 1)), *beat.values(), *average.values()]))
        step = round_step(np.ptp(points, axis=1).max() / 6 or 1.0)  # so that the view holds still
        (left, low), (right, high) = np.floor(points.min(1) / step - 0.5), np.ceil(points.max(1) / step + 0.5)
        left, low, right, high = step * np.array([left, low, right, high])
        cross = pg.PlotCurveItem(
            np.array([left, right, 0, 0]), np.array([0, 0, low, high]), connect="pairs", pen=theme.border
        )
        bar = pg.PlotCurveItem([right - step, right], [low, low], pen=pg.mkPen(theme.muted, width=2))
        names = [
            (plane.ends[1], right, 0, (1, 1)),
            (plane.ends[3], 0, high, (0, 0)),
            (f"{step:g} µV", right, low, (1, 1)),
        ]
        texts = [pg.TextItem(name, theme.muted, anchor=anchor) for name, _, _, anchor in names]
        for text, (_, x, y, _) in zip(texts, names, strict=True):
            text.setPos(x, y)
        self.plot.set_layer("loops", [cross, bar, *curves, *texts])
        self.plot.setRange(xRange=(left, right), yRange=(low, high), padding=0.02)
