"""The base of the panels that plot the beat against time."""

from typing import TYPE_CHECKING

from bspm.figures.traces import wave_spans_ms
from bspm.maps.intervals import beat_span_ms
from bspm.model.study import Study
from bspm.viewer.panel import Panel
from bspm.viewer.state.events import Change
from bspm.viewer.state.maps import shown_interval
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.annotations import Span
from bspm.viewer.widgets.time_plot import TimePlot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARGIN_MS = 100.0
LIMITS = ("p_onset", "p_offset", "qrs_onset", "qrs_offset", "t_onset", "t_offset")


class BeatPlotPanel(Panel):
    """A subclass implements `plot_beat`. The cursor, the waves' spans and the map's interval are seen to."""

    follows = Change.STUDY | Change.DISPLAY | Change.TIME

    def __init__(self, session: Session, *, y: str = "µV") -> None:
        super().__init__(session)
        self.plot = TimePlot(y=y)
        self.plot.time_picked.connect(session.set_time)
        self.plot.interval_dragged.connect(self._map_interval)
        self.set_view(self.plot)
        self._plotted: Study | None = None

    def plot_beat(self, study: Study) -> None:
        raise NotImplementedError

    def spans(self, study: Study) -> list[Span]:
        spans_ms = wave_spans_ms(study)
        return [Span(*spans_ms[wave], self.theme.wave(wave), wave.upper()) for wave in spans_ms]

    def refresh(self, changed: Change) -> None:
        session, study = self.session, self.session.shown
        if changed & Change.THEME:
            self.plot.set_theme(self.theme)
        if study is not self._plotted or changed & ~(Change.TIME | Change.DISPLAY):
            start_ms, end_ms = beat_span_ms(study)
            self.plot.first_view_ms = start_ms - _MARGIN_MS, end_ms + _MARGIN_MS
            self.plot_beat(study)
            self.plot.set_spans(self.spans(study))
            self._plotted = study
        if changed != Change.TIME:
            self.plot.drag_marks_interval = session.display.kind in ("integral", "differential")
            self.plot.set_interval(shown_interval(session))
        self.plot.set_cursor(session.time_ms)

    def whose(self) -> str:
        return self.session.shown.subject

    def figure(self) -> "Figure":
        return self.plot.figure(self.caption(), self.whose())

    def _map_interval(self, start_ms: float, end_ms: float) -> None:
        kind = "differential" if self.session.display.kind == "differential" else "integral"
        self.session.set_display(kind=kind, interval=(round(start_ms, 1), round(end_ms, 1)))
