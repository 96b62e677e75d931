"""The strip above the maps: which map, of which beat, and how it is coloured."""

from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QSpinBox, QWidget

from bspm.maps.intervals import INTERVALS, format_ms
from bspm.maps.isochrones import ISOCHRONES
from bspm.model.errors import BspmError
from bspm.viewer.state.events import Change
from bspm.viewer.state.maps import shown_map
from bspm.viewer.state.results import Pending
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import Choice, NumberBox, Segments, label, popover, row

_KINDS = {
    "immediate": "Potential",
    "integral": "Integral",
    "isochronic": "Isochrones",
    "differential": "Difference",
}
_INTERVALS = {name: interval.title for name, interval in INTERVALS.items()}
_RANGES = {"frame": "This frame", "beat": "Whole beat", "shared": "All open studies", "typed": "Typed"}
_REFERENCES = {None: "As analysed", "wilson": "Wilson terminal", "mean": "Mean of electrodes"}
_STYLES = {"colour": "Bands", "smooth": "Smooth", "bw": "Black and white", "electrodes": "Electrodes only"}
_PATHS = {"": "None", "beat": "Whole beat", "p": "P", "qrs": "QRS", "stt": "ST-T"}


class MapControls(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.kind = Segments(_KINDS, self._setter("kind"))
        self.interval = Choice(
            {}, self._setter("interval"), tooltip="The interval; or drag one on the traces"
        )
        titles = {name: entry.title for name, entry in ISOCHRONES.items()}
        self.isochrone = Choice(titles, self._setter("isochrone"))
        self.minus_interval = Choice(_INTERVALS, self._setter("minus_interval"))
        self.minus = Choice({}, self._subtract)
        self.minus.setMaximumWidth(150)
        self._subtracted = row("minus", self.minus_interval, "of", self.minus)
        self.single = Segments({False: "Average", True: "One beat"}, self._show_single)
        self.beat = QSpinBox()
        self.beat.setKeyboardTracking(False)
        self.beat.valueChanged.connect(lambda number: session.choose_beat(number - 1))
        self.look = Choice(_STYLES, self._setter("style"))
        self.range = Choice(_RANGES, self._choose_range, tooltip="What the colours span")
        self.more = popover("More", self._build_more())
        self.more.menu().aboutToShow.connect(self._show_scale)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        choice = (self.kind, self.interval, self.isochrone, self._subtracted)
        layout.addWidget(
            row(*choice, None, self.single, self.beat, None, self.look, "Range", self.range, self.more)
        )
        session.changed.subscribe(self._follow)
        self._follow(Change.ALL)

    def _build_more(self) -> QWidget:
        self.low, self.high = NumberBox(self._type_range), NumberBox(self._type_range)
        self.step = NumberBox(self._type_step, placeholder="automatic")
        self.reference = Choice(_REFERENCES, self._setter("reference"))
        self.paths = Choice(_PATHS, self._setter("paths"), tooltip="Where the maximum and the minimum travel")
        self._units = [label(role="muted"), label(role="muted")]
        content = QWidget()
        form = QFormLayout(content)
        form.addRow("Colours from", row(self.low, "to", self.high, self._units[0]))
        form.addRow("Contour step", row(self.step, self._units[1], None))
        form.addRow("Reference", self.reference)
        form.addRow("Paths of the extremes", self.paths)
        return content

    def _setter(self, name: str) -> Any:
        return lambda value: self._session.set_display(**{name: value})

    def _subtract(self, document: Any) -> None:
        """Another study is compared in the same interval; the study itself, in another."""
        display = self._session.display
        same = display.interval if document is not None and isinstance(display.interval, str) else None
        self._session.set_display(minus=document, minus_interval=same or display.minus_interval)

    def _show_single(self, single: bool) -> None:
        if single and self._session.beat is None:
            self._session.choose_beat(int(self._session.study.beats.averaged.argmax()))
        self._session.set_display(single_beat=single)

    def _choose_range(self, name: str) -> None:
        if name == "typed":
            self._show_scale()
            self._type_range()
            self.more.menu().popup(self.more.mapToGlobal(self.more.rect().bottomLeft()))
            self.low.setFocus()
        else:
            self._session.set_display(colour_range=name)

    def _type_range(self) -> None:
        low, high = self.low.value, self.high.value
        if low is not None and high is not None and low < high:
            self._session.set_display(colour_range="typed", typed_range=(low, high))
        else:
            self._session.said.emit("The range needs two numbers, the lower one first.")

    def _type_step(self) -> None:
        step = self.step.value
        self._session.set_display(step=step if step is not None and step > 0 else None)

    def _show_scale(self) -> None:
        try:
            map, scale = shown_map(self._session)
        except (BspmError, Pending):  # the panels say why there is no map
            return
        display = self._session.display
        low, high = display.typed_range if display.colour_range == "typed" else (scale.low, scale.high)
        for box, value in ((self.low, low), (self.high, high), (self.step, display.step)):
            box.set_value(value)
        for unit in self._units:
            unit.setText(map.unit)

    def _follow(self, changed: Change) -> None:
        session, display = self._session, self._session.display
        if session.current is None or not changed & (Change.STUDIES | Change.DISPLAY | Change.BEAT):
            return
        dragged: dict[Any, str] = {}
        if not isinstance(display.interval, str):
            dragged = {display.interval: "{} to {} ms".format(*map(format_ms, display.interval))}
        self.interval.set_options({**_INTERVALS, **dragged})
        others: dict[Any, str] = {
            each: name for each, name in session.names().items() if each is not session.current
        }
        self.minus.set_options({None: "this study", **others})
        for control, value in (
            (self.kind, display.kind),
            (self.interval, display.interval),
            (self.isochrone, display.isochrone),
            (self.minus_interval, display.minus_interval),
            (self.minus, display.minus),
            (self.single, display.single_beat),
            (self.look, display.style),
            (self.range, display.colour_range),
            (self.reference, display.reference),
            (self.paths, display.paths),
        ):
            control.set_value(value)
        self.interval.setVisible(display.kind in ("integral", "differential"))
        self.isochrone.setVisible(display.kind == "isochronic")
        self._subtracted.setVisible(display.kind == "differential")
        self._show_beat()

    def _show_beat(self) -> None:
        session = self._session
        self.single.setVisible(len(session.study.beats) > 1)
        self.beat.setVisible(session.display.single_beat)
        with QSignalBlocker(self.beat):
            self.beat.setRange(1, len(session.study.beats))
            self.beat.setSuffix(f" of {len(session.study.beats)}")
            self.beat.setValue((session.beat or 0) + 1)
