"""The unbroken stretches of a recording. No filter, beat, baseline or RR interval spans two."""

from collections.abc import Iterable

import numpy as np

from bspm.model.arrays import Floats, Ints
from bspm.model.errors import InputError
from bspm.model.recording import Recording
from bspm.model.settings.study import StudySettings


def find_stretches(recording: Recording, span: StudySettings) -> Ints:
    """Stretches x (start, stop): the segments inside the chosen span, less what the amplifier excluded."""
    rate_hz, pieces = recording.rate_hz, []
    for segment in recording.segments:
        start = segment.start + max(round((span.start_s - segment.start_s) * rate_hz), 0)
        stop = segment.stop
        if span.stop_s is not None:
            stop = min(stop, segment.start + round((span.stop_s - segment.start_s) * rate_hz))
        if start < stop:
            pieces.append((start, stop))
    if not pieces:
        until = "the end" if span.stop_s is None else f"{span.stop_s:g} s"
        raise InputError(
            f"Nothing was recorded from {span.start_s:g} s to {until}: "
            f"choose a span inside the recording's {recording.duration_s:g} s."
        )
    kept = less(
        np.array(pieces), [(event.sample, event.sample + event.n_samples) for event in recording.excluded]
    )
    if not len(kept):
        raise InputError(
            f"The amplifier flagged the whole recording ({recording.excluded[0].text}): "
            "set keep_flagged = true under [reading] to analyse it all the same."
        )
    return kept


def less(stretches: Ints, holes: Iterable[tuple[int, int]]) -> Ints:
    """What is left of the stretches around the holes."""
    pieces, ordered = [], np.array(sorted(holes), int).reshape(-1, 2)
    for start, stop in stretches.tolist():
        for first, last in ordered[(ordered[:, 0] < stop) & (ordered[:, 1] > start)].tolist():
            pieces.append((start, first))
            start = max(start, last)
        pieces.append((start, stop))
    return np.array([piece for piece in pieces if piece[0] < piece[1]], int).reshape(-1, 2)


def stretch_of(stretches: Ints, samples: Floats | Ints) -> Ints:
    """The stretch that each sample lies in, or -1."""
    index = np.searchsorted(stretches[:, 0], samples, side="right") - 1
    return np.where(samples < stretches[index, 1], index, -1)


def seconds_of(recording: Recording, samples: Floats) -> Floats:
    """Since the recording began, gaps included."""
    starts, starts_s = np.array([(segment.start, segment.start_s) for segment in recording.segments]).T
    index = np.maximum(np.searchsorted(starts, samples, side="right") - 1, 0)
    return starts_s[index] + (samples - starts[index]) / recording.rate_hz
