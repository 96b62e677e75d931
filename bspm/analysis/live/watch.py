"""The last few seconds: which electrodes are faulty now, and where the beats are."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from bspm.analysis.steps.channels import Channels
from bspm.analysis.steps.search import Components
from bspm.analysis.steps.survey import Survey, survey
from bspm.dsp.averaging.faults import noise_of_bends
from bspm.dsp.detection.detect import detect_beats
from bspm.model.arrays import Floats, Ints
from bspm.model.beats import SAME_BEAT_S
from bspm.model.errors import AnalysisError
from bspm.model.recording import Recording
from bspm.model.settings import Settings

NO_SIGNAL = "no signal"

_JUDGED_S, _LEAST_S = 4.0, 1.5  # the survey's two windows; and enough to hold a beat
_NOISE_S = 0.5
_SEEN_S = 8.0  # by the detector
_REVISED_S = 3.0  # marks this young follow the detector, which sees more of them each time
_WHOLE_S = 0.07  # after its middle, a QRS has arrived
_HELD_S = 0.6  # the detector can lose a beat while the signal ends inside its ST segment
_APART_S = 0.25
_KEPT_MARKS, _RATE_BEATS = 128, 8


@dataclass(frozen=True, eq=False, kw_only=True)
class Quality:
    """The arrays follow the channels' labels."""

    faults: Mapping[str, str]  # label -> reason
    noise_uv: Floats = field(repr=False)  # RMS, against the mean of the good electrodes
    offset_uv: Floats = field(repr=False)
    survey: Survey | None = field(repr=False)  # None while no lead is good


def quality_now(recording: Recording, channels: Channels, settings: Settings) -> Quality | None:
    """None just after the start or a break."""
    rate_hz, stop = recording.rate_hz, recording.n_samples
    start = max(recording.segments[-1].start, stop - round(_JUDGED_S * rate_hz))
    if stop - start < _LEAST_S * rate_hz:
        return None
    try:
        looked = survey(recording, channels, np.array([[start, stop]]), settings)
    except AnalysisError:
        looked = None
    faults = looked.bad_leads if looked else dict.fromkeys(channels.labels, NO_SIGNAL)
    uv = recording.read(stop - round(_NOISE_S * rate_hz), stop, dtype=np.float32)[channels.rows]
    bends = np.diff(uv, 2)
    if (shared := channels.unipolar & ~channels.mask(faults)).any():
        bends[channels.unipolar] -= bends[shared].mean(axis=0)
    return Quality(faults=faults, noise_uv=noise_of_bends(bends), offset_uv=uv.mean(axis=1), survey=looked)


class BeatMarker:
    """Runs the offline detector over the last seconds, again and again. Its marks are for the eye alone."""

    def __init__(self, channels: Channels) -> None:
        self.marks: Ints = np.empty(0, int)  # the latest beats' samples
        self.heart_rate_bpm: float | None = None
        self._channels = channels
        self._survey: Survey | None = None
        self._signal: Floats = np.empty((0, 0))
        self._stop = 0  # the sample after the signal's last

    def update(self, recording: Recording, looked: Survey, settings: Settings) -> None:
        components = Components(recording, self._channels, looked)
        rate_hz, first, now = recording.rate_hz, recording.segments[-1].start, recording.n_samples
        start = self._extend(components, looked, max(first, now - round(_SEEN_S * rate_hz)))
        if now - start < _LEAST_S * rate_hz:
            return
        found = detect_beats(
            components.quieted(self._signal), components.rate_hz, settings=settings.detection
        )
        samples = np.rint(components.place(start, found)).astype(int)
        new = samples[samples < now - _WHOLE_S * rate_hz]
        self.marks = _revised(self.marks, new, max(now - _REVISED_S * rate_hz, start), now, rate_hz)
        recent = self.marks[self.marks >= start][-_RATE_BEATS:]
        self.heart_rate_bpm = 60 * rate_hz / float(np.diff(recent).mean()) if len(recent) > 1 else None

    def _extend(self, components: Components, looked: Survey, earliest: int) -> int:
        """Bring the signal up to now, and return its first sample."""
        every, now = components.every, components.recording.n_samples
        if looked is not self._survey or self._stop <= earliest:
            self._survey, self._stop = looked, earliest
            self._signal = np.empty((len(looked.mixture), 0))
        if now - self._stop >= every:
            fresh = components.read(self._stop, now)
            self._stop += fresh.shape[1] * every
            self._signal = np.hstack([self._signal, fresh])[:, -((self._stop - earliest) // every) :]
        return self._stop - self._signal.shape[1] * every


def _revised(marks: Ints, found: Ints, since: float, now: int, rate_hz: float) -> Ints:
    """`found` takes the place of the marks from `since` on. A young one yields only to a neighbour."""
    old, young = marks[marks < since], marks[marks > now - _HELD_S * rate_hz]
    new = found[found > (old[-1] + SAME_BEAT_S * rate_hz if len(old) else -1)]
    held = [mark for mark in young if not (np.abs(new - mark) < _APART_S * rate_hz).any()]
    return np.sort(np.concatenate([old, new, np.array(held, int)]))[-_KEPT_MARKS:]
