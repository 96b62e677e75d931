"""One live recording from connection to saved study. Its threads publish results that anyone may read."""

import threading
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from importlib import import_module
from pathlib import Path
from typing import Literal

import numpy as np

from bspm.analysis.corrections import with_lead_marked
from bspm.analysis.late_potentials import LatePotentials
from bspm.analysis.live.average import RunningAverage
from bspm.analysis.live.readings import Reading, goal_reached, measured
from bspm.analysis.live.recorder import Recorder
from bspm.analysis.live.result import final_study
from bspm.analysis.live.watch import BeatMarker, Quality, quality_now
from bspm.analysis.pipeline import check_rate
from bspm.analysis.signals import single_beat
from bspm.analysis.steps.channels import Channels, choose_channels
from bspm.analysis.steps.survey import Survey
from bspm.devices.adjustments import pick_rows, with_leads
from bspm.devices.channels import is_auxiliary
from bspm.devices.streams.sources import SOURCES
from bspm.devices.streams.stream import Description
from bspm.devices.streams.tape import Tape
from bspm.model.errors import AnalysisError, BspmError, CancelledError, InputError, OutputError, check_choice
from bspm.model.layout import Layout
from bspm.model.recording import Recording
from bspm.model.settings import Settings
from bspm.model.study import Study
from bspm.storage.study_file import save

Phase = Literal["connecting", "recording", "finishing", "ended"]

_MARK_EVERY_S, _JUDGE_EVERY_S, _AVERAGE_EVERY_S = 0.03, 1.0, 0.1
_REMIX_S = 10.0  # the marker's mixture of leads is renewed this often, and whenever a fault comes or goes
_IDLE_S = 8.0
_AFTER_BEAT_S, _WITHOUT_BEAT_S = 0.2, 3.0  # when the average is next looked at


def default_output() -> Path:
    return Path(f"live-{datetime.now():%Y%m%d-%H%M%S}.bspm")


class LiveRun:
    """The study goes to `output`, and the samples to a BDF beside it."""

    def __init__(
        self,
        source: str,
        address: str,
        output: Path,
        *,
        layout: Layout | None = None,
        settings: Settings | None = None,
    ) -> None:
        """`source` is a key of `SOURCES`."""
        check_choice("live source", source, SOURCES)
        self.settings, self.output, self.layout = settings or Settings(), output, layout
        _check(self.settings, output)
        self._stream = SOURCES[source].make(address, self.settings, layout.labels if layout else ())
        self.source, self.address, self.name = source, address, self._stream.name
        self.phase: Phase = "connecting"
        self.tape: Tape | None = None
        self.channels: Channels | None = None
        self.quality: Quality | None = None
        self.marker: BeatMarker | None = None
        self.average: Study | None = None
        self.late: LatePotentials | None = None
        self.last_beat: Study | None = None
        self.readings: tuple[Reading, ...] = ()
        self.news: list[str] = []  # what the operator must know, in order
        self.obstacle = ""  # why the average does not grow
        self.ended_because = ""
        self.study: Study | None = None  # as saved
        self.error: Exception | None = None
        self._each_beat = False
        self._stopping = threading.Event()
        self._recorder = Recorder(self._stream, self._stopping, self.news.append)
        self._running: RunningAverage | None = None
        self._mixture: Survey | None = None
        self._mixed_s = self._averaged_s = 0.0
        self._thread = threading.Thread(target=self._run, name="bspm recorder")

    @property
    def dropped(self) -> str:
        """Why no samples arrive just now, if so."""
        return self._recorder.dropped if self.phase == "recording" else ""

    def start(self, *, each_beat: bool = False) -> None:
        """`each_beat` is for a display: beats are marked at once, and `last_beat` is kept up to date."""
        self._each_beat = each_beat
        self._thread.start()

    def stop(self, because: str = "the operator stopped it") -> None:
        self.ended_because = self.ended_because or because
        self._stopping.set()

    def wait(self, timeout_s: float | None = None) -> bool:
        """Whether it has ended, with `study`, `error` or both."""
        self._thread.join(timeout_s)
        return not self._thread.is_alive()

    def recording(self) -> Recording:
        """The samples so far."""
        assert self.tape is not None
        recording, reading = self.tape.recording(), self.settings.reading
        if reading.keep_flagged:
            recording = replace(recording, excluded=())
        return with_leads(recording, reading.leads) if reading.leads else recording

    def restart_average(self) -> None:
        """From now on, as after mending an electrode. The file keeps everything."""
        self.settings = self.settings.changed(study={"start_s": self.recording().duration_s})

    def mark_lead(self, label: str, *, bad: bool) -> None:
        """The average is then made afresh, from all its beats."""
        self.settings = with_lead_marked(self.settings, label, bad=bad)

    def _run(self) -> None:
        try:
            with closing(self._stream):
                self._record()
        except Exception as error:
            self.error = error
        try:
            self._save()
        except Exception as error:
            self.error = self.error or error
        self.phase = "ended"

    def _record(self) -> None:
        import_module("scipy.signal")  # for Simson's filter; loaded later, it would hold up the marks
        description = self._recorder.connect()
        if description is None:
            raise CancelledError("Stopped before anything was recorded.")
        self._prepare(description)
        simulated = self.settings.live.simulated
        self.tape = Tape(self.output.with_suffix(".bdf"), description, simulated=simulated)
        mark_every_s = _MARK_EVERY_S if self._each_beat else _AVERAGE_EVERY_S
        steps = {self._mark: mark_every_s, self._judge: _JUDGE_EVERY_S, self._average: _AVERAGE_EVERY_S}
        workers = [threading.Thread(target=self._repeat, args=step) for step in steps.items()]
        with closing(self.tape):
            self.phase = "recording"
            for worker in workers:
                worker.start()
            try:
                self.stop(self._recorder.record(self.tape, lambda: self.settings))
            finally:
                self.phase = "finishing"
                self.stop("of an error")
                for worker in workers:
                    worker.join()

    def _prepare(self, description: Description) -> None:
        """Refuse what cannot be analysed before a file is made. What a BDF cannot say becomes a setting."""
        check_rate(description.rate_hz)
        settings = self.settings
        if description.reference and settings.conditioning.reference == "auto":
            settings = settings.changed(conditioning={"reference": "recorded"})
        self.channels = channels = _channels(description, self.layout, settings)
        marked = [label for label in description.bad_leads if label in channels.labels]
        self.settings = settings.changed(
            corrections={"bad_leads": [*settings.corrections.bad_leads, *marked]}
        )
        channels.check([*settings.corrections.bad_leads, *settings.corrections.good_leads])
        self.marker = BeatMarker(channels)

    def _save(self) -> None:
        if self.tape is None or not self.tape.n_samples:
            raise InputError(f"{self.name} sent no whole sample.")
        try:
            study = final_study(self.tape, self.layout, self.settings, self.news)
            save(study, self.output)
        except BspmError as error:
            raise type(error)(f"{error} The samples are in {self.tape.path}.") from error
        self.study = study
        self._publish(study)
        if self._each_beat:
            self.last_beat = single_beat(study, int(np.flatnonzero(study.beats.averaged)[-1]))

    def _repeat(self, step: Callable[[Recording], None], every_s: float) -> None:
        """A fault in the analysis ends that step, and never the recording."""
        seen: object = None
        while not self._stopping.wait(every_s):
            try:
                recording = self.recording()
                # While no samples come, a step still hears of new settings and of a new mixture.
                if recording.n_samples and seen != (
                    now := (recording.n_samples, self.settings, self._mixture)
                ):
                    seen = now
                    step(recording)
            except Exception as error:
                self.news.append(f"Part of the live display stopped, but the recording goes on: {error!r}")
                return

    def _judge(self, recording: Recording) -> None:
        assert self.channels is not None
        if (quality := quality_now(recording, self.channels, self.settings)) is None:
            return
        stale = recording.duration_s - self._mixed_s > min(_REMIX_S, self._mixed_s)
        if stale or self.quality is None or quality.faults.keys() != self.quality.faults.keys():
            self._mixture, self._mixed_s = quality.survey, recording.duration_s
        self.quality = quality

    def _mark(self, recording: Recording) -> None:
        assert self.marker is not None
        if (mixture := self._mixture) is not None:
            self.marker.update(recording, mixture, self.settings)

    def _average(self, recording: Recording) -> None:
        assert self.channels is not None
        settings, running = self.settings, self._running
        if running is None or replace(running.settings, live=settings.live) != settings:
            running = self._running = RunningAverage(self.channels, settings)
            self.average, self.late, self.last_beat, self.readings, self.obstacle = None, None, None, (), ""
        elif not self._is_due(recording):
            return
        self._averaged_s, before = recording.duration_s, running.study
        try:
            running.update(recording)
        except (AnalysisError, InputError) as error:
            self.obstacle = str(error)
            return
        if running.study is None:
            return
        idle_s = running.idle_s(recording)
        self.obstacle = f"No beat could be averaged for {idle_s:.0f} s." if idle_s > _IDLE_S else ""
        if running.study is not before:
            self._publish(running.study)
        if self._each_beat:
            self.last_beat = running.last_beat(recording) or self.last_beat
        # A restart since this began makes its readings void.
        if self.settings is settings and (reason := goal_reached(self.readings, settings.live)):
            self.stop(reason)

    def _is_due(self, recording: Recording) -> bool:
        """Once for each beat, as soon as its window has arrived."""
        assert self.marker is not None
        template = self.average.template if self.average else None
        after_s = (template.duration_ms - template.fiducial_ms) / 1000 + 0.02 if template else _AFTER_BEAT_S
        whole_s, now_s = self.marker.marks / recording.rate_hz + after_s, recording.duration_s
        waited = now_s - self._averaged_s > _WITHOUT_BEAT_S
        return waited or bool(((whole_s > self._averaged_s) & (whole_s <= now_s)).any())

    def _publish(self, study: Study) -> None:
        reading, self.late = measured(study)
        self.readings = (*(each for each in self.readings if each.beats < reading.beats), reading)
        self.average = study


def _check(settings: Settings, output: Path) -> None:
    if output.suffix.lower() == ".bdf" or output.is_dir():
        raise OutputError(f"{output} cannot be the study: give a name such as subject.bspm.")
    if settings.averaging.mode != "automatic":
        raise InputError("A live average chooses its own beats: set the averaging mode to automatic.")


def _channels(description: Description, layout: Layout | None, settings: Settings) -> Channels:
    labels = description.labels
    if settings.reading.leads:
        labels = tuple(labels[row] for row in pick_rows(labels, settings.reading.leads))
    return choose_channels(labels, layout, set(filter(is_auxiliary, labels)))
