"""The options that choose a map, checked against each other before any work is done."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from bspm.cli.options import refuse
from bspm.maps.choice import SIMPLE_KINDS, MapChoice
from bspm.maps.intervals import Span, interval_named
from bspm.maps.isochrones import ISOCHRONES
from bspm.model.errors import InputError, check_choice

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*"
_FLAGS = {"immediate": "time-ms", "integral": "interval", "isochronic": "measure"}
_LENGTHS = {"p": "p_duration", "qrs": "qrs_duration", "stt": "stt", "qrst": "qt"}


@dataclass(frozen=True)
class Selection:
    """What --time-ms, --interval and --measure say, or their twins that start with --minus."""

    time_ms: float | None
    interval: str | None
    measure: str | None

    @property
    def kinds(self) -> list[str]:
        values = self.time_ms, self.interval, self.measure
        return [kind for kind, value in zip(_FLAGS, values, strict=True) if value is not None]


def parse_interval(text: str) -> str | Span:
    """A name, or START:END in milliseconds."""
    if times := re.fullmatch(f"{_NUMBER}[:,-]{_NUMBER}", text):
        return float(times[1]), float(times[2])
    if re.match(_NUMBER, text):
        raise InputError(f"Cannot read the interval {text!r}: give a name, or two times in ms as in 578:668.")
    interval_named(text)
    return text


def choices(
    kind: str | None, first: Selection, second: Selection, *, minus: Path | None, from_qrs: bool
) -> tuple[MapChoice, MapChoice | None]:
    """The map, and the map to take from it. Without --kind, the other options say which is meant."""
    if kind is not None:
        check_choice("kind of map", kind, (*SIMPLE_KINDS, "differential"))
    subtracting = minus is not None or bool(second.kinds)
    if kind == "differential" and not subtracting:
        raise InputError("A differential map needs something to subtract: add --minus or --minus-interval.")
    base = _choice(None if kind == "differential" else kind, first, "--")
    # Each template starts at its own distance from the QRS, so only this clock is common to two studies.
    base = replace(base, from_qrs=from_qrs or (minus is not None and base.kind == "isochronic"))
    if not subtracting:
        return base, None
    if not second.kinds:
        return base, base
    return base, replace(_choice(base.kind, second, "--minus-"), from_qrs=base.from_qrs)


def _choice(kind: str | None, selection: Selection, prefix: str) -> MapChoice:
    if kind == "isochronic" and selection.kinds == ["integral"]:
        name = str(selection.interval).casefold().replace("-", "")
        selection = Selection(None, None, _LENGTHS.get(name, name))
    kind = kind or next(iter(selection.kinds), "integral")
    refuse({prefix + _FLAGS[other]: True for other in selection.kinds if other != kind}, f"an {kind} map")
    choice = MapChoice(kind=kind, time_ms=selection.time_ms)
    if selection.interval is not None:
        return replace(choice, interval=parse_interval(selection.interval))
    if selection.measure is not None:
        check_choice("isochronic measure", selection.measure, ISOCHRONES)
        return replace(choice, measure=selection.measure)
    return choice
