"""A recording before it is analysed: what it holds, what was assumed, and the torso that it will go on."""

from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QGridLayout, QStackedWidget, QWidget

from bspm.figures.scale import round_step
from bspm.figures.style import shortened
from bspm.geometry.builtin import BUILTIN_LAYOUTS
from bspm.model.errors import CancelledError
from bspm.model.settings.reading import LAYOUT_FIELDS, ReadingSettings
from bspm.viewer.state.inspection import STRIP_S, Inspection, Request, inspect
from bspm.viewer.state.jobs import Job
from bspm.viewer.state.session import Session
from bspm.viewer.theme import theme_for
from bspm.viewer.widgets.controls import Choice, button, card, label, row
from bspm.viewer.widgets.dialogs import ask_open
from bspm.viewer.widgets.notice import without_cure
from bspm.viewer.widgets.settings_form import SettingsForm, field_title, scrolling
from bspm.viewer.widgets.strip_view import StripView
from bspm.viewer.widgets.torso_view import TorsoView

_FILE_FIELDS = [item.name for item in fields(ReadingSettings) if item.name not in LAYOUT_FIELDS]
_PLACEMENT_FIELDS = [name for name in LAYOUT_FIELDS if name != "torso"]
_SIZE = (1120, 680)
_LANES = 3
_NO_LAYOUT = (
    "Choose a layout to see its electrodes on the torso.\n\n"
    "Without one there are no maps, but beats, waves and rhythm are still found."
)


class Preview(QDialog):
    """Each choice is tried at once, in the background. `analyse` is called with the one that is accepted."""

    def __init__(
        self, session: Session, parent: QWidget, found: Inspection, analyse: Callable[[Inspection], object]
    ) -> None:
        super().__init__(parent)
        self.found, self._request = found, found.request
        self._session, self._analyse = session, analyse
        self._job: Job | None = None
        self._accept_when_ready = False
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(f"Open {found.request.path.name}")
        self.problem = label(role="warning", wrap=True)
        self.analyse = button("Analyse", self._accept, role="primary")
        grid = QGridLayout(self)
        grid.addWidget(self._build_recording(), 0, 0)
        grid.addWidget(self._build_options(), 0, 1)
        grid.addWidget(self._build_torso(), 0, 2)
        grid.addWidget(self.problem, 1, 0, 1, 2)
        grid.addWidget(row(None, button("Cancel", self.reject), self.analyse), 1, 2)
        for column, share in enumerate((38, 27, 35)):
            grid.setColumnStretch(column, share)
        grid.setRowStretch(0, 1)
        self.resize(min(_SIZE[0], parent.width() - 40), min(_SIZE[1], parent.height() - 60))
        self.finished.connect(self._release)
        self._show(found)

    def _build_recording(self) -> QWidget:
        self.names, self.facts = label(role="muted"), label()
        self.facts.setMinimumWidth(1)  # a long value is cut, and leaves the columns as they are
        self.notes = label(wrap=True)
        self.notes.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.strip = StripView()
        self.strip.centred = True
        self.strip.setFixedHeight(200)
        self.strip.set_theme(theme_for(self._session.dark))
        self.strip.resized.connect(self._show_strip)
        title = shortened(self._request.path.name, 44)
        notes = scrolling(self.notes)
        heading = label("Assumed or repaired", role="title")
        return card(title, row(self.names, self.facts, None), self.strip, heading, notes, stretched=notes)

    def _build_options(self) -> QWidget:
        settings = self._request.settings
        self.study_form = SettingsForm(settings.study, partial(self._set, "study"))
        self.file_form = SettingsForm(settings.reading, partial(self._set, "reading"), names=_FILE_FIELDS)
        self.study_form.set_examples(subject="the file's name", stop_s="the end")
        self.file_form.set_examples(rate_hz="as stated", labels="as stated", leads="all, or 1..192")
        self._file_options = scrolling(self.file_form)
        parts = (self.study_form, label("How the file is read", role="title"), self._file_options)
        return card("Subject and span", *parts, stretched=self._file_options)

    def _build_torso(self) -> QWidget:
        self.layouts = Choice({}, self._use_layout, tooltip="Where the electrodes were")
        self.layouts.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.browse = button("Layout file…", partial(ask_open, self, "Electrodes", self._use_layout))
        self.mesh = button("Own torso…", self._switch_mesh, tooltip="A mesh in the frame of the electrodes")
        self.placement_form = SettingsForm(
            self._request.settings.reading, partial(self._set, "reading"), names=_PLACEMENT_FIELDS
        )
        self.placement_form.set_examples(axes="such as LPS", roles="such as V1=A12, V2=A20")
        self.torso = TorsoView()
        self.torso.set_theme(theme_for(self._session.dark))
        absent = label(_NO_LAYOUT, role="muted", wrap=True)
        absent.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._torso_or_not = QStackedWidget()
        self._torso_or_not.addWidget(absent)
        self._torso_or_not.addWidget(self.torso)
        files = row(self.browse, self.mesh, None)
        parts = (self.layouts, files, self._torso_or_not, self.placement_form)
        return card("Electrodes", *parts, stretched=self._torso_or_not)

    def _set(self, section: str, name: str, value: Any) -> None:
        self._try(replace(self._request, settings=self._request.settings.changed(**{section: {name: value}})))

    def _use_layout(self, layout: str | Path) -> None:
        """What was said of the last layout does not hold for this one."""
        unsaid = {name: getattr(ReadingSettings(), name) for name in LAYOUT_FIELDS}
        self._try(
            replace(
                self._request, layout=str(layout), settings=self._request.settings.changed(reading=unsaid)
            )
        )

    def _switch_mesh(self) -> None:
        if self._request.settings.reading.torso:
            self._set("reading", "torso", "")
        else:
            ask_open(self, "A mesh of the torso", lambda path: self._set("reading", "torso", str(path)))

    def _try(self, request: Request) -> None:
        def done(found: Inspection) -> None:
            self._job = None
            self._show(found)
            if self._accept_when_ready:
                self._accept()

        self._cancel_job()
        self._request, earlier = request, self.found
        self._job = self._session.jobs.start(
            f"Reading {request.path.name}",
            lambda _: inspect(request, earlier=earlier),
            done,
            lambda error: None if isinstance(error, CancelledError) else self._fail(error),
            quiet=True,
        )
        self.setCursor(Qt.CursorShape.BusyCursor)

    def _fail(self, error: Exception) -> None:
        self._job = None
        self._show(Inspection(self._request, problem="This file could not be read."))
        raise error

    def _show(self, found: Inspection) -> None:
        self.found, request, facts = found, found.request, found.facts
        self.unsetCursor()
        self.names.setText("\n".join(facts))
        self.facts.setText("\n".join(shortened(" ".join(text.split()), 52) for text in facts.values()))
        self.notes.setText("\n\n".join(found.notes) or ("Nothing." if found.recording else ""))
        self.study_form.show_section(request.settings.study)
        for form in (self.file_form, self.placement_form):
            form.show_section(request.settings.reading)
        self._show_strip()
        self._show_layout()
        self._show_problem()

    def _show_strip(self) -> None:
        """A few of the channels, from the first to the last, at a gain that suits them."""
        strip, recording, traces = self.strip, self.found.recording, self.found.traces
        strip.setVisible(traces is not None)
        if recording is None or traces is None:
            return
        rows = np.unique(((np.arange(_LANES) + 0.5) * len(recording.labels) / _LANES).astype(int))
        strip.recording, strip.traces = recording, [traces]
        strip.lanes, strip.start_s = (
            {recording.labels[row]: int(row) for row in rows},
            float(traces.times_s[0]),
        )
        size_mv = float(np.median(np.ptp(np.nan_to_num(traces.uv[rows]), axis=1))) / 1000 or 1.0
        strip.mm_per_mv = round_step(0.4 * strip.paper.height() / len(rows) / strip.px_per_mm / size_mv)
        strip.mm_per_s = strip.paper.width() / strip.px_per_mm / min(STRIP_S, recording.duration_s)
        strip.update()

    def _show_layout(self) -> None:
        name, layout, reading = self._request.layout, self.found.layout, self._request.settings.reading
        unnamed = "No layout" if name or layout is None else f"{layout.name}, as it was found"
        options = {"": unnamed} | {key: f"{key}: {each.description}" for key, each in BUILTIN_LAYOUTS.items()}
        self.layouts.set_options(options if name in options else options | {name: Path(name).name})
        self.layouts.set_value(name)
        from_file = bool(name) and Path(name).is_file()
        self.mesh.setEnabled(from_file)
        self.mesh.setText("Forget the torso" if reading.torso else "Own torso…")
        self.placement_form.setVisible(bool(name))
        self.placement_form.show_only(_PLACEMENT_FIELDS if from_file else ["roles"])
        if layout is not None and layout is not self.torso.electrodes.layout:
            self.torso.show_layout(layout)
        self._torso_or_not.setCurrentIndex(int(layout is not None))

    def _show_problem(self) -> None:
        problem, missing = self.found.problem, self.found.missing
        if missing in self.file_form.editors:
            problem = f"{without_cure(problem)} Give it as “{field_title(missing)}” above."
            self._file_options.ensureWidgetVisible(self.file_form.editors[missing])
            self.file_form.editors[missing].setFocus()
        elif missing == "torso":
            problem = f"{without_cure(problem)} Choose it with “Own torso…”."
        self.file_form.point_out(missing)
        self.problem.setText(shortened(problem, 400))
        self.analyse.setEnabled(not problem)

    def _accept(self) -> None:
        """A click that also ends some typing waits until that has been tried."""
        self._accept_when_ready = self._job is not None
        if self._job is None and not self.found.problem:
            self._analyse(self.found)
            self.accept()

    def _cancel_job(self) -> None:
        if self._job is not None:
            self._job.cancel()

    def _release(self) -> None:
        self._cancel_job()
        self.torso.release()
