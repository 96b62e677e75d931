"""Two studies in numbers and curves: every interval, the course through the beat, and the loops."""

import numpy as np
from matplotlib.figure import Figure

from bspm.analysis.vectors import vectors
from bspm.dsp.loops import PLANES
from bspm.figures.comparison_style import rounded_table
from bspm.figures.course import draw_course
from bspm.figures.loops import draw_plane
from bspm.figures.style import SMALL_PT, heading, new_figure, plain, shortened
from bspm.maps.choice import MapChoice
from bspm.maps.intervals import INTERVALS
from bspm.maps.pair_summary import interval_table
from bspm.viewer.panel import Panel, Table, columns
from bspm.viewer.state.compare import Comparing
from bspm.viewer.state.events import Change
from bspm.viewer.widgets.controls import Segments
from bspm.viewer.widgets.figure_panel import FigurePanel
from bspm.viewer.widgets.table_panel import TablePanel
from bspm.viewer.widgets.time_plot import Curve, TimePlot

_LEGEND_ROOM = 0.16  # under the curves, as a share of their height


class IntervalsPanel(TablePanel):
    title = "Every interval"
    hint = (
        "Correlation, RMS difference, that relative to B, its standard error, and the share of the skin "
        "where the difference passes the noise. Click a row to see its maps."
    )
    follows = Change.STUDIES

    def __init__(self, comparing: Comparing) -> None:
        super().__init__(comparing.session)
        self.comparing = comparing
        comparing.changed.subscribe(lambda _: self.redraw())

    def table(self) -> Table:
        return interval_table(self.comparing.pair())

    def shown_table(self) -> Table:
        return rounded_table(self.comparing.pair())

    def refresh(self, changed: Change) -> None:
        super().refresh(changed)
        shown = self.comparing.options.choice
        self.select_rows([row for row, name in enumerate(INTERVALS) if MapChoice(interval=name) == shown])
        self.set_detail("RMS and SE in mV·ms")

    def rows_selected(self, rows: list[int]) -> None:
        if rows:
            self.comparing.set(choice=MapChoice(interval=list(INTERVALS)[rows[-1]]))


class CoursePanel(Panel):
    title = "Through the beat"
    hint = "On A's clock. Drag to compare the potentials at one moment, or with Shift to compare an integral."
    follows = Change.STUDIES | Change.TIME

    def __init__(self, comparing: Comparing) -> None:
        super().__init__(comparing.session)
        self.comparing = comparing
        self.plot = TimePlot(y="")
        self.plot.time_picked.connect(self.session.set_time)
        self.plot.interval_dragged.connect(
            lambda start_ms, end_ms: comparing.set(
                choice=MapChoice(interval=(round(start_ms, 1), round(end_ms, 1)))
            )
        )
        self.measure = Segments({"rms": "RMS", "correlation": "Correlation"}, lambda _: self.redraw())
        self.add_tool(self.measure)
        self.set_view(self.plot)
        comparing.changed.subscribe(lambda _: self.redraw())

    def refresh(self, changed: Change) -> None:
        pair, theme, choice = self.comparing.pair(), self.theme, self.comparing.choice
        course = pair.course
        if changed & Change.THEME:
            self.plot.set_theme(theme)
        if changed != Change.TIME:
            if self.measure.value == "rms":
                curves = [
                    Curve(course.times_ms, course.rms_a_uv, theme.text, name="A"),
                    Curve(course.times_ms, course.rms_b_uv, theme.accent, name="B"),
                    Curve(course.times_ms, course.rms_difference_uv, theme.wave("qrs"), name="A − B"),
                ]
                highest = float(np.nanmax([curve.values for curve in curves]))
                self.plot.set_curves(curves, y_range=(-_LEGEND_ROOM * highest, highest))
            else:
                self.plot.set_curves(
                    [Curve(course.times_ms, course.correlation, theme.text)], y_range=(-1, 1)
                )
            self.set_detail("µV" if self.measure.value == "rms" else "")
            marked_ms = choice.marked_ms(pair.a)
            self.plot.set_interval((marked_ms[0], marked_ms[1]) if choice.kind == "integral" else None)
        self.plot.set_cursor(choice.time_ms)

    def figure(self) -> Figure:
        pair, figure = self.comparing.pair(), new_figure(height_in=3.6)
        heading(figure, "Two beats compared", f"{pair.a.subject} minus {pair.b.subject}")
        sizes, likeness = figure.subplots(2, height_ratios=(2, 1))
        draw_course(sizes, likeness, pair, marked_ms=self.comparing.choice.marked_ms(pair.a))
        return figure

    def table(self) -> Table:
        pair = self.comparing.pair()
        course = pair.course
        names = ("rms_a_uv", "rms_b_uv", "rms_difference_uv", "correlation")
        times = {"time_a_ms": course.times_ms, "time_b_ms": pair.time_in_b(course.times_ms)}
        return columns(times | {name: getattr(course, name) for name in names})


class OverlaidLoopsPanel(FigurePanel):
    title = "Vector loops"
    hint = "The P, QRS and T loops of both studies, on one scale."
    follows = Change.STUDIES

    def __init__(self, comparing: Comparing) -> None:
        super().__init__(comparing.session)
        self.comparing = comparing
        self._other = comparing.other
        comparing.changed.subscribe(self._follow_other)

    def draw(self, figure: Figure) -> None:
        loops = [self.result(vectors, study) for study in self.comparing.studies()]
        for axes, plane in zip(figure.subplots(1, len(PLANES)), PLANES, strict=True):
            draw_plane(axes, plane, *loops)
        self._other = self.comparing.other
        self.set_detail("A solid, B dashed")

    def figure(self) -> Figure:
        (a, b), figure = self.comparing.studies(), new_figure(height_in=2.9)
        heading(figure, "Vector loops")
        figure.supxlabel(
            plain(f"Solid: {shortened(a.subject)}. Dashed: {shortened(b.subject)}."), size=SMALL_PT
        )
        self.draw(figure)
        return figure

    def _follow_other(self, _: None) -> None:
        if self.comparing.other is not self._other:
            self.redraw()
