"""An MNE-Python Raw object. MNE itself is not imported."""

import threading
from typing import Any

import numpy as np

from bspm.devices.channels import settle_rate, settle_unit
from bspm.model.arrays import Floats
from bspm.model.errors import InputError
from bspm.model.recording import Event, Header, Recording, Segment
from bspm.model.settings.reading import ReadingSettings

_NAME = "The Raw object"
_ELECTRODE_TYPES = ("ecg", "eeg", "eog", "emg", "seeg", "ecog", "dbs", "bio")


def is_raw(source: object) -> bool:
    return all(hasattr(source, name) for name in ("get_data", "info", "n_times", "annotations"))


def read_raw(raw: Any, reading: ReadingSettings) -> Recording:
    notes: list[str] = []
    types = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    labels = tuple(label for label, kind in types.items() if kind != "stim")
    if not labels:
        raise InputError(f"{_NAME} holds no signals, only triggers: give the recording itself.")
    if len(labels) < len(types):
        notes.append("Stimulus channels were left out; annotations became events.")
    auxiliary = frozenset(label for label in labels if types[label] not in _ELECTRODE_TYPES)
    if len(auxiliary) == len(labels):  # MNE's default type is misc
        auxiliary = frozenset()
    scale = settle_unit(_NAME, "V", reading, notes)
    scales = np.array([[1.0 if label in auxiliary else scale] for label in labels])
    rows = [raw.ch_names.index(label) for label in labels]
    lock = threading.Lock()

    def read_into(start: int, out: Floats) -> None:
        with lock:
            out[:] = raw.get_data(picks=rows, start=start, stop=start + out.shape[1]) * scales

    stated_hz, n_samples = float(raw.info["sfreq"]), int(raw.n_times)
    rate_hz = settle_rate(_NAME, stated_hz, reading, notes)
    events = tuple(
        Event(
            round((a["onset"] - raw.first_time) * stated_hz),
            str(a["description"]),
            round(a["duration"] * stated_hz),
        )
        for a in raw.annotations
    )
    starts = sorted(
        {0} | {e.sample for e in events if e.text == "EDGE boundary" and 0 < e.sample < n_samples}
    )
    return Recording(
        labels=labels,
        rate_hz=rate_hz,
        n_samples=n_samples,
        reader=read_into,
        segments=tuple(
            Segment(a, b, a / rate_hz) for a, b in zip(starts, [*starts[1:], n_samples], strict=True)
        ),
        events=events,
        excluded=tuple(event for event in events if event.text.lower().startswith("bad") and event.n_samples),
        notes=tuple(notes),
        header=Header("MNE Raw"),
        auxiliary=auxiliary,
        bad_leads={label: "marked bad in MNE" for label in raw.info["bads"] if label in labels},
    )
