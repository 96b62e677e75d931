"""The filtered QRS or P wave, with limits that can be dragged."""

import math
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from bspm.analysis.late_potentials import late_potentials
from bspm.dsp.bidirectional import FilteredWave
from bspm.dsp.simson import LOW_AMPLITUDE_UV, TERMINAL_MS, Simson
from bspm.figures.late_potentials import draw_filtered, shown_span_ms
from bspm.figures.style import heading, new_figure
from bspm.model.errors import AnalysisError
from bspm.viewer.panel import Panel, Table, columns
from bspm.viewer.panels.setting_controls import set_times
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import ElidedLabel, Segments
from bspm.viewer.widgets.time_plot import Curve, Span, TimePlot

_HEIGHTS_UV = {"qrs": (50.0, 5.0), "p": (3.0,)}  # to which the plot can be cut, to see where a wave ends
_LEAST_MS = 10.0  # between the two limits


class FilteredWavePanel(Panel):
    hint = "The magnitude of the filtered X, Y, Z. Drag a dashed limit to move it; the wheel zooms."
    follows = Change.STUDY | Change.TIME

    def __init__(self, session: Session, name: str) -> None:
        self.name, self.title = name, f"Filtered {name.upper()}"
        super().__init__(session)
        self.plot, self.values = TimePlot(), ElidedLabel(role="title")
        self.plot.time_picked.connect(session.set_time)
        self.plot.limit_dragged.connect(lambda limit, time_ms: self._show_values(self._moved(limit, time_ms)))
        self.plot.limit_moved.connect(self._move_limit)
        self.set_view(self.plot)
        self.add_controls(self.values)
        heights = {None: "All"} | {uv: f"{uv:g} µV" for uv in _HEIGHTS_UV[name]}
        self.heights = Segments(heights, lambda _: self.redraw())
        self.add_tool(self.heights)

    def refresh(self, changed: Change) -> None:
        if changed != Change.TIME:
            self.values.setText("")
            wave, theme = self._wave(), self.theme
            ends_ms = np.array(shown_span_ms(wave))
            shown = (wave.times_ms >= ends_ms[0]) & (wave.times_ms <= ends_ms[1])
            levels = [(wave.threshold_uv, theme.accent), (LOW_AMPLITUDE_UV, theme.faint)]
            self.plot.set_theme(theme)
            self.plot.set_curves(
                [
                    *(Curve(ends_ms, np.full(2, uv), colour, width=1) for uv, colour in levels),
                    Curve(wave.times_ms[shown], wave.magnitude_uv[shown], theme.text),
                ],
                y_range=(0, self.heights.value or wave.magnitude_uv[shown].max()),
            )
            self.plot.set_limits({f"{self.name}_onset": wave.onset_ms, f"{self.name}_offset": wave.offset_ms})
            self._wave_shown = wave
            self._show_values(wave)
        self.plot.set_cursor(self.session.time_ms)

    def figure(self) -> Figure:
        figure = new_figure(height_in=3.6)
        heading(figure, self.values.text(), self.study.subject)
        draw_filtered(figure.add_subplot(), self._wave_shown, self.name)
        return figure

    def table(self) -> Table:
        wave = self._wave_shown
        leads = {f"{name}_uv": uv for name, uv in zip("XYZ", wave.filtered_uv, strict=True)}
        return columns({"time_ms": wave.times_ms, **leads, "magnitude_uv": wave.magnitude_uv})

    def _wave(self) -> FilteredWave:
        found = self.result(late_potentials, self.study)
        wave = found.qrs if self.name == "qrs" else found.p
        if wave is None:
            raise AnalysisError(found.p_absent)
        return wave

    def _moved(self, limit: str, time_ms: float) -> FilteredWave:
        wave, time_ms = self._wave_shown, math.floor(10 * time_ms) / 10
        if limit.endswith("onset"):
            return replace(wave, onset_ms=min(time_ms, wave.offset_ms - _LEAST_MS))
        return replace(wave, offset_ms=max(time_ms, wave.onset_ms + _LEAST_MS))

    def _move_limit(self, limit: str, time_ms: float) -> None:
        wave = self._moved(limit, time_ms)
        time_ms = wave.onset_ms if limit.endswith("onset") else wave.offset_ms
        set_times(self.session, "Move a filtered limit", "late_potentials", **{f"{limit}_ms": time_ms})

    def _show_values(self, wave: FilteredWave) -> None:
        if isinstance(wave, Simson):
            end = f"RMS40 {wave.rms40_uv:.1f} µV    LAS40 {wave.las40_ms:.1f} ms"
        else:
            end = f"RMS20 {wave.terminal_rms_uv(20):.1f} µV"
        self.values.setText(f"Duration {wave.duration_ms:.1f} ms    {end}")
        last = Span(wave.offset_ms - TERMINAL_MS, wave.offset_ms, self.theme.wave(self.name), "last 40 ms")
        self.plot.set_spans([last, Span(*wave.noise_span_ms, self.theme.muted, "noise")])
