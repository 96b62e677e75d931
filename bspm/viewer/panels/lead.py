"""The picked electrode's trace, with its own wave points."""

import numpy as np

from bspm.figures.style import number
from bspm.model.arrays import Floats
from bspm.model.errors import AnalysisError
from bspm.model.points import POINTS
from bspm.model.study import Study
from bspm.viewer.panel import Table, columns
from bspm.viewer.panels.beat_plot import LIMITS, BeatPlotPanel
from bspm.viewer.state import corrections
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.annotations import Mark, Span
from bspm.viewer.widgets.controls import Choice, check_box, tip
from bspm.viewer.widgets.time_plot import Curve


class LeadPanel(BeatPlotPanel):
    title = "Electrode"
    hint = (
        "Click an electrode on a map to see it here. Drag a dashed line to move a limit for this lead alone."
    )
    follows = BeatPlotPanel.follows | Change.LEAD

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.leads = Choice({}, session.pick_lead, tooltip="The lead that is shown")
        self.leads.setMaximumWidth(110)
        self.bad = check_box(
            "Bad",
            lambda bad: corrections.mark_lead(session, session.lead, bad=bad),
        )
        self._drawn: tuple[object, ...] = ()
        self.add_tool(self.leads)
        self.add_tool(self.bad)
        self.plot.limit_moved.connect(
            lambda point, time_ms: corrections.move_limit(session, point, time_ms, lead=session.lead)
        )

    def plot_beat(self, study: Study) -> None:
        label, template = self.session.lead, study.template
        row = picked_row(study, label)
        uv = template.uv[row]
        points_ms = dict(zip(POINTS, study.waves.per_lead_ms[row].tolist(), strict=True))
        found = {point: time_ms for point, time_ms in points_ms.items() if np.isfinite(time_ms)}
        colour = self.theme.warning if label in study.bad_leads else self.theme.text
        if self._drawn != (template, label, colour):  # a moved limit leaves the curve as it is
            self.plot.set_curves([Curve(template.times_ms, uv, colour)])
            self._drawn = template, label, colour
        self.plot.set_limits(
            {} if self.session.display.single_beat else {point: found.get(point) for point in LIMITS}
        )
        peaks = {point: time_ms for point, time_ms in found.items() if point.endswith("peak")}
        self.plot.set_marks(_lettered(peaks, template.times_ms, uv))

    def spans(self, study: Study) -> list[Span]:
        return []

    def refresh(self, changed: Change) -> None:
        if changed != Change.TIME:  # first, since the controls stay in use where there is no trace
            self._show_controls()
        super().refresh(changed)
        template, label = self.session.shown.template, self.session.lead
        value = np.interp(self.session.time_ms, template.times_ms, template.uv[template.row(label)])
        self.set_detail(f"{number(value, sign=True)} µV")

    def caption(self) -> str:
        label = self.session.lead
        return f"Electrode {label}" + ", rebuilt" * (label in self.study.bad_leads)

    def table(self) -> Table:
        template, label = self.session.shown.template, self.session.lead
        return columns(
            {"time_ms": template.times_ms, f"{label}_uv": template.uv[template.row(label)].tolist()}
        )

    def _show_controls(self) -> None:
        label, bad_leads = self.session.lead, self.study.bad_leads
        self.leads.set_options([*self.study.template.labels, *bad_leads])
        self.leads.set_value(label)
        self.bad.setChecked(label in bad_leads)
        self.bad.setToolTip(tip(bad_leads.get(label, "A bad lead is rebuilt from its neighbours")))


def _lettered(peaks_ms: dict[str, float], times_ms: Floats, uv: Floats) -> list[Mark]:
    """`r_peak` is the largest deflection, up or down. A reader expects R to be the one that points up."""
    values = {point: float(np.interp(time_ms, times_ms, uv)) for point, time_ms in peaks_ms.items()}
    letters = {point: point[0].upper() for point in peaks_ms}
    if values.get("r_peak", 0) < 0:
        before, after = "q_peak" in values, "s_peak" in values
        main = "S" if before else "Q" if after else "QS"
        letters |= {"q_peak": "R", "r_peak": main, "s_peak": "R'" if before else "R"}
    return [Mark(time_ms, values[point], letters[point]) for point, time_ms in peaks_ms.items()]


def picked_row(study: Study, label: str) -> int:
    if label not in study.template.labels:
        raise AnalysisError(
            f"{label} is bad ({study.bad_leads[label]}), and has no neighbours to be rebuilt from."
        )
    return study.template.row(label)
