"""A first look at a recording and a layout, before they are analysed."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from bspm.devices.layouts import read_layout_with
from bspm.devices.recordings import read_with
from bspm.geometry.builtin import guess_layout
from bspm.model.errors import BspmError, InputError, MissingOptionError, listing
from bspm.model.layout import Layout
from bspm.model.recording import Recording
from bspm.model.settings import Settings
from bspm.model.settings.reading import LAYOUT_FIELDS
from bspm.model.settings.study import StudySettings
from bspm.viewer.state.strip import Traces, raw_signal, thinned

STRIP_S, _STRIP_BINS = 4.0, 400
_LAYOUT_ENDINGS = (".layout.csv", "_layout.csv", "-layout.csv", ".csv")


@dataclass(frozen=True)
class Request:
    """What the user asks to have analysed."""

    path: Path
    layout: str  # a file, a built-in name, or "" for none
    settings: Settings
    known_layout: Layout | None = None  # that of an earlier study, for as long as `layout` is empty


@dataclass(frozen=True, eq=False)
class Inspection:
    request: Request
    recording: Recording | None = None
    traces: Traces | None = None  # every channel, from where the analysis starts
    layout: Layout | None = None
    suggested: bool = False  # the layout is the program's proposal
    problem: str = ""  # why it cannot be analysed yet
    missing: str = ""  # the reading option that would cure that

    @property
    def facts(self) -> dict[str, str]:
        if (recording := self.recording) is None:
            return {}
        header, gaps = recording.header, len(recording.segments) - 1
        facts = {
            "Format": header.format + ", simulated" * recording.simulated,
            "Subject": header.subject,
            "Date": header.started,
            "Channels": f"{len(recording.labels)}: {listing(recording.labels, 3)}",
            "Rate": f"{recording.rate_hz:g} Hz",
            "Length": clock(recording.duration_s) + f", with {gaps} gap{'s' * (gaps > 1)}" * bool(gaps),
            "Filters": header.filters,
        }
        return {name: text for name, text in facts.items() if text}

    @property
    def notes(self) -> list[str]:
        """What was assumed or repaired, and what does not fit."""
        notes = [note for source in (self.recording, self.layout) if source for note in source.notes]
        if self.recording and self.layout:
            if unrecorded := [label for label in self.layout.labels if label not in self.recording.labels]:
                notes.insert(0, f"The recording has no channel for the electrodes {listing(unrecorded)}.")
            if unplaced := [label for label in self.recording.labels if label not in self.layout.labels]:
                notes.append(f"The layout has no place for the channels {listing(unplaced)}.")
        if self.suggested:
            name = Path(self.request.layout).name
            notes.insert(
                0, f"The layout {name} is proposed because its labels match: check that it was used."
            )
        return notes


def inspect(
    request: Request, *, suggestions: Iterable[str] = (), earlier: Inspection | None = None
) -> Inspection:
    """With no layout in the request, the first of `suggestions` whose electrodes were all recorded is taken.

    What `earlier` read with the same options is not read again.
    """
    found, reading = Inspection(request), request.settings.reading
    try:
        unchanged = earlier is not None and _file_options(earlier.request) == _file_options(request)
        recording = (earlier.recording if earlier and unchanged else None) or read_with(request.path, reading)
        found = replace(found, recording=recording)
        found = replace(found, traces=_first_traces(recording, request.settings.study))
        if request.layout:
            return _checked(replace(found, layout=read_layout_with(request.layout, reading)))
    except BspmError as error:
        missing = error.option if isinstance(error, MissingOptionError) else ""
        return replace(found, problem=str(error), missing=missing)
    for name in suggestions:
        with suppress(BspmError):
            layout = read_layout_with(name, reading)
            if set(layout.labels) <= set(recording.labels):
                return replace(found, request=replace(request, layout=name), layout=layout, suggested=True)
    return replace(found, layout=request.known_layout or guess_layout(recording.labels))


def _file_options(request: Request) -> dict[str, object]:
    return {
        name: value for name, value in vars(request.settings.reading).items() if name not in LAYOUT_FIELDS
    }


def _first_traces(recording: Recording, span: StudySettings) -> Traces:
    stop_s = min(recording.duration_s, math.inf if span.stop_s is None else span.stop_s)
    start = round(span.start_s * recording.rate_hz)
    if span.start_s >= stop_s or start >= recording.n_samples:
        raise InputError(f"The span starts at {span.start_s:g} s and ends at {stop_s:g} s: start it earlier.")
    count = max(1, round(min(STRIP_S, recording.duration_s) * recording.rate_hz))
    return thinned(raw_signal(recording), start, start + count, max(1, count // _STRIP_BINS))


def _checked(found: Inspection) -> Inspection:
    recording, layout = found.recording, found.layout
    if recording is None or layout is None or set(layout.labels) & set(recording.labels):
        return found
    return replace(
        found,
        problem=f"The layout's electrodes ({listing(layout.labels, 3)}) are none of the recording's channels "
        f"({listing(recording.labels, 3)}): choose another layout, or give the channels these labels.",
    )


def layouts_beside(path: Path) -> list[str]:
    """Files whose names say that they may be this recording's layout."""
    beside = (path.with_name(path.stem + ending) for ending in _LAYOUT_ENDINGS)
    return [str(each) for each in beside if each != path and each.is_file()]


def clock(seconds: float) -> str:
    """'850 ms', '12.5 s', '5 min 3 s' or '2 h 10 min'."""
    if seconds < 60:
        return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.0f} ms"
    minutes, rest = divmod(round(seconds), 60)
    text = f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"
    return text.removesuffix(" 0 s").removesuffix(" 0 min")
