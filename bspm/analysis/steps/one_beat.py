"""A recording that is one beat already. It keeps its whole length, so that times stay the file's own."""

from collections.abc import Iterator

import numpy as np

from bspm.analysis.steps.search import Components, Detections
from bspm.analysis.steps.sorting import NO_BEATS, Window
from bspm.analysis.steps.stretches import seconds_of
from bspm.dsp.averaging import bands
from bspm.model.beats import Beats
from bspm.model.errors import AnalysisError
from bspm.model.recording import Recording

_LONGEST_S = 2.5
_LEAST_CONTRAST = 8.0  # of the QRS band's size at the beat, over its lower quartile
_EDGE_S = 0.15  # a complex this near an end is a neighbour's, cut short
_SPIKE_S = 0.012  # a running median of twice this removes a pacing spike


def is_one_beat(recording: Recording, found: Detections) -> bool:
    """Such a file may begin or end inside a neighbour's QRS."""
    if recording.one_beat:
        return True
    if len(found.stretches) != 1:
        return False
    first, last = found.stretches[0]
    inside = np.minimum(found.places - first, last - found.places) > _EDGE_S * recording.rate_hz
    return bool(last - first <= _LONGEST_S * recording.rate_hz and inside.sum() <= 1)


def one_beat_notes(recording: Recording, found: Detections) -> Iterator[str]:
    if not recording.one_beat:
        yield (
            "The recording is one beat long, and was taken as an average already: "
            "no wander was removed, and mains only if the settings name its frequency."
        )
    if not len(found.places):
        yield "The detector saw no QRS, so the steepest wave was taken for it: check the wave limits."


def the_one_beat(components: Components, found: Detections) -> tuple[Beats, Window]:
    if not len(found.stretches):
        raise AnalysisError(NO_BEATS)
    first, last = found.stretches[np.diff(found.stretches).argmax()].tolist()
    rate_hz = components.rate_hz
    if last - first < 2 * _EDGE_S * components.recording.rate_hz:
        raise AnalysisError(f"The recording is too short to hold a beat: it needs {2 * _EDGE_S:g} s.")
    signal, reach = components.read(first, last), round(_SPIKE_S * rate_hz)
    around = np.lib.stride_tricks.sliding_window_view(
        np.pad(signal, ((0, 0), (reach, reach)), "edge"), 2 * reach + 1, 1
    )
    size = np.linalg.norm(bands.filtered(np.median(around, axis=2), bands.qrs_band(rate_hz)), axis=0)
    from_edge = np.minimum(np.arange(len(size)), np.arange(len(size))[::-1]) / rate_hz
    peak = (
        bands.filtered(size**2, bands.gaussian(15, rate_hz)) * np.minimum(from_edge / _EDGE_S, 1) ** 2
    ).argmax()
    if not size.max() > _LEAST_CONTRAST * np.quantile(size, 0.25):
        raise AnalysisError(NO_BEATS)
    samples = components.place(first, np.array([peak])).astype(np.int64)
    beats = Beats(
        samples=samples,
        fractions=np.zeros(1),
        times_s=seconds_of(components.recording, samples.astype(float)),
        rr_ms=np.full(1, np.nan),
        classes=np.zeros(1, int),
        correlations=np.ones(1),
        averaged=np.ones(1, bool),
        reasons=("",),
    )
    return beats, Window(int(samples[0]) - first, last - 1 - int(samples[0]))
