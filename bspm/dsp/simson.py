"""Simson's analysis (1981) of an averaged beat: X, Y and Z together, or each lead by itself.

Departures from the paper, each for robustness:

- The thresholds come from the quietest 20 ms before the QRS and the quietest 40 ms after it, since windows
  at fixed places can hold the P wave or the late potential itself. The noise that is reported comes from
  the fixed window, since the quietest one would flatter it.
- Where that window is a lull in uneven noise, the end's threshold is raised toward the segment's own level.
- The limits are sought outward from the QRS, so that a blip in the ST segment cannot move them, even
  by its ringing. A late potential that follows a short gap still counts.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bspm.dsp import bidirectional as bi
from bspm.dsp.bidirectional import FilteredWave, n_samples
from bspm.dsp.signals import as_leads
from bspm.dsp.steep_part import steep_part
from bspm.model.arrays import Floats
from bspm.model.errors import AnalysisError, InputError
from bspm.model.settings.late_potentials import LatePotentialSettings

TERMINAL_MS = 40.0
LOW_AMPLITUDE_UV = 40.0
MAX_BEAT_S = 10.0

_NOISE_BEFORE_MS, _NOISE_AFTER_MS = 20.0, 40.0  # the lengths of the noise windows
_FIXED_BEFORE_MS, _FIXED_AFTER_MS = 50.0, 60.0  # how far from the limits the fixed ones start
_PR_REACH_MS, _ST_REACH_MS = 80.0, 200.0  # from the steep part of the QRS: where quiet is sought
_HOLD_MS = 5.0  # how long the magnitude must stay under the threshold at the end
_ONE_LEAD_HOLD_MS = 10.0  # one lead passes through zero every half cycle
_BLIP_MS = 9.0  # the longest lone blip, as the running mean widens it
_BLIP_HEIGHT = 3.0  # thresholds


@dataclass(frozen=True, eq=False, kw_only=True)
class Simson(FilteredWave):
    """The filtered QRS and its three measures."""

    @property
    def fqrs_ms(self) -> float:
        """The filtered QRS duration."""
        return self.duration_ms

    @property
    def rms40_uv(self) -> float:
        """The RMS of the last 40 ms."""
        return self.terminal_rms_uv(TERMINAL_MS)

    @property
    def las40_ms(self) -> float:
        """The time under 40 µV at the end."""
        return self.terminal_under_ms(LOW_AMPLITUDE_UV)

    def __repr__(self) -> str:
        values = (
            f"{name}={getattr(self, name):.2f}" for name in ("fqrs_ms", "rms40_uv", "las40_ms", "noise_uv")
        )
        return f"Simson({', '.join(values)})"


def simson(
    xyz_uv: ArrayLike,
    rate_hz: float,
    *,
    settings: LatePotentialSettings | None = None,
    near_ms: float | None = None,
) -> Simson:
    """Measure an averaged beat: 3 x samples, with at least 30 ms before its QRS and 60 ms after it.

    The QRS may lie anywhere, and parts of the neighbouring beats do no harm. `near_ms` says where it is.
    """
    settings = settings or LatePotentialSettings()
    uv = _checked(xyz_uv, rate_hz)
    steep = steep_part(uv, rate_hz, near_ms)
    split = (steep.start + steep.stop) // 2
    filtered = bi.filter_inward(uv, rate_hz, split, settings)
    magnitude = np.linalg.norm(filtered, axis=0)
    levels_uv = _quietest_thresholds(filtered, rate_hz, steep)
    if bi.running_mean(magnitude, rate_hz)[steep].max() < bi.LEAST_HEIGHT * levels_uv[1]:
        raise AnalysisError("No QRS stands out of the filtered noise: give an averaged beat, in µV.")
    limits_ms = _limits_ms(magnitude, rate_hz, steep, levels_uv, holds_ms=(0, _HOLD_MS))
    if settings.noise_windows == "fixed":
        levels_uv = _fixed_thresholds(magnitude, rate_hz, limits_ms)
        limits_ms = _limits_ms(magnitude, rate_hz, steep, levels_uv, holds_ms=(0, _HOLD_MS))
    if (mended := _without_last_blip(uv, magnitude, rate_hz, limits_ms[1], levels_uv[1])) is not None:
        calm = np.linalg.norm(bi.filter_inward(mended, rate_hz, split, settings), axis=0)
        end_ms = _limits_ms(calm, rate_hz, steep, levels_uv, holds_ms=(0, _HOLD_MS))[1]
        if end_ms < limits_ms[1] - _BLIP_MS - _HOLD_MS:  # nothing but its ringing joined it to the QRS
            limits_ms = limits_ms[0], end_ms
    noise_ms = _noise_span_ms(limits_ms[1], rate_hz, len(magnitude))
    onset_ms, offset_ms = bi.overruled(limits_ms, "qrs", settings, (len(magnitude) - 1) * 1000 / rate_hz)
    return Simson(
        filtered_uv=filtered,
        rate_hz=rate_hz,
        onset_ms=onset_ms,
        offset_ms=offset_ms,
        split_ms=split * 1000 / rate_hz,
        threshold_uv=levels_uv[1],
        noise_uv=bi.rms(magnitude, rate_hz, *noise_ms),
        noise_span_ms=noise_ms,
    )


def simson_by_lead(
    uv: Floats, rate_hz: float, *, settings: LatePotentialSettings, near_ms: float
) -> list[Simson | None]:
    """Each of many leads by itself; None where its QRS is lost in the noise.

    No threshold is under the median one. A quiet lead would else have a longer QRS for being quiet.
    """
    steep = steep_part(uv, rate_hz, near_ms)
    split = (steep.start + steep.stop) // 2
    filtered = bi.filter_inward(uv, rate_hz, split, settings)
    levels_uv = np.array([_quietest_thresholds(lead[None], rate_hz, steep) for lead in filtered])
    levels_uv = np.maximum(levels_uv, np.median(levels_uv, axis=0))

    def measure(lead: Floats, before_uv: float, after_uv: float) -> Simson | None:
        magnitude = np.abs(lead)
        mean = bi.running_mean(magnitude, rate_hz)[steep]
        if mean.max() < bi.LEAST_HEIGHT * max(before_uv, after_uv):
            return None
        high = steep.start + np.flatnonzero(mean >= max(before_uv, after_uv))
        inside, holds_ms = slice(high[0], high[-1] + 1), (_HOLD_MS, _ONE_LEAD_HOLD_MS)
        onset_ms, offset_ms = _limits_ms(magnitude, rate_hz, inside, (before_uv, after_uv), holds_ms=holds_ms)
        noise_ms = _noise_span_ms(offset_ms, rate_hz, len(lead))
        return Simson(
            filtered_uv=lead[None],
            rate_hz=rate_hz,
            onset_ms=onset_ms,
            offset_ms=offset_ms,
            split_ms=split * 1000 / rate_hz,
            threshold_uv=after_uv,
            noise_uv=bi.rms(magnitude, rate_hz, *noise_ms),
            noise_span_ms=noise_ms,
        )

    return [measure(lead, *levels) for lead, levels in zip(filtered, levels_uv, strict=True)]


def _checked(xyz_uv: ArrayLike, rate_hz: float) -> Floats:
    uv = as_leads(xyz_uv, rate_hz).astype(float)
    if len(uv) != 3:
        raise InputError(f"Simson's analysis takes X, Y and Z as 3 x samples, but the shape is {uv.shape}.")
    if not np.isfinite(uv).all():
        raise InputError("X, Y or Z holds values that are not finite: give a complete averaged beat.")
    if not 0.15 <= uv.shape[1] / rate_hz <= MAX_BEAT_S:
        raise InputError(
            f"{uv.shape[1]} samples at {rate_hz:g} Hz are {uv.shape[1] / rate_hz:.3g} s, but one averaged "
            f"beat of 0.15 to {MAX_BEAT_S:g} s is needed."
        )
    return uv


def _quietest_thresholds(filtered: Floats, rate_hz: float, steep: slice) -> tuple[float, float]:
    magnitude = np.linalg.norm(filtered, axis=0)
    pr = slice(max(0, steep.start - n_samples(_PR_REACH_MS, rate_hz)), steep.start)
    st = slice(steep.stop, steep.stop + n_samples(_ST_REACH_MS, rate_hz))
    before_uv = bi.threshold_uv(magnitude[bi.quietest(magnitude, pr, n_samples(_NOISE_BEFORE_MS, rate_hz))])
    after = n_samples(_NOISE_AFTER_MS, rate_hz)
    return before_uv, bi.segment_threshold_uv(magnitude, st, after, n_leads=len(filtered))


def _fixed_thresholds(
    magnitude: Floats, rate_hz: float, limits_ms: tuple[float, float]
) -> tuple[float, float]:
    def level(start_ms: float, length_ms: float) -> float:
        start = round(start_ms * rate_hz / 1000)
        return bi.threshold_uv(magnitude[start : start + n_samples(length_ms, rate_hz)])

    return (
        level(max(0.0, limits_ms[0] - _FIXED_BEFORE_MS), _NOISE_BEFORE_MS),
        level(_noise_span_ms(limits_ms[1], rate_hz, len(magnitude))[0], _NOISE_AFTER_MS),
    )


def _noise_span_ms(offset_ms: float, rate_hz: float, length: int) -> tuple[float, float]:
    """The fixed window after the QRS, or the last samples of a beat that ends sooner."""
    end_ms = min(offset_ms + _FIXED_AFTER_MS + _NOISE_AFTER_MS, (length - 1) * 1000 / rate_hz)
    return end_ms - _NOISE_AFTER_MS, end_ms


def _limits_ms(
    magnitude: Floats,
    rate_hz: float,
    inside: slice,
    levels_uv: tuple[float, float],
    *,
    holds_ms: tuple[float, float],
) -> tuple[float, float]:
    mean = bi.running_mean(magnitude[: inside.stop + n_samples(_ST_REACH_MS, rate_hz)], rate_hz)
    peak = inside.start + int(mean[inside].argmax())
    first = inside.start + int(np.argmax(mean[inside] >= min(levels_uv[0], mean[peak])))
    onset = bi.find_onset(mean, rate_hz, first, levels_uv[0], hold_ms=holds_ms[0])
    end = bi.find_end(mean, rate_hz, inside.stop - 1, levels_uv[1], hold_ms=holds_ms[1])
    end = bi.past_detached(mean, rate_hz, end, levels_uv[1], hold_ms=holds_ms[1])
    return onset * 1000 / rate_hz, end * 1000 / rate_hz


def _without_last_blip(
    uv: Floats, magnitude: Floats, rate_hz: float, end_ms: float, level_uv: float
) -> Floats | None:
    """`uv` with a straight line across the last moments of a QRS that ends abruptly; else None."""
    last = int(end_ms * rate_hz / 1000)
    first = last - n_samples(_BLIP_MS, rate_hz)
    if bi.running_mean(magnitude, rate_hz)[first:last].max() < _BLIP_HEIGHT * level_uv:
        return None
    mended = uv.copy()
    mended[:, first : last + 1] = np.linspace(uv[:, first], uv[:, last], last - first + 1, axis=1)
    return mended
