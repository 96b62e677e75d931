"""A first look at a recording and a layout, before they are analysed."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from bspm.devices.layouts import read_layout_with
from bspm.devices.recordings import read_with
from bspm.geometry.builtin import guess_layout
from bspm.model.arrays import Floats
from bspm.model.errors import BspmError, MissingOptionError, listing
from bspm.model.layout import Layout
from bspm.model.recording import Recording
from bspm.model.settings import Settings

_STRIP_S = 4.0
_LAYOUT_ENDINGS = (".layout.csv", "_layout.csv", "-layout.csv", ".csv")


@dataclass(frozen=True)
class Request:
    """What the user asks to have analysed."""

    path: Path
    layout: str  # a file, a built-in name, or "" for none
    settings: Settings


@dataclass(frozen=True, eq=False)
class Inspection:
    request: Request
    recording: Recording | None = None
    strip_uv: Floats | None = None  # every channel, from where the analysis starts
    layout: Layout | None = None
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
        return notes


def inspect(request: Request, *, suggestions: Iterable[str] = ()) -> Inspection:
    """With no layout in the request, the first of `suggestions` whose electrodes were all recorded is taken."""
    found = Inspection(request)
    try:
        recording = read_with(request.path, request.settings.reading)
        start = min(round(request.settings.study.start_s * recording.rate_hz), recording.n_samples - 1)
        strip_uv = recording.read(start, start + round(_STRIP_S * recording.rate_hz))
        found = replace(found, recording=recording, strip_uv=strip_uv)
        if request.layout:
            return replace(found, layout=read_layout_with(request.layout, request.settings.reading))
    except BspmError as error:
        return replace(
            found, problem=str(error), missing=error.option if isinstance(error, MissingOptionError) else ""
        )
    for name in suggestions:
        with suppress(BspmError):
            layout = read_layout_with(name, request.settings.reading)
            if set(layout.labels) <= set(recording.labels):
                return replace(found, request=replace(request, layout=name), layout=layout)
    return replace(found, layout=guess_layout(recording.labels))


def layouts_beside(path: Path) -> list[str]:
    """Files whose names say that they may be this recording's layout."""
    beside = (path.with_name(path.stem + ending) for ending in _LAYOUT_ENDINGS)
    return [str(each) for each in beside if each != path and each.is_file()]


def clock(seconds: float) -> str:
    """'850 ms', '12.5 s', '5 min 3 s' or '2 h 10 min'."""
    if seconds < 60:
        return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.0f} ms"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"
