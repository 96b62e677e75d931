"""One level's beats over each other, with the cuts."""

from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent

from bspm.analysis.level_window import LevelWindow
from bspm.analysis.rate_templates import DROPPED, Level, RateTemplates, drop_beat
from bspm.model.arrays import Floats, Ints
from bspm.model.leads import FRANK_LEADS
from bspm.model.settings.templates import FURTHEST_CUTS_MS, NEAREST_CUTS_MS
from bspm.viewer.panel import Panel, Table, columns
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.state.templates import choose_level, chosen_level, signal_of, templates_of
from bspm.viewer.widgets.controls import Choice, Segments, button, label, row
from bspm.viewer.widgets.time_plot import Curve, TimePlot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DRAWN = 120  # of the beats used, and of those left out
_LEGEND_ROOM = 0.07  # of the values' range
_CUTS = {"first_cut": ("before_ms", -1), "last_cut": ("after_ms", 1)}


class _BeatsPlot(TimePlot):
    clicked_at = Signal(QPointF)  # away from the cuts

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if event.button() == Qt.MouseButton.LeftButton and self._dragged is None:
            self.clicked_at.emit(event.position())


class LevelBeatsPanel(Panel):
    title = "Beats of the level"
    hint = "Click a beat to choose it. Drag a dashed line to move that cut in all levels."
    follows = Change.STUDY | Change.BEAT

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.plot = _BeatsPlot(x="ms from the QRS")
        self.plot.clicked_at.connect(self._choose_beat)
        self.plot.limit_moved.connect(self._move_cut)
        self.set_view(self.plot)
        self.levels = Choice(
            {}, lambda number: choose_level(session, self._found, number), tooltip="The level"
        )
        self.lead = Segments(dict(enumerate(FRANK_LEADS)), lambda _: self.redraw())
        self.worst = button(
            "Worst beat", self._choose_worst, tooltip="The used beat furthest from the median"
        )
        self.drop = button("Drop", self._toggle_beat, tooltip="Leave the chosen beat out, or take that back")
        self.about_beat = label(role="muted")
        self._controls = row(self.levels, self.lead, None, self.about_beat, self.worst, self.drop)
        self.add_controls(self._controls)
        self._found: RateTemplates
        self._level: Level
        self._drawn: tuple[Ints, Floats, Floats]  # the beats, their times and their µV

    def refresh(self, changed: Change) -> None:
        self._controls.setEnabled(False)
        self._found = found = templates_of(self.session)
        self._level = level = chosen_level(self.session, found)
        self._controls.setEnabled(True)
        self.plot.set_theme(self.theme)
        self.plot.set_titles(x=self.plot.x_title, y=f"{FRANK_LEADS[self.lead.value]} (µV)")
        self._plot_level(found, level)
        self.levels.set_options(
            {
                each.number: f"Level {each.number}: {each.low_bpm:.1f} to {each.high_bpm:.1f} /min"
                for each in found.levels
            }
        )
        self.levels.set_value(level.number)
        self.worst.setEnabled(level.template is not None)
        self.set_detail(f"{found.used[level.beats].sum()} of {len(level.beats)} used")
        beat = self.session.beat
        self.drop.setEnabled(beat is not None)
        self.drop.setText("Restore" if beat is not None and found.reasons[beat] == DROPPED else "Drop")
        self.about_beat.setText("" if beat is None else _about(found, beat))

    def figure(self) -> "Figure":
        return self.plot.figure(self.levels.currentText(), self.study.subject)

    def table(self) -> Table:
        window = LevelWindow(self.study, signal_of(self.session), self._level.scale)
        beats, lead = self._level.beats, FRANK_LEADS[self.lead.value].lower()
        uv = window.beats_uv(beats)[:, self.lead.value].tolist()
        return columns(
            {"time_ms": window.times_ms}
            | {f"beat_{beat + 1}_{lead}_uv": each for beat, each in zip(beats, uv, strict=True)}
        )

    def _plot_level(self, found: RateTemplates, level: Level) -> None:
        window, lead, theme = (
            LevelWindow(self.study, signal_of(self.session), level.scale),
            self.lead.value,
            self.theme,
        )
        used = found.used[level.beats]
        groups: list[tuple[Any, ...]] = [  # the beats, then the look of their `Curve`
            (_some(level.beats[used]), theme.trace, 1.0, "Used", 0.45),
            (_some(level.beats[~used]), theme.warning, 1.0, "Left out", 0.6),
        ]
        if (beat := self.session.beat) is not None:
            groups.append((np.array([beat]), theme.accent, 2.0, f"Beat {beat + 1}", 1.0))
        groups = [group for group in groups if len(group[0])]
        curves = [Curve(window.times_ms, window.beats_uv(beats)[:, lead], *look) for beats, *look in groups]
        uv = np.vstack([curve.values for curve in curves])
        self._drawn = np.concatenate([group[0] for group in groups]), window.times_ms, uv
        if level.uncut:
            curves.append(Curve(level.uncut.times_ms, level.uncut.xyz_uv[lead], theme.text, 1.5, "Template"))
        known = np.append(uv[np.isfinite(uv)], 0)
        self.plot.set_curves(curves, y_range=(known.min() - _LEGEND_ROOM * np.ptp(known), known.max()))
        self.plot.set_limits(dict(zip(_CUTS, window.times_ms[window.between_cuts][[0, -1]], strict=True)))

    def _choose_beat(self, position: QPointF) -> None:
        beats, times_ms, uv = self._drawn
        point, (ms_per_px, uv_per_px) = self.plot.value_at(position), self.plot.getViewBox().viewPixelSize()
        apart = np.hypot((times_ms - point.x()) / ms_per_px, (uv - point.y()) / uv_per_px)
        self.session.choose_beat(int(beats[np.nan_to_num(apart, nan=np.inf).min(axis=1).argmin()]))

    def _choose_worst(self) -> None:
        beats = self._level.beats[self._found.used[self._level.beats]]
        self.session.choose_beat(int(beats[self._found.differences_percent[beats].argmax()]))

    def _toggle_beat(self) -> None:
        if (beat := self.session.beat) is not None:
            dropped = self._found.reasons[beat] != DROPPED
            step = f"{'Drop' if dropped else 'Restore'} beat {beat + 1}"
            self.session.correct(step, lambda study: drop_beat(study, beat, dropped=dropped))

    def _move_cut(self, cut: str, time_ms: float) -> None:
        (name, sign), side = _CUTS[cut], list(_CUTS).index(cut)
        at_60_ms = np.clip(sign * time_ms / self._level.scale, NEAREST_CUTS_MS[side], FURTHEST_CUTS_MS[side])
        self.session.change_settings("templates", **{name: round(at_60_ms)})


def _some(beats: Ints) -> Ints:
    return beats[:: len(beats) // _MOST_DRAWN + 1]


def _about(found: RateTemplates, beat: int) -> str:
    percent = found.differences_percent[beat]
    difference = f", differs {percent:.0f} %" if np.isfinite(percent) else ""
    return f"Beat {beat + 1}{difference}: {found.reasons[beat] or 'used'}"
