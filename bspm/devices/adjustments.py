"""What is done to a recording of any format: the user's labels and leads, and a look at its size."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bspm.model.arrays import Floats
from bspm.model.errors import InputError, check_choice
from bspm.model.recording import Recording

# Peak to peak in the stronger leads, an ECG spans 0.3 to 10 mV. A unit a thousand times off passes these.
_SMALLEST_ECG_UV = 15.0
_LARGEST_ECG_UV = 150_000.0
_GLIMPSE_S = 2.0
_GLIMPSE_VALUES = 1 << 20
_RANGE = re.compile(r"(.+?)\s*(?:\.\.|-)\s*(.+)")


def relabelled(name: str, recording: Recording, labels: Sequence[str]) -> Recording:
    if len(labels) != len(recording.labels):
        raise InputError(
            f"{name} has {len(recording.labels)} channels, but `labels` names {len(labels)}: give one each."
        )
    new = dict(zip(recording.labels, labels, strict=True))
    return replace(
        recording,
        labels=tuple(labels),
        auxiliary=frozenset(new[label] for label in recording.auxiliary),
        bad_leads={new[label]: reason for label, reason in recording.bad_leads.items()},
    )


def pick_rows(labels: Sequence[str], wanted: Sequence[str]) -> list[int]:
    """The rows of these labels, and of ranges such as A1..A32, which run in the order of `labels`."""
    rows: list[int] = []
    for item in wanted:
        span = None if item in labels else _RANGE.fullmatch(item)
        first, last = span.groups() if span else (item, item)
        for label in (first, last):
            check_choice("lead", label, labels)
        low, high = sorted((labels.index(first), labels.index(last)))
        rows += range(low, high + 1)
    return list(dict.fromkeys(rows))


def with_leads(recording: Recording, wanted: Sequence[str]) -> Recording:
    rows = pick_rows(recording.labels, wanted)
    labels = tuple(recording.labels[row] for row in rows)

    def read_into(start: int, out: Floats) -> None:
        out[:] = recording.read(start, start + out.shape[1], dtype=out.dtype)[rows]

    return replace(
        recording,
        labels=labels,
        reader=read_into,
        auxiliary=recording.auxiliary & set(labels),
        bad_leads={label: reason for label, reason in recording.bad_leads.items() if label in labels},
        range_uv=None if recording.range_uv is None else recording.range_uv[rows],
    )


def peak_to_peak_uv(recording: Recording) -> Floats:
    """Of each electrode that is not flat, over a glimpse of the recording's middle."""
    count = max(2, min(round(_GLIMPSE_S * recording.rate_hz), _GLIMPSE_VALUES // 4))
    start = max(0, (recording.n_samples - count) // 2)
    step = max(1, _GLIMPSE_VALUES // len(recording.labels))
    low = high = np.full(len(recording.labels), np.nan, np.float32)
    for at in range(start, min(start + count, recording.n_samples), step):
        uv = recording.read(at, min(at + step, start + count), dtype=np.float32)
        low, high = np.fmin(low, np.fmin.reduce(uv, axis=1)), np.fmax(high, np.fmax.reduce(uv, axis=1))
    with np.errstate(invalid="ignore"):
        spans = high.astype(float) - low
    spans = spans[[label not in recording.auxiliary for label in recording.labels]]
    return spans[np.isfinite(spans) & (spans > 0)]


def amplitude_warning(recording: Recording) -> str | None:
    """A sentence if the recording is far too small or too large for an ECG."""
    spans = peak_to_peak_uv(recording)
    if not len(spans):
        return None
    strong, usual = np.quantile(spans, [0.9, 0.5])
    if strong < _SMALLEST_ECG_UV:
        return (
            f"Warning: the leads span only {strong:.3g} µV, far too little for an ECG: "
            "check the unit (--unit), and that the electrodes were connected."
        )
    if usual > _LARGEST_ECG_UV:
        return (
            f"Warning: the leads span {usual / 1000:.0f} mV, far too much for an ECG: "
            "check the unit (--unit)."
        )
    return None
