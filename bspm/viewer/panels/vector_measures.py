"""X, Y and Z against time, and the loops' measures."""

from matplotlib.figure import Figure

from bspm.analysis.vectors import vectors
from bspm.figures.vectors import vectors_figure
from bspm.viewer.panel import Panel, Table, columns
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.table_panel import TablePanel
from bspm.viewer.widgets.time_plot import Curve, Span, TimePlot
from bspm.viewer.widgets.transport import Transport


class FrankLeadsPanel(Panel):
    title = "X, Y, Z"
    hint = "Drag to move the cursor; the heart vector follows it."
    follows = Change.STUDY | Change.TIME

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.plot = TimePlot()
        self.plot.time_picked.connect(session.set_time)
        self.set_view(self.plot)
        self.add_tool(Transport(session))

    def refresh(self, changed: Change) -> None:
        found, theme = self.result(vectors, self.study), self.theme
        if changed != Change.TIME:
            self.plot.set_theme(theme)
            leads = zip(
                found.leads.labels, found.xyz_uv, (theme.text, theme.series[3], theme.series[5]), strict=False
            )
            self.plot.set_curves([Curve(found.times_ms, uv, colour, name=name) for name, uv, colour in leads])
            self.plot.set_spans(
                [
                    Span(loop.times_ms[0], loop.times_ms[-1], theme.wave(wave), wave.upper())
                    for wave, loop in found.loops.items()
                ]
            )
        self.plot.set_cursor(self.session.time_ms)

    def figure(self) -> Figure:
        return self.plot.figure(self.title, self.study.subject)

    def table(self) -> Table:
        found = vectors(self.study)
        return columns(
            {"time_ms": found.times_ms}
            | {f"{name}_uv": uv for name, uv in zip(found.leads.labels, found.xyz_uv, strict=True)}
        )


class VectorMeasuresPanel(TablePanel):
    title = "Measures"
    hint = "Azimuth: 0° left, positive backward. Elevation: 0° down, 180° up."

    def table(self) -> Table:
        found = self.result(vectors, self.study)
        self.set_detail(found.leads.source)
        return found.table()

    def figure(self) -> Figure:
        return vectors_figure(self.study)
