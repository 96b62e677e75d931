"""Artefacts in a series of RR intervals, and their correction (Lipponen and Tarvainen 2019).

Departures from the published method:

- The thresholds have a floor. In a steady or paced rhythm they would otherwise shrink to the timing jitter.
  They also have a ceiling, since frequent ectopics would raise them until none is found.
- A beat that is known to be ectopic from its shape is ectopic whatever its timing. The intervals on both
  sides of it stay out of the thresholds.
- A run of short intervals that starts and ends with a jump is a run of ectopics. A running median would take
  it for the rhythm.
- The beat that ends the pause after a premature one is normal, although in bigeminy it looks late.
- Missed and extra beats are judged before ectopic ones, since an extra beat early in its interval has the
  pattern of a premature one.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bspm.model.arrays import Floats, Ints, Mask, Result
from bspm.model.settings.rhythm import RhythmSettings

CLASSES = ("normal", "ectopic", "missed", "extra", "long", "short")
"""Of a beat. "missed" is the beat after the missed one; "long" and "short" end such an interval."""
NORMAL, ECTOPIC, MISSED, EXTRA, LONG, SHORT = range(len(CLASSES))

_THRESHOLD_BEATS = 91
_MEDIAN_BEATS = 11
_ECTOPIC_SLOPE, _ECTOPIC_OFFSET = 0.13, 0.17  # the published boundary, in thresholds
_LARGEST_SPREAD = 0.06  # of the median interval; by default a threshold is thus at most 31 % of it
_FAR_FROM_MEDIAN = 3  # thresholds
_BEFORE_SALVO, _LEAST_SALVO = (
    6,
    3,
)  # intervals; an even number before, whose mean is the usual one in bigeminy
_SALVO_FAST = 0.85  # of that mean
_SALVO_JUMP = 0.8  # of the interval before: more than the sinus node changes in one beat
_MOST_FILLED = 4  # intervals; a longer pause breaks the corrected series instead of being filled with guesses


@dataclass(frozen=True, eq=False, kw_only=True)
class Intervals(Result):
    """A series of RR intervals, each placed at the beat that ends it."""

    times_s: Floats = field(repr=False)
    rr_ms: Floats = field(repr=False)
    interpolated: Mask = field(repr=False)
    stretch: Ints = field(repr=False)  # the same number for intervals that follow each other without a break

    @property
    def paired(self) -> Mask:
        """For each interval but the last: it and the next were both measured, with no break between."""
        return ~self.interpolated[1:] & ~self.interpolated[:-1] & (np.diff(self.stretch) == 0)


def classify(rr_ms: Floats, *, odd_shape: Mask | None = None, settings: RhythmSettings | None = None) -> Ints:
    """Each beat's index in `CLASSES`. `rr_ms` is the interval before each beat, NaN across a break."""
    settings = settings or RhythmSettings()
    odd_shape = _in_salvo(rr_ms) | (False if odd_shape is None else odd_shape)
    classes = np.where(odd_shape, ECTOPIC, NORMAL)
    trusted = np.where(odd_shape | _previous(odd_shape, False), np.nan, rr_ms)
    if np.isnan(trusted).all():
        return classes
    median = _running_quantiles(trusted, _MEDIAN_BEATS, [0.5])[0]
    step = trusted - _previous(trusted, np.nan)
    step = np.nan_to_num(step / _threshold(step, median, settings))
    excess = np.where(trusted < median, 2, 1) * (trusted - median)
    tolerance = _threshold(excess, median, settings)
    excess = np.nan_to_num(excess / tolerance)

    before, after = _previous(step, 0), _next(step, 0)
    # An ectopic shows in the step that follows it: from its short interval to the pause, or the reverse.
    boundary = -_ECTOPIC_SLOPE * step
    early = _next((step > 1) & (np.maximum(before, after) < boundary - _ECTOPIC_OFFSET), False)
    late = _next((step < -1) & (np.minimum(before, after) > boundary + _ECTOPIC_OFFSET), False)
    displaced = early | (late & ~_previous(early, False))
    later = _next(after, 0)
    answered = ((step > 1) & (np.minimum(after, later) < -1)) | ((step < -1) & (np.maximum(after, later) > 1))
    # The step back from an artefact is as large as the step into it, but ends near the median.
    outlier = (answered & (excess * np.sign(step) > 1)) | (np.abs(excess) > _FAR_FROM_MEDIAN)

    classes[outlier] = np.where(excess > 0, LONG, SHORT)[outlier]
    classes[_previous(displaced, False) & ~odd_shape] = NORMAL
    classes[displaced] = ECTOPIC
    classes[outlier & (np.abs(rr_ms / 2 - median) < np.minimum(tolerance, median / 4))] = MISSED
    two_make_one = np.abs(rr_ms + _next(rr_ms, np.nan) - median) < np.minimum(tolerance, median / 4)
    for beat in np.flatnonzero(two_make_one & (classes != NORMAL)):
        if classes[beat] != NORMAL:  # not the second half of the interval that was just joined
            classes[beat : beat + 2] = EXTRA, ECTOPIC if odd_shape[beat + 1] else NORMAL
    return classes


def correct(times_s: Floats, rr_ms: Floats, classes: Ints) -> Intervals:
    """Remove the extra beats, and interpolate the other artefacts between the normal intervals."""
    extra = classes == EXTRA
    rr_ms = (rr_ms + _previous(np.where(extra, rr_ms, 0), 0))[~extra]
    times_s, classes = times_s[~extra], classes[~extra]
    known = np.isfinite(rr_ms)
    normal = known & (classes == NORMAL) & ~_previous(classes == ECTOPIC, False)
    if not normal.any():
        return Intervals(times_s=times_s[:0], rr_ms=rr_ms[:0], interpolated=normal[:0], stretch=classes[:0])

    expected = np.interp(times_s, times_s[normal], rr_ms[normal])
    pieces = np.where(known, np.maximum(1, np.rint(np.nan_to_num(rr_ms) / expected)), 0).astype(int)
    pieces[pieces > _MOST_FILLED] = 0
    source = np.repeat(np.arange(len(pieces)), pieces)
    pieces_left = np.cumsum(pieces)[source] - 1 - np.arange(len(source))
    times = times_s[source] - pieces_left * rr_ms[source] / pieces[source] / 1000
    return Intervals(
        times_s=times,
        rr_ms=np.interp(times, times_s[normal], rr_ms[normal]),
        interpolated=~normal[source],
        stretch=np.cumsum(pieces == 0)[source],
    )


def prematurity(rr_ms: Floats) -> Floats:
    """Each interval over the usual one around it; 1 where unknown. Pairs give that even in bigeminy."""
    usual_ms = _running_quantiles((rr_ms + _previous(rr_ms, np.nan)) / 2, _MEDIAN_BEATS, [0.5])[0]
    return np.nan_to_num(rr_ms / usual_ms, nan=1)


def _in_salvo(rr_ms: Floats) -> Mask:
    inside = np.zeros(len(rr_ms), bool)
    if len(rr_ms) <= _BEFORE_SALVO:
        return inside
    before_ms = sliding_window_view(rr_ms[:-1], _BEFORE_SALVO).mean(axis=1)
    jumps = rr_ms[_BEFORE_SALVO:] < _SALVO_JUMP * np.minimum(before_ms, rr_ms[_BEFORE_SALVO - 1 : -1])
    for first, usual_ms in zip(np.flatnonzero(jumps) + _BEFORE_SALVO, before_ms[jumps], strict=True):
        stop = first + int(np.argmin(rr_ms[first:] < _SALVO_FAST * usual_ms))
        if stop - first >= _LEAST_SALVO:
            last_ms = np.median(rr_ms[stop - _LEAST_SALVO : stop])
            inside[first:stop] |= last_ms < _SALVO_JUMP * rr_ms[stop]
    return inside


def _threshold(values: Floats, median_ms: Floats, settings: RhythmSettings) -> Floats:
    low, high = _running_quantiles(np.abs(values), _THRESHOLD_BEATS, [0.25, 0.75])
    spread = np.minimum((high - low) / 2, _LARGEST_SPREAD * median_ms)
    return np.fmax(settings.artefact_threshold * spread, settings.artefact_floor_ms)


def _running_quantiles(values: Floats, width: int, shares: list[float]) -> Floats:
    """Shares x values, each over the nearest `width` values that are not NaN."""
    known = np.isfinite(values)
    if not known.any():
        return np.full((len(shares), len(values)), np.nan)
    width = min(width, int(known.sum()))
    quantiles = np.quantile(sliding_window_view(values[known], width), shares, axis=1)
    return quantiles[:, np.clip(np.cumsum(known) - 1 - width // 2, 0, quantiles.shape[1] - 1)]


def _previous(values: np.ndarray, fill: float) -> np.ndarray:
    return np.insert(values, 0, fill)[:-1]


def _next(values: np.ndarray, fill: float) -> np.ndarray:
    return np.insert(values, len(values), fill)[1:]
