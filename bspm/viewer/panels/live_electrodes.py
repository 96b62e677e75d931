"""Each electrode's quality now."""

from functools import partial

from PySide6.QtCore import QPoint

from bspm.analysis.live.run import LiveRun
from bspm.analysis.steps.finishing import MISFIT
from bspm.model.errors import listing
from bspm.viewer.panel import Table, columns
from bspm.viewer.panels.live_base import LivePanel
from bspm.viewer.state.live import LiveState
from bspm.viewer.widgets.controls import ElidedLabel, Segments, show_menu
from bspm.viewer.widgets.quality_view import Gauge, QualityView

_NOISE_LIMITS_UV = (15.0, 40.0)  # the second is the least at which the survey calls a lead noisy
_OFFSET_LIMITS_MV = (25.0, 50.0)


class LiveElectrodesPanel(LivePanel):
    title = "Electrodes"
    hint = "The last four seconds. Click an electrode to see its trace; right-click to mark it bad or good."
    waiting = "Each electrode's quality appears after two seconds of signal."

    def __init__(self, state: LiveState) -> None:
        super().__init__(state)
        self.view, self.verdict = QualityView(), ElidedLabel()
        self.view.picked.connect(state.pick)
        self.view.menu_wanted.connect(self._show_menu)
        self.set_view(self.view)
        self.add_controls(self.verdict, below=True)
        self.measure = Segments({"noise": "Noise", "offset": "Offset"}, lambda _: self.redraw())
        self.add_tool(self.measure)

    def subject(self, run: LiveRun) -> object:
        return run.quality and (run.quality, self.state.lead)

    def apply_theme(self) -> None:
        self.view.theme = self.theme

    def clear(self) -> None:
        self.verdict.setText("")

    def show_run(self, run: LiveRun) -> None:
        assert run.quality is not None
        view, quality = self.view, run.quality
        left_out = run.average.bad_leads if run.average else {}
        # Only the average shows a misplaced electrode.
        view.faults = {x: why for x, why in left_out.items() if why == MISFIT} | dict(quality.faults)
        view.channels, view.selected = run.channels, self.state.lead
        view.gauge = Gauge(quality.noise_uv, _NOISE_LIMITS_UV, "µV")
        if self.measure.value == "offset":
            view.gauge = Gauge(quality.offset_uv / 1000, _OFFSET_LIMITS_MV, "mV")
        view.update()
        self.set_detail(view.describe(view.selected) if view.selected else "")
        words = [listing(f"{label} {reason}" for label, reason in view.faults.items())]
        if mended := [label for label in left_out if label not in view.faults]:
            words.append(f"{listing(mended)} good now: restart the average to use it")
        self.verdict.setText("; ".join(filter(None, words)) or "No electrode is faulty.")

    def table(self) -> Table:
        run = self.state.run
        assert run is not None
        assert run.quality is not None
        assert run.channels is not None
        labels, quality = run.channels.labels, run.quality
        faults = [self.view.faults.get(label, "") for label in labels]
        return columns(
            {"label": labels, "noise_uv": quality.noise_uv.tolist(), "offset_uv": quality.offset_uv.tolist()}
            | {"fault": faults}
        )

    def _show_menu(self, label: str, place: QPoint) -> None:
        if self.state.run is not None and self.state.running:
            bad = label not in self.view.faults
            mark = partial(self.state.run.mark_lead, label, bad=bad)
            show_menu(self, place, {f"Mark {label} as {'bad' if bad else 'good'}": mark})
