"""Every lead overlaid, with the wave limits common to them and the controls of playback."""

import numpy as np

from bspm.figures.traces import shown_leads
from bspm.model.arrays import Floats
from bspm.model.study import Study
from bspm.model.template import Template
from bspm.viewer.panel import Table, columns
from bspm.viewer.panels.beat_plot import LIMITS, BeatPlotPanel
from bspm.viewer.state import corrections
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import button
from bspm.viewer.widgets.time_plot import Curve
from bspm.viewer.widgets.transport import Transport


class AllLeadsPanel(BeatPlotPanel):
    title = "All leads"
    hint = (
        "Click or drag to move the cursor; with Shift, drag an interval to map.\n"
        "Drag a dashed line to move a wave limit for all leads. The wheel zooms."
    )

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.plot.limit_moved.connect(lambda point, time_ms: corrections.move_limit(session, point, time_ms))
        self.forget = button(
            "Reset limits",
            lambda: corrections.forget_limits(session),
            role="link",
            tooltip="Find every wave limit again",
        )
        self.transport = Transport(session)
        self.add_tool(self.forget)
        self.add_tool(self.transport)
        self._drawn: tuple[Template, object] | None = None

    def plot_beat(self, study: Study) -> None:
        template, theme = study.template, self.theme
        if self._drawn != (template, theme):  # a moved limit leaves the curves as they are
            uv = shown_leads(study)[1]
            opacity = float(np.clip(6 / len(uv) ** 0.5, 0.4, 1))
            self.plot.set_curves(
                [
                    Curve(template.times_ms, uv, theme.trace, 1, f"{len(uv)} leads", opacity),
                    Curve(template.times_ms, _rms(uv), theme.text, 2, "RMS"),
                ]
            )
            self._drawn = template, theme
        single = self.session.display.single_beat
        self.plot.set_limits({} if single else {point: study.waves.common(point) for point in LIMITS})
        moved = self.study.settings.corrections
        self.forget.setVisible(bool(moved.limits_ms or moved.lead_limits_ms))
        self.set_detail(_durations(study))

    def table(self) -> Table:
        return template_table(self.session.shown)


def template_table(study: Study) -> Table:
    template = study.template
    leads = {f"{label}_uv": uv for label, uv in zip(template.labels, template.uv.tolist(), strict=True)}
    rms = _rms(shown_leads(study)[1]).tolist()
    return columns({"time_ms": template.times_ms.tolist(), "RMS_of_leads_uv": rms, **leads})


def _rms(uv: Floats) -> Floats:
    return np.sqrt(np.mean(np.square(uv, dtype=float), axis=0))


def _durations(study: Study) -> str:
    spans = {
        "PR": ("p_onset", "qrs_onset"),
        "QRS": ("qrs_onset", "qrs_offset"),
        "QT": ("qrs_onset", "t_offset"),
    }
    limits = {name: [study.waves.common(point) for point in points] for name, points in spans.items()}
    return "   ".join(
        f"{name} {end - start:.0f} ms"
        for name, (start, end) in limits.items()
        if start is not None and end is not None
    )
