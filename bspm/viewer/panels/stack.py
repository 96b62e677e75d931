"""The picked electrode's beats, one behind another."""

from matplotlib.figure import Figure

from bspm.analysis.stack import WAVES, Stack, stack_beats
from bspm.figures.stack import View, draw_stack, stack_figure, stack_title
from bspm.viewer.panel import Table
from bspm.viewer.panels.beat_box import BeatBox
from bspm.viewer.panels.lead import picked_row
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Choice
from bspm.viewer.widgets.figure_panel import FigurePanel


class StackPanel(FigurePanel):
    title = "Stacked beats"
    hint = "Drag to turn the stack. The variation is the SD between beats, as an RMS over the wave."
    follows = Change.STUDY | Change.LEAD

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.wave = Choice({name: title for name, (title, _) in WAVES.items()}, lambda _: self.redraw())
        self.beats = BeatBox(session, self.redraw)
        self.add_tool(self.wave)
        self.add_tool(self.beats)
        self._view = View()
        self.canvas.mpl_connect("button_release_event", lambda _: self._keep_view())

    def draw(self, figure: Figure) -> None:
        found = self._stack_of_beats()
        self.set_detail(stack_title(found))
        draw_stack(figure, found, self._view)

    def figure(self) -> Figure:
        return stack_figure(self._stack_of_beats(), self.study.subject, self._view)

    def table(self) -> Table:
        return self._stack_of_beats().table()

    def _stack_of_beats(self) -> Stack:
        lead = self.session.lead
        picked_row(self.study, lead)
        return self.result(stack_beats, self.study, lead=lead, wave=self.wave.value, beats=self.beats.choice)

    def _keep_view(self) -> None:
        for axes in self.canvas.figure.axes[:1]:
            self._view = View(*(getattr(axes, angle) for angle in View._fields))
