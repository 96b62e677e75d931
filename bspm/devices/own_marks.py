"""How bspm's exports say what their format has no field for, and how the readers take it back."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from bspm.model.recording import Event, Recording, Segment

EXCLUDED_MARK = "Excluded: "
_CONTINUED = "..."
_TRIGGER = re.compile(r"Trigger (-?[0-9]{1,10})")
_GAP = re.compile(r"Gap of (\d{1,12}(?:\.\d+)?) s before this")


def beat_mark(reason: str) -> str:
    """`reason` is why the beat was not averaged, if it was not."""
    return f"Beat, left out: {reason}" if reason else "Beat"


def bad_lead_mark(label: str, reason: str) -> str:
    return f"Bad lead {label}: {reason}"


def gap_mark(gap_s: float) -> str:
    seconds = f"{max(gap_s, 0):.6f}".rstrip("0").rstrip(".")
    return f"Gap of {seconds} s before this"


def pieces(text: str, most_bytes: int) -> Iterator[str]:
    """A long text as several that each fit, with three dots on both sides of every cut."""
    while len(text.encode()) > most_bytes:
        start = text.encode()[: most_bytes - len(_CONTINUED)].decode(errors="ignore")
        yield start + _CONTINUED
        text = _CONTINUED + text[len(start) :]
    yield text


def rejoined(events: Iterable[Event]) -> list[Event]:
    """The inverse of `pieces`."""
    whole: list[Event] = []
    for event in events:
        last = whole[-1] if whole and whole[-1].sample == event.sample else None
        if last and last.text.endswith(_CONTINUED) and event.text.startswith(_CONTINUED):
            text = last.text.removesuffix(_CONTINUED) + event.text.removeprefix(_CONTINUED)
            whole[-1] = replace(last, text=text)
        else:
            whole.append(event)
    return whole


def with_own_marks(recording: Recording) -> Recording:
    """The recording with the gaps, excluded spans, bad leads and triggers that its annotations spell out."""
    segments, excluded, events = list(recording.segments), list(recording.excluded), []
    bad_leads, bad_marks = dict(recording.bad_leads), {bad_lead_mark(x, ""): x for x in recording.labels}
    for event in rejoined(recording.events):
        last, gap = segments[-1], _GAP.fullmatch(event.text)
        if gap and last.start < event.sample < last.stop:
            start_s = last.start_s + (event.sample - last.start) / recording.rate_hz + float(gap[1])
            segments[-1:] = replace(last, stop=event.sample), Segment(event.sample, last.stop, start_s)
        elif event.text.startswith(EXCLUDED_MARK) and event.n_samples:
            excluded.append(replace(event, text=event.text.removeprefix(EXCLUDED_MARK)))
        elif not event.sample and (mark := next(filter(event.text.startswith, bad_marks), None)):
            bad_leads[bad_marks[mark]] = event.text.removeprefix(mark)
        elif trigger := _TRIGGER.fullmatch(event.text):
            events.append(replace(event, code=int(trigger[1])))
        else:
            events.append(event)
    return replace(
        recording,
        segments=tuple(segments),
        excluded=tuple(excluded),
        events=tuple(events),
        bad_leads=bad_leads,
    )
