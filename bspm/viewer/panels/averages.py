"""The picked lead under each way of averaging, and the choice between them."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from bspm.model.errors import AnalysisError
from bspm.viewer.panel import Panel, Table, columns
from bspm.viewer.panels.lead import picked_row
from bspm.viewer.state import corrections
from bspm.viewer.state.averages import averaged_by, ways
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import button, row
from bspm.viewer.widgets.time_plot import Curve, TimePlot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WITHOUT_BEATS = {"automatic": "", "like": "Like one beat", "chosen": "Exactly the chosen beats"}


class AveragesPanel(Panel):
    title = "Ways of averaging"
    hint = "Choose beats in the recording or the table, see what each way would give, and use one of them."
    follows = Change.STUDY | Change.BEAT | Change.LEAD | Change.TIME

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.plot = TimePlot()
        self.plot.time_picked.connect(session.set_time)
        self.buttons = {mode: button("", partial(self._use, mode)) for mode in _WITHOUT_BEATS}
        for each in self.buttons.values():
            each.setCheckable(True)
        self.add_controls(row("Average", *self.buttons.values(), None, margins=(4, 0, 0, 0)))
        self.set_view(self.plot)

    def refresh(self, changed: Change) -> None:
        self.plot.set_cursor(self.session.time_ms)
        if changed == Change.TIME:
            return
        study, offered = self.study, ways(self.study, self.session.beats)
        for mode, each in self.buttons.items():
            each.setText(offered[mode].name if mode in offered else _WITHOUT_BEATS[mode])
            each.setEnabled(mode in offered and len(study.beats) > 1)
            each.setChecked(mode == study.settings.averaging.mode and self._in_use(mode))
        if len(study.beats) == 1:
            raise AnalysisError("This recording holds one beat, so there is nothing to average.")
        self.plot.set_theme(self.theme)
        self.plot.set_curves(self._curves())
        self.set_detail(
            f"Lead {self.session.lead}" + "; choose beats to overlay the other ways" * (len(offered) == 1)
        )

    def figure(self) -> "Figure":
        return self.plot.figure(f"Ways of averaging, {self.session.lead}", self.study.subject)

    def table(self) -> Table:
        times_ms = self.study.template.times_ms
        named = {
            f"{curve.name} (µV)": np.interp(times_ms, curve.times_ms, curve.values, np.nan, np.nan).tolist()
            for curve in self._curves()
        }
        return columns({"time_ms": times_ms.tolist(), **named})

    def _curves(self) -> list[Curve]:
        """On the study's own clock, with their points of alignment together."""
        study, lead, curves = self.study, self.session.lead, []
        picked_row(study, lead)
        for mode, way in ways(self.study, self.session.beats).items():
            template = self.result(averaged_by, study, mode, way.beats)
            if lead in template.labels:
                times_ms = template.times_ms + study.template.fiducial_ms - template.fiducial_ms
                colour = self.theme.series[list(_WITHOUT_BEATS).index(mode)]
                name = way.name if mode == "chosen" else f"{way.name} ({template.n_beats})"
                curves.append(Curve(times_ms, template.uv[template.row(lead)], colour, name=name))
        return curves

    def _in_use(self, mode: str) -> bool:
        return ways(self.study, self.session.beats).get(mode) == ways(self.study, ()).get(mode)

    def _use(self, mode: str) -> None:
        beats = ways(self.study, self.session.beats)[mode].beats
        self.redraw()  # the button shows what holds, not what was clicked
        if mode == "like":
            corrections.average_like(self.session, beats[0])
        elif mode == "chosen":
            corrections.average_exactly(self.session, beats)
        else:
            corrections.average_automatically(self.session)
