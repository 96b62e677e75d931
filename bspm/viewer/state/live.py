"""The Live workspace's choices and its run. `poll` brings it up to date with the run's threads."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from bspm.analysis.leads import xyz
from bspm.analysis.live.run import LiveRun
from bspm.devices.layouts import read_layout_with
from bspm.devices.output import refuse_input
from bspm.devices.streams.sources import SOURCES
from bspm.dsp.averaging import bands
from bspm.figures.scale import ColourScale
from bspm.figures.skin import skin_of
from bspm.maps.potentials import integral
from bspm.model.arrays import Floats
from bspm.model.errors import AnalysisError, BspmError, InputError
from bspm.model.map import Map
from bspm.model.points import WAVE_LIMITS
from bspm.model.progress import Progress
from bspm.model.settings import Settings
from bspm.model.study import Study
from bspm.viewer.state.document import Document
from bspm.viewer.state.events import Event
from bspm.viewer.state.session import Session

_SMOOTHING_MS = 2.0  # the SD of a Gaussian, without which one beat's noise hides its loops

Loops = dict[str, Floats]
"""X, Y, Z through each wave that is present."""


@dataclass(frozen=True, eq=False)
class LastBeat:
    """In place of a part that the beat does not have stands the reason."""

    map: tuple[Map, ColourScale] | str
    loops: tuple[Loops, Loops] | str  # the beat's, and the average's


class LiveState:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.polled = Event[None]()
        self.source = next(iter(SOURCES))
        self.addresses = dict.fromkeys(SOURCES, "")
        self.layout = ""  # a built-in name, or a file
        self.settings = Settings()
        self.run: LiveRun | None = None
        self.document: Document | None = None  # the finished run's study
        self.lead = ""  # picked on the torso
        self.interval = "qrs"
        self.last_beat: LastBeat | None = None
        self._ended = True
        self._told = 0
        self._drawn: tuple[Study | None, str] = None, ""
        self._drawing = False

    @property
    def running(self) -> bool:
        return not self._ended

    def check_address(self) -> None:
        if not self.addresses[self.source]:
            raise InputError(f"Say where the signals come from: fill in {SOURCES[self.source].address}.")

    def start(self, output: Path) -> None:
        address = self.addresses[self.source]
        refuse_input(output, [address, self.layout, *self.session.inputs()])
        layout = read_layout_with(self.layout, self.settings.reading) if self.layout else None
        self.follow(LiveRun(self.source, address, output, layout=layout, settings=self.settings))

    def follow(self, run: LiveRun) -> None:
        """Start a run that is ready."""
        self.source, self.addresses[run.source], self.settings = run.source, run.address, run.settings
        self.run, self.document, self.lead, self.last_beat = run, None, "", None
        self._ended, self._told = False, 0
        run.start(each_beat=True)
        self.poll()

    def change(self, section: str, name: str, value: Any) -> None:
        """For the next run, and for this one."""
        self.settings = self.settings.changed(**{section: {name: value}})
        if self.run is not None and self.running:
            self.run.settings = self.run.settings.changed(**{section: {name: value}})

    def pick(self, label: str) -> None:
        self.lead = label
        self.poll()

    def choose_interval(self, interval: str) -> None:
        self.interval = interval
        self.poll()

    def poll(self) -> None:
        if (run := self.run) is not None:
            if self.running:
                self._pass_on(run)
            self._prepare_last_beat(run)
        self.polled.emit(None)

    def shut_down(self) -> None:
        """What was recorded is still analysed and saved."""
        if self.run is not None:
            self.run.stop("the window was closed")
            self.run.wait()

    def _pass_on(self, run: LiveRun) -> None:
        self._ended = run.phase == "ended"
        for text in run.news[self._told :]:
            self._told += 1
            self.session.warned.emit(text)
        if self._ended and run.study is not None:
            self.document = self.session.add(run.study, run.output)
            self.session.preferences.remember(run.output)
        if self._ended and run.error is not None:
            known = isinstance(run.error, BspmError)
            self.session.warned.emit(str(run.error) if known else f"This is a fault in bspm: {run.error!r}")

    def _prepare_last_beat(self, run: LiveRun) -> None:
        beat, average = run.last_beat, run.average
        if self._drawing or (beat, self.interval) == self._drawn:
            return
        self._drawn = beat, self.interval
        if beat is None or average is None:
            self.last_beat = None
            return

        def done(found: LastBeat) -> None:
            self._drawing, self.last_beat = False, found if run is self.run else None
            self.poll()

        self._drawing = True
        work = partial(_last_beat, beat, average, self.interval)
        self.session.jobs.start("Mapping the last beat", work, done, quiet=True)


def _last_beat(beat: Study, average: Study, interval: str, progress: Progress) -> LastBeat:
    map: tuple[Map, ColourScale] | str
    loops: tuple[Loops, Loops] | str
    try:
        own = integral(beat, interval)
        skin_of(own)  # slow the first time, and kept
        map = own, ColourScale.of(own, integral(average, interval))
    except AnalysisError:
        map = "This beat lacks that wave." if beat.layout else "A map needs a layout."
    try:
        loops = _loops(beat), _loops(average)
    except AnalysisError:
        loops = "These leads give no X, Y and Z."
    return LastBeat(map, loops)


def _loops(study: Study) -> Loops:
    template, found = study.template, {}
    uv = bands.filtered(xyz(study).uv, bands.gaussian(_SMOOTHING_MS, template.rate_hz))
    for wave, (first, last) in WAVE_LIMITS.items():
        start_ms, end_ms = study.waves.common(first), study.waves.common(last)
        if start_ms is not None and end_ms is not None:
            found[wave] = uv[:, (template.times_ms >= start_ms) & (template.times_ms <= end_ms)]
    return found
