"""Heart rate variability in time and frequency, as defined by the ESC/NASPE Task Force of 1996.

The measures in time use measured intervals alone, since interpolated ones are smoother than a heart. The
spectrum needs an unbroken series, and uses both.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bspm.dsp.rr_artefacts import Intervals
from bspm.model.arrays import Floats, Result


class Band(NamedTuple):
    low_hz: float
    high_hz: float
    needs_s: float  # without a break


# LF and HF need the Task Force's two minutes and one; VLF needs one period of its lowest frequency.
BANDS = {"vlf": Band(0.0033, 0.04, 303), "lf": Band(0.04, 0.15, 120), "hf": Band(0.15, 0.4, 60)}
MEASURES = {
    "mean_nn_ms": ("Mean NN", "ms"),
    "sdnn_ms": ("SDNN", "ms"),
    "rmssd_ms": ("RMSSD", "ms"),
    "pnn50_percent": ("pNN50", "%"),
    "sdann_ms": ("SDANN", "ms"),
    **{f"{name}_ms2": (f"{name.upper()} power", "ms²") for name in BANDS},
    "lf_hf_ratio": ("LF/HF", ""),
}
"""Titles and units."""

_LEAST_INTERVALS = 10
_NN50_MS = 50 + 1e-6  # a step of exactly 50 ms does not count, however it was rounded
_SDANN_S = 300
_SDANN_FILLED = 0.8  # the share of five minutes that its intervals must cover
_RESAMPLED_HZ = 4
_WINDOW_S = 120  # Welch's window for LF and HF: longer ones leave more of a short recording in their tapers
_VLF_WINDOW_S = 600
_SPECTRUM_POINTS = 8192


@dataclass(frozen=True, eq=False, kw_only=True)
class Variability(Result):
    """Each of `MEASURES` is either in `values`, or in `absent` with the reason."""

    values: Mapping[str, float]
    absent: Mapping[str, str]
    frequencies_hz: Floats = field(repr=False)  # of the bands that were measured
    density_ms2_per_hz: Floats = field(repr=False)


def variability(intervals: Intervals) -> Variability:
    found = _in_time(intervals)
    frequencies: list[Floats] = [np.empty(0)]
    densities: list[Floats] = [np.empty(0)]
    stretches = _resampled(intervals)
    longest_s = max(map(len, stretches), default=0) / _RESAMPLED_HZ
    for name, band in BANDS.items():
        if longest_s < band.needs_s:
            found[f"{name}_ms2"] = (
                f"needs {band.needs_s:g} s of beats without a break, but the longest stretch has "
                f"{int(longest_s)} s"
            )
            continue
        hz, density = _band_spectrum(stretches, band, _VLF_WINDOW_S if name == "vlf" else _WINDOW_S)
        found[f"{name}_ms2"] = float(density.sum() * _RESAMPLED_HZ / _SPECTRUM_POINTS)
        frequencies.append(hz)
        densities.append(density)
    found["lf_hf_ratio"] = _ratio(found["lf_ms2"], found["hf_ms2"])
    return Variability(
        values={name: value for name, value in found.items() if not isinstance(value, str)},
        absent={name: value for name, value in found.items() if isinstance(value, str)},
        frequencies_hz=np.concatenate(frequencies),
        density_ms2_per_hz=np.concatenate(densities),
    )


def unmeasured(reason: str) -> Variability:
    """Every measure absent, for one reason."""
    return Variability(
        values={},
        absent=dict.fromkeys(MEASURES, reason),
        frequencies_hz=np.empty(0),
        density_ms2_per_hz=np.empty(0),
    )


def running_mean(intervals: Intervals, width: int) -> Floats:
    """The mean of the `width` intervals around each one, of fewer near a break."""
    place = np.arange(len(intervals.rr_ms))
    start = np.maximum(place - width // 2, np.searchsorted(intervals.stretch, intervals.stretch, "left"))
    stop = np.minimum(place + width // 2 + 1, np.searchsorted(intervals.stretch, intervals.stretch, "right"))
    sums = np.concatenate([[0], np.cumsum(intervals.rr_ms)])
    return (sums[stop] - sums[start]) / (stop - start)


def _in_time(intervals: Intervals) -> dict[str, float | str]:
    nn_ms = intervals.rr_ms[~intervals.interpolated]
    steps_ms = np.diff(intervals.rr_ms)[intervals.paired]
    few = f"needs {_LEAST_INTERVALS} normal intervals, but has {len(nn_ms)}"
    few_steps = f"needs {_LEAST_INTERVALS} pairs of successive normal intervals, but has {len(steps_ms)}"
    enough, enough_steps = len(nn_ms) >= _LEAST_INTERVALS, len(steps_ms) >= _LEAST_INTERVALS
    return {
        "mean_nn_ms": float(nn_ms.mean()) if len(nn_ms) else "needs two successive normal beats",
        "sdnn_ms": float(nn_ms.std(ddof=1)) if enough else few,
        "rmssd_ms": float(np.sqrt(np.mean(steps_ms**2))) if enough_steps else few_steps,
        "pnn50_percent": float(100 * np.mean(np.abs(steps_ms) > _NN50_MS)) if enough_steps else few_steps,
        "sdann_ms": _sdann(intervals),
    }


def _sdann(intervals: Intervals) -> float | str:
    part = ((intervals.times_s - intervals.times_s[:1]) // _SDANN_S).astype(int)
    filled = np.bincount(part, intervals.rr_ms) >= _SDANN_FILLED * _SDANN_S * 1000
    counts = np.bincount(part, ~intervals.interpolated)
    sums = np.bincount(part, intervals.rr_ms * ~intervals.interpolated)
    filled &= counts >= _LEAST_INTERVALS
    if filled.sum() < 2:
        return f"needs two stretches of five minutes, but has {filled.sum()}"
    return float(np.std(sums[filled] / counts[filled], ddof=1))


def _resampled(intervals: Intervals) -> list[Floats]:
    """Each stretch of the series at an even rate."""
    from scipy.interpolate import CubicSpline

    edges = np.flatnonzero(np.diff(intervals.stretch)) + 1
    return [
        CubicSpline(times, rr_ms)(np.arange(times[0], times[-1], 1 / _RESAMPLED_HZ))
        for times, rr_ms in zip(
            np.split(intervals.times_s, edges), np.split(intervals.rr_ms, edges), strict=True
        )
        if len(times) > 1
    ]


def _band_spectrum(stretches: list[Floats], band: Band, window_s: float) -> tuple[Floats, Floats]:
    """Welch's mean of detrended Hann windows, which overlap by half or more so as to reach both ends."""
    hz = np.fft.rfftfreq(_SPECTRUM_POINTS, 1 / _RESAMPLED_HZ)
    inside = (hz >= band.low_hz) & (hz < band.high_hz)
    densities, weights = [], []
    for series in stretches:
        if len(series) < band.needs_s * _RESAMPLED_HZ:
            continue
        width = min(len(series), int(window_s * _RESAMPLED_HZ))
        taper, place = np.hanning(width), np.arange(width)
        count = int(np.ceil(2 * (len(series) - width) / width)) + 1
        for start in np.linspace(0, len(series) - width, count).astype(int):
            part = series[start : start + width]
            part = part - np.polyval(np.polyfit(place, part, 1), place)
            power = np.abs(np.fft.rfft(part * taper, _SPECTRUM_POINTS)[inside]) ** 2
            densities.append(2 * power / (_RESAMPLED_HZ * np.sum(taper**2)))
            weights.append(len(series) / count)
    return hz[inside], np.average(densities, axis=0, weights=weights)


def _ratio(lf: float | str, hf: float | str) -> float | str:
    if isinstance(lf, str):
        return lf
    if isinstance(hf, str):
        return hf
    return lf / hf if hf > 1e-6 else "needs some HF power, but the intervals do not vary"
