"""Every beat, whether it was averaged, and why not."""

import math

from PySide6.QtCore import QPoint, Qt

from bspm.viewer.panel import Table, columns
from bspm.viewer.state import corrections
from bspm.viewer.state.beats import class_letter
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import button, row, show_menu
from bspm.viewer.widgets.correction_menus import beat_entries
from bspm.viewer.widgets.table_panel import TablePanel


class BeatTablePanel(TablePanel):
    title = "Beats"
    hint = (
        "Choose beats with Ctrl or Shift, and right-click for what can be done to them.\n"
        "Class A is the dominant shape."
    )
    follows = Change.STUDY | Change.BEAT
    stretched_column = 4

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.include = button("Include", lambda: self._include(True), tooltip="Average the chosen beats too")
        self.exclude = button(
            "Exclude", lambda: self._include(False), tooltip="Leave them out of the average"
        )
        self.remove = button(
            "Remove", lambda: corrections.remove_beats(session, session.beats), tooltip="They are no beats"
        )
        self.add_controls(row(self.include, self.exclude, self.remove, None), below=True)
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.view.customContextMenuRequested.connect(self._show_menu)

    def table(self) -> Table:
        beats = self.study.beats
        return columns(
            {
                "beat": range(1, len(beats) + 1),
                "sample": beats.samples.tolist(),
                "time_s": beats.times_s.tolist(),
                "rr_ms": beats.rr_ms.tolist(),
                "class": map(class_letter, beats.classes.tolist()),
                "correlation": beats.correlations.tolist(),
                "averaged": beats.averaged.astype(int).tolist(),
                "reason": beats.reasons,
            }
        )

    def shown_table(self) -> Table:
        beats = self.study.beats
        return columns(
            {
                "Beat": range(1, len(beats) + 1),
                "At (s)": (f"{time_s:.2f}" for time_s in beats.times_s.tolist()),
                "RR (ms)": (round(ms) if math.isfinite(ms) else None for ms in beats.rr_ms.tolist()),
                "Class": map(class_letter, beats.classes.tolist()),
                "Left out": beats.reasons,
            }
        )

    def refresh(self, changed: Change) -> None:
        beats, chosen = self.study.beats, list(self.session.beats)
        if changed != Change.BEAT:
            super().refresh(changed)
        self.select_rows(chosen)
        self.set_detail(f"{beats.averaged.sum()} of {len(beats)} averaged")
        self.include.setEnabled(not beats.averaged[chosen].all())
        self.exclude.setEnabled(len(beats) > 1 and bool(beats.averaged[chosen].any()))
        self.remove.setEnabled(len(beats) > len(chosen) > 0)

    def rows_selected(self, rows: list[int]) -> None:
        self.session.choose_beats(rows)

    def _include(self, included: bool) -> None:
        corrections.include_beats(self.session, self.session.beats, included=included)

    def _show_menu(self, position: QPoint) -> None:
        if entries := beat_entries(self.session):
            show_menu(self, self.view.viewport().mapToGlobal(position), entries)
