"""The recording, raw or conditioned, with its beats."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPoint, QPointF, QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QGridLayout, QScrollBar, QWidget

from bspm.model.errors import AnalysisError
from bspm.viewer.panel import Panel, Table
from bspm.viewer.state import corrections
from bspm.viewer.state.beats import describe_beat
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.state.strip import Signal, Strip, signal_of
from bspm.viewer.widgets.beat_strip import BeatStrip, Overview
from bspm.viewer.widgets.check_list import CheckList
from bspm.viewer.widgets.controls import Choice, Segments, popover, show_menu
from bspm.viewer.widgets.correction_menus import Entries, beat_entries, lead_entries
from bspm.viewer.widgets.strip_view import LABELS_PX

_SPEEDS = {speed: f"{speed:g} mm/s" for speed in (5, 12.5, 25, 50, 100, 200)}
_GAINS = {gain: f"{gain:g} mm/mV" for gain in (1, 2.5, 5, 10, 20, 40, 100)}
_LANE_SHARE, _LANE_MM = 0.8, (7, 40)  # a lane holds this much of the largest lead, within these heights
_USUAL_MM_PER_S, _USUAL_MM_PER_MV = 25, 5  # half the standard gain, since chest leads are large
_PAGES = {Qt.Key.Key_Left: -0.1, Qt.Key.Key_Right: 0.1, Qt.Key.Key_PageUp: -1.0, Qt.Key.Key_PageDown: 1.0}


class RecordingPanel(Panel):
    title = "Recording"
    hint = (
        "Drag or use the wheel to scroll; with Shift, through the leads.\n"
        "Click a beat to choose it, and with Ctrl several. Right-click to correct a beat or a lead.\n"
        "A badge shows a beat's class of shape, and is filled if the beat was averaged."
    )
    follows = Change.STUDY | Change.BEAT | Change.LEAD

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.strip = BeatStrip()
        self.overview = Overview(self.strip)
        self.lanes = QScrollBar()
        self.raw = Segments({False: "Conditioned", True: "Raw"}, lambda _: self.redraw())
        self.leads = CheckList(self.redraw)
        self.leads_button = popover("Leads", self.leads)
        self.speed = Choice(_SPEEDS, self._set_speed, tooltip="The paper's speed")
        self.gain = Choice(_GAINS, lambda _: self.redraw(), tooltip="The gain")
        self.gain.set_value(_USUAL_MM_PER_MV)
        for tool in (self.raw, self.leads_button, self.speed, self.gain):
            self.add_tool(tool)
        self._tiles = Strip(session.jobs)
        self._seen: tuple[object, str, int | None] = (None, "", None)  # the document, the lead and the beat
        self._build_view()

    def refresh(self, changed: Change) -> None:
        strip, study, signal = self.strip, self.study, self._signal()
        strip.set_theme(self.theme)
        strip.study, strip.recording, strip.centred = study, signal.recording, self.raw.value
        strip.chosen, strip.picked, strip.bad = set(self.session.beats), self.session.lead, study.bad_leads
        strip.mm_per_mv = self.gain.value
        self._follow_session(signal)
        strip.start_s = max(0.0, min(strip.start_s, signal.recording.duration_s - strip.span_s))
        shown = self.leads.ticked[self.lanes.value() :][: self.lanes.pageStep()]
        strip.lanes = {label: signal.labels.index(label) for label in shown}
        stop_s = strip.start_s + strip.span_s
        strip.traces = self._tiles.traces(signal, strip.start_s, stop_s, round(strip.paper.width()))
        self.overview.update()
        self.set_detail("" if self.session.beat is None else describe_beat(study, self.session.beat))
        if not shown:
            raise AnalysisError("No lead is chosen: tick some under Leads.")

    def scroll_to(self, start_s: float) -> None:
        self.strip.start_s = start_s
        self.redraw()

    def table(self) -> Table:
        """Every sample of the ticked leads in the span that is in view."""
        signal, strip, labels = self._signal(), self.strip, self.leads.ticked
        recording = signal.recording
        start = round(strip.start_s * recording.rate_hz)
        stop = min(start + round(strip.span_s * recording.rate_hz), recording.n_samples)
        uv = signal.read(start, stop)[[signal.labels.index(label) for label in labels]]
        rows = ((sample, *values.tolist()) for sample, values in zip(range(start, stop), uv.T, strict=True))
        times = ((sample / recording.rate_hz, *values) for sample, *values in rows)
        return ["recorded_time_s", *(f"{label}_uv" for label in labels)], times

    def caption(self) -> str:
        return f"{'Raw' if self.raw.value else 'Conditioned'} recording"

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, strip = Qt.Key(event.key()), self.strip
        if key in _PAGES:
            self.scroll_to(strip.start_s + _PAGES[key] * strip.span_s)
        elif key in (Qt.Key.Key_Home, Qt.Key.Key_End):
            self.scroll_to(0.0 if key == Qt.Key.Key_Home else np.inf)
        elif key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self._scroll_lanes(-1 if key == Qt.Key.Key_Up else 1)
        else:
            super().keyPressEvent(event)

    def _build_view(self) -> None:
        strip, view = self.strip, QWidget()
        grid = QGridLayout(view)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        grid.addWidget(strip, 0, 0)
        grid.addWidget(self.lanes, 0, 1)
        grid.addWidget(self.overview, 1, 0)
        self.set_view(view, picture=strip)
        strip.scrolled.connect(self.scroll_to)
        strip.lanes_scrolled.connect(self._scroll_lanes)
        strip.resized.connect(self.redraw)
        strip.beat_clicked.connect(self._click_beat)
        strip.lead_clicked.connect(self._click_lead)
        strip.menu_wanted.connect(self._show_menu)
        self.lanes.valueChanged.connect(lambda _: self.redraw())
        self._tiles.arrived.subscribe(lambda _: self.redraw())

    def _signal(self) -> Signal:
        return self.result(signal_of, self.study, raw=self.raw.value)

    def _follow_session(self, signal: Signal) -> None:
        """Bring into view a lead or a beat that was picked elsewhere."""
        session, strip = self.session, self.strip
        (document, lead, beat), self._seen = self._seen, (session.current, session.lead, session.beat)
        self.leads.set_names(signal.labels)
        ticked = self.leads.ticked
        largest_mv = np.ptp(self.study.template.uv, axis=1).max() / 1000
        lane_px = np.clip(_LANE_SHARE * largest_mv * strip.mm_per_mv, *_LANE_MM) * strip.px_per_mm
        fitting = max(1, round(strip.paper.height() / lane_px))
        with QSignalBlocker(self.lanes):
            self.lanes.setRange(0, max(0, len(ticked) - fitting))
            self.lanes.setPageStep(fitting)
            if session.lead != lead and session.lead in ticked and session.lead not in strip.lanes:
                self.lanes.setValue(ticked.index(session.lead) - fitting // 2)
        if session.current is not document:
            strip.start_s = self.study.settings.study.start_s
            filling = strip.paper.width() / strip.px_per_mm / signal.recording.duration_s  # a short recording
            strip.mm_per_s = max(speed for speed in _SPEEDS if speed <= max(filling, _USUAL_MM_PER_S))
            self.speed.set_value(strip.mm_per_s)
        if session.beat not in (beat, None) and not LABELS_PX <= strip.beat_x(session.beat) <= strip.width():
            strip.start_s = strip.time_at(strip.beat_x(session.beat)) - strip.span_s / 2

    def _set_speed(self, mm_per_s: float) -> None:
        middle_s = self.strip.start_s + self.strip.span_s / 2
        self.strip.mm_per_s = mm_per_s
        self.scroll_to(middle_s - self.strip.span_s / 2)

    def _scroll_lanes(self, by: int) -> None:
        self.lanes.setValue(self.lanes.value() + by)

    def _click_beat(self, index: int, joins: bool) -> None:
        others = [each for each in self.session.beats if each != index]
        leaves = index in self.session.beats
        self.session.choose_beats([index] if not joins else others if leaves else [*others, index])

    def _is_lead(self, label: str) -> bool:
        """A raw channel need not be one of the study's leads."""
        return label in self.study.template.labels or label in self.study.bad_leads

    def _click_lead(self, label: str) -> None:
        if self._is_lead(label):
            self.session.pick_lead(label)

    def _show_menu(self, position: QPointF, place: QPoint) -> None:
        session, strip = self.session, self.strip
        entries: Entries = {}
        if position.x() >= LABELS_PX and len(self.study.beats) > 1:
            if (index := strip.beat_at(position.x())) is None:
                sample = round(strip.time_at(position.x()) * self.study.template.rate_hz)
                entries["Add a beat here"] = partial(corrections.add_beat, session, sample)
            else:
                if index not in session.beats:
                    session.choose_beat(index)
                entries |= beat_entries(session)
        if self._is_lead(label := strip.lead_at(position.y())):
            entries |= lead_entries(session, label)
        if entries:
            show_menu(self, place, entries)
