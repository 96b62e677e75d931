"""Simson's filter and limits for the P wave."""

import numpy as np

from bspm.dsp import bidirectional as bi
from bspm.dsp.bidirectional import FilteredWave, n_samples
from bspm.model.arrays import Floats
from bspm.model.errors import AnalysisError
from bspm.model.settings.late_potentials import LatePotentialSettings

_QUIET_MS = 20.0  # the length of the windows that give the thresholds
_NOISE_MS = 40.0  # and of the one whose noise is reported
_TP_REACH_MS = 100.0  # before the P wave: where quiet is sought
_HOLD_MS = 5.0  # how long the magnitude must stay under the threshold
_MOST_PR_OVER_TP = 3.0  # a short PR segment has no quiet stretch, and its threshold would cut the wave short


def filtered_p_wave(
    xyz_uv: Floats,
    rate_hz: float,
    *,
    p_ms: tuple[float, float],
    qrs_onset_ms: float,
    settings: LatePotentialSettings,
) -> FilteredWave:
    """`p_ms` are the unfiltered limits. The backward pass starts at the QRS onset, to escape its ringing."""
    uv = xyz_uv[:, : int(qrs_onset_ms * rate_hz / 1000)]
    first, last = (round(time_ms * rate_hz / 1000) for time_ms in p_ms)
    last = min(last, uv.shape[1])
    quarter, length = (last - first) // 4, n_samples(_QUIET_MS, rate_hz)
    if first < length // 2 or quarter < 2:
        raise AnalysisError("The averaged beat starts too late for the P wave's noise: raise before_ms.")
    split, middle = (first + last) // 2, slice(first + quarter, last - quarter)
    filtered = bi.filter_inward(uv, rate_hz, split, settings)
    magnitude = np.linalg.norm(filtered, axis=0)
    noise = slice(max(0, first - n_samples(_TP_REACH_MS, rate_hz)), first)
    after = bi.quietest(magnitude, slice(middle.stop, None), length)
    before_uv = bi.segment_threshold_uv(magnitude, noise, length)
    after_uv = min(bi.threshold_uv(magnitude[after]), _MOST_PR_OVER_TP * before_uv)
    mean = bi.running_mean(magnitude, rate_hz)
    if mean[middle].max() < bi.LEAST_HEIGHT * before_uv:
        raise AnalysisError("The filtered P wave is lost in the noise: average more beats.")
    high = middle.start + np.flatnonzero(mean[middle] >= before_uv)
    onset = bi.find_onset(mean, rate_hz, high[0], before_uv, hold_ms=_HOLD_MS)
    end = bi.find_end(mean, rate_hz, high[-1], after_uv, hold_ms=_HOLD_MS)
    if end >= len(mean) - 1:
        end = middle.stop + float(mean[middle.stop :].argmin())
    step_ms = 1000 / rate_hz
    onset_ms, offset_ms = bi.overruled(
        (onset * step_ms, end * step_ms), "p", settings, (len(mean) - 1) * step_ms
    )
    noise_end_ms = max(onset * step_ms - _HOLD_MS, length // 2 * step_ms)
    noise_ms = (max(0.0, noise_end_ms - _NOISE_MS), noise_end_ms)
    return FilteredWave(
        filtered_uv=filtered,
        rate_hz=rate_hz,
        onset_ms=onset_ms,
        offset_ms=offset_ms,
        split_ms=split * step_ms,
        threshold_uv=after_uv,
        noise_uv=bi.rms(magnitude, rate_hz, *noise_ms),
        noise_span_ms=noise_ms,
    )
