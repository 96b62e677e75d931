"""The Live workspace's toolbar: the source, when to stop, and how the recording stands."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QVBoxLayout, QWidget

from bspm.analysis.live import status
from bspm.analysis.live.run import LiveRun, default_output
from bspm.devices.streams.sources import SOURCES
from bspm.geometry.builtin import BUILTIN_LAYOUTS
from bspm.viewer.state.live import LiveState
from bspm.viewer.widgets.controls import Choice, ElidedLabel, Segments, button, label, popover, row
from bspm.viewer.widgets.dialogs import ask, ask_open, ask_save
from bspm.viewer.widgets.settings_form import SettingsForm

_POLL_MS = 33
_FROM_FILE = object()
_Fields = dict[str, tuple[str, ...]]
_STREAM_FIELDS: _Fields = {
    "reading": ("n_channels", "rate_hz", "unit", "labels"),
    "live": ("step_nv", "status_channel", "check_channels", "retry_s", "speed", "simulated"),
}
_AVERAGE_FIELDS: _Fields = {
    "live": ("stop_noise_uv", "stop_beats", "stop_after_s"),
    "averaging": ("alignment", "min_correlation"),
}


class LiveControls(QWidget):
    def __init__(self, state: LiveState) -> None:
        super().__init__()
        self.state = state
        self.forms: list[tuple[str, SettingsForm]] = []
        self.source = Segments({name: source.title for name, source in SOURCES.items()}, self._choose_source)
        self.address = QLineEdit()
        self.address.setFixedWidth(170)
        self.address.textEdited.connect(self._set_address)
        self.browse = button("File…", partial(ask_open, self, "Replay a recording", self._set_file))
        self.layouts = Choice({}, self._choose_layout, tooltip="Where the electrodes are")
        self.layouts.setMaximumWidth(170)
        stream = popover("Stream", self._form(_STREAM_FIELDS))
        self._setup = row(self.source, self.address, self.browse, self.layouts, stream)
        self.go = button("Start", self._start_or_stop, role="primary")
        self.restart = button(
            "Restart average", self._restart, tooltip="From now on, as after mending an electrode"
        )
        self.explore = button("Explore the study", self._explore)
        self.figures, self.trouble = label(role="title"), ElidedLabel(role="warning")
        averaging = popover("Stop and alignment", self._form(_AVERAGE_FIELDS))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(row(self._setup, averaging, self.go, self.restart, self.explore, None, self.figures))
        self.state_line = ElidedLabel(role="muted")
        layout.addWidget(self.state_line)
        layout.addWidget(self.trouble)
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(state.poll)
        self._settings_shown: object = None
        state.polled.subscribe(lambda _: self._refresh())
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.window().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A stray click on the window's close button must not end a recording."""
        run = self.state.run
        if event.type() != QEvent.Type.Close or run is None or run.phase != "recording":
            return False
        event.ignore()
        ask(self, "Close", "A recording is under way.", {"Stop, save and close": self._close})
        return True

    def _close(self) -> None:
        self.state.shut_down()
        self.window().close()

    def _form(self, sections: _Fields) -> QWidget:
        holder = QWidget()
        layout = QVBoxLayout(holder)
        for section, names in sections.items():
            edited = partial(self.state.change, section)
            self.forms.append(
                (section, SettingsForm(getattr(self.state.settings, section), edited, names=names))
            )
            layout.addWidget(self.forms[-1][1])
        return holder

    def _refresh(self) -> None:
        state, run = self.state, self.state.run
        if not state.running:
            self._timer.stop()
        elif not self._timer.isActive():
            self._timer.start()
        self._show_setup()
        phase = run.phase if run and state.running else "ended"
        self.go.setText("Stop" if state.running else "Start")
        self.go.setEnabled(phase != "finishing")
        self.restart.setVisible(phase == "recording")
        self.explore.setVisible(state.document in state.session.documents)
        trouble = status.trouble(run) if run else ""
        self.trouble.setText(trouble)
        self.trouble.setVisible(bool(trouble))
        self.state_line.setVisible(not trouble)
        self.state_line.setText(_state_text(run) if run else "Nothing is being recorded.")
        figures = (
            (status.heart_rate(run), status.beats_line(run), status.clock(run)) if run and run.tape else ()
        )
        self.figures.setText("      ".join(filter(None, figures)))

    def _show_setup(self) -> None:
        state = self.state
        self._setup.setEnabled(not state.running)
        if self.source.value != state.source:
            self.source.set_value(state.source)
        self.browse.setVisible(state.source == "replay")
        self.address.setPlaceholderText(SOURCES[state.source].address)
        if self.address.text().strip() != state.addresses[state.source]:
            self.address.setText(state.addresses[state.source])
        names: dict[Any, str] = {"": "No layout"} | {name: name for name in BUILTIN_LAYOUTS}
        names.setdefault(state.layout, Path(state.layout).name)
        self.layouts.set_options(names | {_FROM_FILE: "From a file…"})
        self.layouts.set_value(state.layout)
        if state.settings is not self._settings_shown:
            self._settings_shown = state.settings
            for section, form in self.forms:
                form.show_section(getattr(state.settings, section))

    def _choose_source(self, source: str) -> None:
        self.state.source = source
        self._refresh()

    def _set_address(self, text: str) -> None:
        self.state.addresses[self.state.source] = text.strip()

    def _set_file(self, path: Path) -> None:
        self._set_address(str(path))
        self._refresh()

    def _choose_layout(self, layout: object) -> None:
        if layout is _FROM_FILE:
            ask_open(self, "Electrodes", self._choose_layout)
        else:
            self.state.layout = str(layout)
        self._refresh()

    def _start_or_stop(self) -> None:
        if self.state.run is not None and self.state.running:
            self.state.run.stop()
            return
        self.state.check_address()
        title = "Save the study, with the recording beside it"
        ask_save(self, title, default_output().stem, {".bspm": "Study"}, self.state.start)

    def _restart(self) -> None:
        assert self.state.run is not None
        self.state.run.restart_average()

    def _explore(self) -> None:
        self.state.session.select(self.state.document)
        self.state.session.workspace_wanted.emit("maps")


def _state_text(run: LiveRun) -> str:
    if run.tape is None:
        return f"Connecting: {run.name}" if run.phase == "connecting" else "Nothing was recorded."
    stream = run.tape.description
    if run.phase == "recording":
        where = f"Recording {len(stream.labels)} channels at {stream.rate_hz:g} Hz to {run.tape.path}."
        return " ".join([where, *stream.notes])
    if run.phase == "finishing":
        return f"Stopped, since {run.ended_because}. Analysing {run.tape.path.name}…"
    saved = f"{run.output} and {run.tape.path.name}" if run.study else str(run.tape.path)
    return f"Stopped, since {run.ended_because}. Saved {saved}"
