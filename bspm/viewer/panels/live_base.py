"""The base of the Live workspace's panels."""

from bspm.analysis.live.run import LiveRun
from bspm.model.errors import AnalysisError
from bspm.viewer.panel import Panel
from bspm.viewer.state.events import Change
from bspm.viewer.state.live import LiveState
from bspm.viewer.theme import Theme


class LivePanel(Panel):
    """Redrawn whenever `subject` gives something new. While that is None, `waiting` is shown."""

    needs_study = False
    follows = Change.NOTHING
    waiting = "This appears once a few beats are averaged."

    def __init__(self, state: LiveState) -> None:
        super().__init__(state.session)
        self.state = state
        self._subject: object = None
        self._themed: Theme | None = None
        state.polled.subscribe(lambda _: self._look())

    def subject(self, run: LiveRun) -> object:
        raise NotImplementedError

    def show_run(self, run: LiveRun) -> None:
        raise NotImplementedError

    def apply_theme(self) -> None:
        raise NotImplementedError

    def clear(self) -> None:
        """Empty whatever the waiting message does not cover."""

    def whose(self) -> str:
        tape = self.state.run.tape if self.state.run else None
        return tape.path.stem + " (simulated)" * tape.simulated if tape else ""

    def refresh(self, changed: Change) -> None:
        if self._themed is not self.theme:
            self._themed = self.theme
            self.apply_theme()
        if (run := self.state.run) is None or self.subject(run) is None:
            self.clear()
            raise AnalysisError(self.waiting)
        self.show_run(run)

    def _look(self) -> None:
        subject = self.subject(self.state.run) if self.state.run else None
        if subject != self._subject:
            self._subject = subject
            self.redraw()
