"""The signals as they arrive, with a mark at each beat."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QColor, QPainter, QPen

from bspm.analysis.live.run import LiveRun
from bspm.analysis.steps.channels import Channels
from bspm.figures.landmarks import chest_sites
from bspm.maps.electrodes import mapped_layout
from bspm.maps.surface import nearest_electrodes
from bspm.model.arrays import Floats
from bspm.viewer.panels.live_base import LivePanel
from bspm.viewer.state.live import LiveState
from bspm.viewer.state.live_traces import RecentSignal
from bspm.viewer.theme import tinted
from bspm.viewer.widgets.controls import Choice
from bspm.viewer.widgets.strip_view import StripView

_LANES = 4
_SITES = ("V1", "V3", "V5", "V6")
_GAINS_MM_PER_MV = (2.5, 5.0, 10.0, 20.0, 40.0)


class MarkedStrip(StripView):
    top_px = 14

    def __init__(self) -> None:
        super().__init__()
        self.centred, self.mm_per_mv = True, 5.0
        self.marks_s: Floats = np.empty(0)

    def paint_under(self, painter: QPainter) -> None:
        paper = self.paper
        for x in map(self.x_of, self.marks_s[self.marks_s >= self.start_s]):
            painter.setPen(QPen(tinted(self.theme.accent, 0.25), 1))
            painter.drawLine(QLineF(x, paper.top(), x, paper.bottom()))
            painter.setBrush(QColor(self.theme.accent))
            top = paper.top() - 10
            painter.drawPolygon([QPointF(x - 5, top), QPointF(x + 5, top), QPointF(x, top + 9)])


class LiveTracesPanel(LivePanel):
    title = "Traces"
    hint = "Against the mean of the good electrodes. Click an electrode on the torso to see it here."
    waiting = (
        "Choose a source above and press Start.\n\n"
        "With no amplifier at hand, replay any recording, or run `bspm simulate --serve actiview`."
    )

    def __init__(self, state: LiveState) -> None:
        super().__init__(state)
        self.view = MarkedStrip()
        self.view.resized.connect(self.redraw)
        self.set_view(self.view)
        self.gain = Choice({gain: f"{gain:g} mm/mV" for gain in _GAINS_MM_PER_MV}, lambda _: self.redraw())
        self.gain.set_value(self.view.mm_per_mv)
        self.add_tool(self.gain)
        self._recent: RecentSignal | None = None

    def subject(self, run: LiveRun) -> object:
        if run.tape is None or run.marker is None or not run.tape.n_samples:
            return None
        return run.tape, run.tape.n_samples, run.quality, run.marker.marks[-1:].tolist(), self.state.lead

    def apply_theme(self) -> None:
        self.view.set_theme(self.theme)

    def show_run(self, run: LiveRun) -> None:
        assert run.channels is not None
        assert run.marker is not None
        if self._recent is None or self._recent.channels is not run.channels:
            self._recent = RecentSignal(run.channels)
        view, recording = self.view, run.recording()
        labels = list(dict.fromkeys(filter(None, (self.state.lead, *_usual_labels(run.channels)))))[:_LANES]
        view.recording, view.picked, view.mm_per_mv = recording, self.state.lead, self.gain.value
        view.bad = run.quality.faults if run.quality else ()
        view.lanes = {label: lane for lane, label in enumerate(labels)}
        rows = [run.channels.labels.index(label) for label in labels]
        view.traces = [self._recent.traces(recording, rows, view.bad, view.span_s)]
        view.start_s = max(recording.duration_s - view.span_s, 0)
        view.marks_s = run.marker.marks / recording.rate_hz
        view.update()

    def shut_down(self) -> None:
        self.state.shut_down()


@lru_cache(4)
def _usual_labels(channels: Channels) -> list[str]:
    """The electrodes nearest to the chest leads' sites, then others from all over."""
    layout, near = channels.layout, []
    if layout is not None and layout.mapped.any():
        layout, sites = mapped_layout(layout), chest_sites(layout)
        places = np.array([sites[role] for role in _SITES if role in sites]).reshape(-1, 2)
        near = [layout.labels[row] for row in nearest_electrodes(layout, places)] if len(places) else []
    spread = np.linspace(0, len(channels.labels) - 1, 2 * _LANES + 1).round().astype(int)
    return [*near, *(channels.labels[row] for row in (*spread[1::2], *spread[::2]))]
