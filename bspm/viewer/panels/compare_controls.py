"""The Compare workspace's toolbar: the two studies, the map, and the clock."""

from PySide6.QtWidgets import QHBoxLayout, QWidget

from bspm.maps.choice import MapChoice
from bspm.maps.intervals import INTERVALS, format_ms
from bspm.maps.isochrones import ISOCHRONES
from bspm.maps.pair import LOCKS
from bspm.viewer.state.compare import Comparing
from bspm.viewer.state.events import Change
from bspm.viewer.widgets.controls import Choice, button, row
from bspm.viewer.widgets.transport import Transport

_POTENTIALS = MapChoice(kind="immediate")
_MAPS = {
    **{MapChoice(interval=name): f"{interval.title} integral" for name, interval in INTERVALS.items()},
    _POTENTIALS: "Potential at the cursor",
    **{MapChoice(kind="isochronic", measure=name): each.title for name, each in ISOCHRONES.items()},
}
_NAME_PX = 220


class CompareControls(QWidget):
    def __init__(self, comparing: Comparing) -> None:
        super().__init__()
        self._comparing, session = comparing, comparing.session
        self.a = Choice({}, session.select, tooltip="The current study; times are on its clock")
        self.b = Choice({}, comparing.choose_other, tooltip="The study to take from A")
        self.swap = button(
            "Swap", lambda: comparing.choose_other(session.document), tooltip="Exchange A and B"
        )
        self.map = Choice(_MAPS, self._choose_map, tooltip="The map to compare")
        self.lock = Choice(
            LOCKS, lambda lock: comparing.set(lock=lock), tooltip="Which moment of B meets each of A"
        )
        for choice in (self.a, self.b):
            choice.setMaximumWidth(_NAME_PX)
        another = button("Open another…", lambda: session.open_wanted.emit(None))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(4, 0, 4, 0)
        layout.setSpacing(18)
        layout.addWidget(row("A", self.a, "B", self.b, self.swap, another))
        layout.addWidget(row(self.map, self.lock, None, Transport(session)), 1)
        session.changed.subscribe(self._follow_session)
        comparing.changed.subscribe(lambda _: self._show())
        self._show()

    def _choose_map(self, choice: MapChoice) -> None:
        if self._comparing.session.playing:
            self._comparing.session.set_playing(False)
        self._comparing.set(choice=choice)

    def _follow_session(self, changed: Change) -> None:
        if (
            changed == Change.TIME and self.isVisible()
        ):  # whoever moves the cursor here wants to see that moment
            self._comparing.set(choice=_POTENTIALS)
        elif changed & Change.STUDIES:
            self._show()

    def _show(self) -> None:
        comparing, session = self._comparing, self._comparing.session
        for control, document in ((self.a, session.current), (self.b, comparing.other)):
            control.set_options(session.names())
            control.set_value(document)
        for control_of_two in (self.b, self.swap, self.map, self.lock):
            control_of_two.setEnabled(comparing.other is not None)
        choice = comparing.options.choice
        if isinstance(choice.interval, str):
            self.map.set_options(_MAPS)
        else:
            self.map.set_options(
                _MAPS | {choice: f"Integral, {' to '.join(map(format_ms, choice.interval))} ms"}
            )
        self.map.set_value(choice)
        self.lock.set_value(comparing.options.lock)
