"""Simson's filter, which runs from both ends to the middle of a wave, and the limits of what it leaves."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from bspm.model.arrays import Floats, Ints, Mask, Result
from bspm.model.errors import InputError
from bspm.model.settings.late_potentials import LatePotentialSettings

LEAST_HEIGHT = 2.0  # thresholds: a wave that is lower is lost in the noise

_ORDER = 4  # of each Butterworth filter
_RUN_IN_CYCLES = 6  # of the high-pass frequency: its start-up ringing has fallen a millionfold
_MEAN_MS = 5.0  # a limit is the middle of a window of this length
_THRESHOLD_SDS = 3
_LEAST_THRESHOLD_UV = 0.25  # under any recorded noise; it gives a noiseless signal limits too
_LEAST_MEDIANS = {3: 2.0, 1: 3.3}  # by the number of leads; mean + 3 SD of Gaussian noise is 2.35 and 3.86
_MOST_RAISED = 2.0  # the median of a short segment may be a late potential itself

# Activity that starts again after the end belongs to the wave only if it is near, large and lasting.
_DETACHED_GAP_MS = 40.0
_DETACHED_HEIGHT = 3.0  # thresholds
_DETACHED_WIDTH_MS = 12.0  # above half its height; a filtered spike has 7


@dataclass(frozen=True, eq=False, kw_only=True)
class FilteredWave(Result):
    """A band-passed wave with its limits. Times count from the first sample."""

    filtered_uv: Floats = field(repr=False)  # leads x samples
    rate_hz: float = field(repr=False)
    onset_ms: float
    offset_ms: float
    split_ms: float = field(repr=False)  # where the forward and backward passes meet
    threshold_uv: float = field(repr=False)  # that of the end
    noise_uv: float  # the RMS of the magnitude over `noise_span_ms`
    noise_span_ms: tuple[float, float] = field(repr=False)

    @property
    def magnitude_uv(self) -> Floats:
        return np.linalg.norm(self.filtered_uv, axis=0)

    @property
    def times_ms(self) -> Floats:
        return np.arange(self.filtered_uv.shape[1]) * (1000 / self.rate_hz)

    @property
    def duration_ms(self) -> float:
        return self.offset_ms - self.onset_ms

    def terminal_rms_uv(self, length_ms: float) -> float:
        """The RMS of the magnitude over the wave's last `length_ms`."""
        return rms(self.magnitude_uv, self.rate_hz, self.offset_ms - length_ms, self.offset_ms)

    def terminal_under_ms(self, level_uv: float) -> float:
        """How long the magnitude has been under `level_uv` at the end; all of a wave that stays under."""
        magnitude, times_ms = self.magnitude_uv, self.times_ms
        high = np.flatnonzero(
            (magnitude >= level_uv) & (times_ms >= self.onset_ms) & (times_ms <= self.offset_ms)
        )
        if not len(high):
            return self.duration_ms
        return max(0.0, self.offset_ms - _crossing(magnitude, high[-1], level_uv) * 1000 / self.rate_hz)


def filter_inward(uv: Floats, rate_hz: float, split: int, settings: LatePotentialSettings) -> Floats:
    """Leads x samples filtered forward up to `split` and backward down to it, so that ringing goes inward."""
    from scipy.signal import sosfilt

    sections = _band_pass(settings.highpass_hz, settings.lowpass_hz, rate_hz)
    run_in = round(_RUN_IN_CYCLES * rate_hz / settings.highpass_hz)

    def one_way(part: Floats) -> Floats:
        # Mirrored through its first sample, the signal comes in with neither a step nor a kink.
        padded = np.pad(part, [(0, 0), (run_in, 0)], mode="reflect", reflect_type="odd")
        return sosfilt(sections, padded - padded[:, :1])[:, run_in:]

    return np.hstack([one_way(uv[:, :split]), one_way(uv[:, : split - 1 : -1])[:, ::-1]])


@lru_cache(maxsize=8)
def _band_pass(highpass_hz: float, lowpass_hz: float, rate_hz: float) -> Floats:
    """The low-pass is left out where the rate has already done its work."""
    from scipy.signal import butter

    if highpass_hz >= 0.4 * rate_hz:
        raise InputError(
            f"A rate of {rate_hz:g} Hz leaves nothing above the high-pass at {highpass_hz:g} Hz."
        )
    sections = [butter(_ORDER, highpass_hz, "highpass", fs=rate_hz, output="sos")]
    if lowpass_hz < 0.49 * rate_hz:
        sections.append(butter(_ORDER, lowpass_hz, "lowpass", fs=rate_hz, output="sos"))
    return np.vstack(sections)


def n_samples(length_ms: float, rate_hz: float) -> int:
    return max(1, round(length_ms * rate_hz / 1000))


def running_mean(values: Floats, rate_hz: float, length_ms: float = _MEAN_MS) -> Floats:
    """A centred mean of exactly this length at any rate: the outermost samples count in part."""
    half = length_ms * rate_hz / 2000
    reach = int(half + 0.5)
    weights = np.clip(half + 0.5 - np.abs(np.arange(-reach, reach + 1)), 0, 1)
    return np.convolve(np.pad(values, reach, mode="edge"), weights / weights.sum(), mode="valid")


def rms(magnitude: Floats, rate_hz: float, start_ms: float, end_ms: float) -> float:
    """Over a span whose ends may fall between samples."""
    at = np.arange(len(magnitude))
    start, end = start_ms * rate_hz / 1000, end_ms * rate_hz / 1000
    weights = np.clip(np.minimum(at + 0.5, end) - np.maximum(at - 0.5, start), 0, 1)
    return float(np.sqrt(weights @ magnitude**2 / weights.sum()))


def quietest(magnitude: Floats, within: slice, length: int) -> slice:
    """The `length` samples of `within` that have the least power, or all of it if it is shorter."""
    start, stop, _ = within.indices(len(magnitude))
    length = min(length, stop - start)
    power = np.convolve(magnitude[start:stop] ** 2, np.ones(length), mode="valid")
    first = start + int(power.argmin())
    return slice(first, first + length)


def threshold_uv(noise: Floats) -> float:
    return max(float(noise.mean() + _THRESHOLD_SDS * noise.std()), _LEAST_THRESHOLD_UV)


def segment_threshold_uv(magnitude: Floats, segment: slice, length: int, *, n_leads: int = 3) -> float:
    """From the segment's quietest `length` samples; raised where those are only a lull in its noise."""
    quiet_uv = threshold_uv(magnitude[quietest(magnitude, segment, length)])
    usual_uv = _LEAST_MEDIANS[n_leads] * np.median(magnitude[segment])
    return float(np.clip(usual_uv, quiet_uv, _MOST_RAISED * quiet_uv))


def find_end(mean: Floats, rate_hz: float, inside: int, level_uv: float, *, hold_ms: float) -> float:
    """The fractional sample after `inside` from which `mean` stays under `level_uv` for `hold_ms`."""
    under = mean < level_uv
    starts, stops = runs(under)
    lasting = (stops - starts >= n_samples(hold_ms, rate_hz)) | (stops == len(mean))
    ends = starts[lasting & (stops > inside)]
    if not len(ends):
        return len(mean) - 1.0
    return _crossing(mean, ends[0] - 1, level_uv) if ends[0] else float(inside)


def find_onset(mean: Floats, rate_hz: float, inside: int, level_uv: float, *, hold_ms: float) -> float:
    """As `find_end`, backward in time."""
    last = len(mean) - 1
    return last - find_end(mean[::-1], rate_hz, last - inside, level_uv, hold_ms=hold_ms)


def past_detached(mean: Floats, rate_hz: float, end: float, level_uv: float, *, hold_ms: float) -> float:
    """`end`, moved past each late potential that follows it after a gap. A lone blip is none."""
    for start, stop in zip(*runs(mean >= level_uv), strict=True):
        if end < start <= end + n_samples(_DETACHED_GAP_MS, rate_hz) and stop < len(mean):
            height = mean[start:stop].max()
            width = np.count_nonzero(mean[start:stop] > height / 2)
            if height > _DETACHED_HEIGHT * level_uv and width >= n_samples(_DETACHED_WIDTH_MS, rate_hz):
                end = find_end(mean, rate_hz, start, level_uv, hold_ms=hold_ms)
    return end


def overruled(
    found_ms: tuple[float, float], wave: str, settings: LatePotentialSettings, last_ms: float
) -> tuple[float, float]:
    """The user's limits where there are any."""
    given = getattr(settings, f"{wave}_onset_ms"), getattr(settings, f"{wave}_offset_ms")
    onset_ms, offset_ms = (found if own is None else own for found, own in zip(found_ms, given, strict=True))
    if not onset_ms < offset_ms <= last_ms + 1e-6:
        raise InputError(
            f"The filtered {wave.upper()} would run from {onset_ms:.1f} to {offset_ms:.1f} ms, of "
            f"{last_ms:.1f} ms: move or unset {wave}_onset_ms and {wave}_offset_ms."
        )
    return float(onset_ms), float(offset_ms)


def runs(mask: Mask) -> tuple[Ints, Ints]:
    """Where each run of True starts, and where it has stopped."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return changes[::2], changes[1::2]


def _crossing(values: Floats, last_above: int, level: float) -> float:
    if last_above + 1 >= len(values) or values[last_above + 1] >= level:
        return float(last_above)
    return float(last_above + (values[last_above] - level) / (values[last_above] - values[last_above + 1]))
