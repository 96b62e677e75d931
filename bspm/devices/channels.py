"""The rate, unit and labels of a recording, from what the file says and what the user says."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from bspm.model.errors import InputError, MissingOptionError, listing
from bspm.model.recording import MAX_CHANNELS, MAX_RATE_HZ
from bspm.model.settings.reading import ReadingSettings

UV_PER_UNIT = {"nV": 1e-3, "uV": 1.0, "mV": 1e3, "V": 1e6}
_PREFIXES = {
    "nV": ("n", "nano"),
    "uV": ("u", "µ", "μ", "âµ", "î¼", "ľ", "micro", "mikro"),  # with µ as other code pages show it
    "mV": ("m", "milli", "mili"),
    "V": ("",),
}
_UNITS = {
    prefix + volt: unit
    for unit, prefixes in _PREFIXES.items()
    for prefix in prefixes
    for volt in ("v", "volt", "volts")
}
_NO_ELECTRODE = re.compile(
    r"(gsr|erg|resp\w*|plet\w*|temp\w*|trig\w*|stim\w*|sti|status|markers?|events?|counter|battery|spo2|abp)"
    r"[ _-]?\d*",
    re.IGNORECASE,
)
_RESERVED_LABELS = ("", "status", "edf annotations", "bdf annotations")


def voltage_unit(text: str) -> str | None:
    """The key of `UV_PER_UNIT` that `text` spells, if any."""
    return _UNITS.get(re.sub(r"[\s\-\[\]()]", "", text).lower())


def is_auxiliary(label: str) -> bool:
    """Whether the label names a sensor or a trigger line, not an electrode."""
    return bool(_NO_ELECTRODE.fullmatch(label))


def settle_rate(name: str, stated_hz: float | None, reading: ReadingSettings, notes: list[str]) -> float:
    """The user's rate, else the file's."""
    if reading.rate_hz is not None:
        if stated_hz is not None and abs(stated_hz / reading.rate_hz - 1) > 1e-4:
            notes.append(
                f"The file's rate of {stated_hz:g} Hz was replaced by the given {reading.rate_hz:g} Hz."
            )
        return reading.rate_hz
    if stated_hz is None:
        raise MissingOptionError(
            f"{name} does not state its sampling rate: give it with --rate-hz.", "rate_hz"
        )
    if not 0 < stated_hz <= MAX_RATE_HZ:
        raise MissingOptionError(
            f"{name} states an impossible rate of {stated_hz:g} Hz: give the real one with --rate-hz.",
            "rate_hz",
        )
    return stated_hz


def settle_unit(name: str, stated: str | None, reading: ReadingSettings, notes: list[str]) -> float:
    """µV per stored value: by the user's unit, else the file's, which is a key of `UV_PER_UNIT`."""
    if reading.unit != "auto":
        note = f"The file's unit {stated} was replaced by the given {reading.unit}."
        if stated not in (None, reading.unit) and note not in notes:
            notes.append(note)
        return UV_PER_UNIT[reading.unit]
    if stated is None:
        raise MissingOptionError(
            f"{name} does not state its unit: give it with --unit (uV, mV or V).", "unit"
        )
    return UV_PER_UNIT[stated]


def check_channel_count(name: str, count: int) -> None:
    if not 0 < count <= MAX_CHANNELS:
        raise InputError(
            f"{name} claims {count} channels, but 1 to {MAX_CHANNELS} can be read: "
            "check that it is undamaged and that its leads and samples are the right way round."
        )


def distinct_labels(names: Iterable[str], notes: list[str]) -> tuple[str, ...]:
    """A nameless channel gets its number, and a repeated name gets (2), (3) ..."""
    names = [printable(name) or str(number) for number, name in enumerate(names, start=1)]
    taken, labels, renamed = set(names), {}, []
    for name in names:
        label, copy = name, 1
        while label in labels or (copy > 1 and label in taken):
            copy += 1
            label = f"{name} ({copy})"
        labels[label] = name
        if copy > 1:
            renamed.append(label)
    if renamed:
        notes.append(f"Repeated labels were told apart as {listing(renamed)}.")
    return tuple(labels)


def printable(text: str) -> str:
    """One line, without the control characters that would steer a terminal."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def ascii_text(text: str) -> str:
    return unicodedata.normalize("NFKD", printable(text)).encode("ascii", "ignore").decode()


def ascii_labels(labels: Sequence[str], width: int, notes: list[str]) -> list[str]:
    """Labels for a header in ASCII: distinct, short enough, and none that EDF gives a meaning."""
    names, taken = [], set(labels)
    for label in labels:
        name = stem = ascii_text(label)[:width].strip()
        copy = 0
        while (name != label and name in taken) or name.lower() in _RESERVED_LABELS:
            copy += 1
            name = f"{stem[: width - 5]}~{copy}"
        names.append(name)
        taken.add(name)
    if changed := [f"{label} as {name}" for label, name in zip(labels, names, strict=True) if label != name]:
        notes.append(f"A label can have {width} ASCII characters, so the file has {listing(changed)}.")
    return names
