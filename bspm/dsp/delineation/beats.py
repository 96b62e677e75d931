"""The wave points of every beat of a signal."""

import numpy as np
from numpy.typing import ArrayLike

from bspm.dsp.delineation.neighbours import typical_beats, windows
from bspm.dsp.delineation.network import BEFORE, WINDOWS_AT_ONCE
from bspm.dsp.delineation.points import OFFSETS, QRS_LIMITS, Windows, find_points, room_between
from bspm.dsp.delineation.views import components, views
from bspm.dsp.detection.peaks import running_median
from bspm.dsp.quadratic_spline import RATE_HZ, bridged, smoothed
from bspm.dsp.signals import as_leads
from bspm.model.arrays import Floats, Ints
from bspm.model.errors import InputError
from bspm.model.points import POINTS
from bspm.model.settings.waves import WaveSettings

_OFF_CENTRE = 5  # samples at 250 Hz
_FEWEST_INTERVALS, _RHYTHM_REACH = 5, 12
# The median change of the interval in a paced, a sinus and a fibrillating heart, and what each says of P.
_UNREST, _P_LOG_ODDS = (0.003, 0.008, 0.06, 0.16), (-3, 1.5, 1.5, -4)
_P, _QRS, _T = slice(0, 3), slice(3, 8), slice(8, 11)  # of POINTS


def delineate(
    uv: ArrayLike, rate_hz: float, beats: ArrayLike, *, settings: WaveSettings | None = None
) -> dict[str, Floats]:
    """For each of the eleven points, its fractional sample in each beat; NaN where it is absent.

    `uv` is one lead, or leads x samples for limits common to them. `beats` holds a sample inside each QRS.
    The points do not depend on the signal's sign, so `r_peak` is the main deflection, up or down.
    """
    leads = as_leads(uv, rate_hz)
    samples, given = np.unique(_checked(beats, leads.shape[1]), return_inverse=True)
    points: Floats = np.empty((0, len(POINTS)))
    if len(samples):
        points = _in_samples(leads, float(rate_hz), samples, settings or WaveSettings())
        _part_neighbours(points)
    return {name: points[given, column] for column, name in enumerate(POINTS)}


def _checked(beats: ArrayLike, n_samples: int) -> Floats:
    samples = np.atleast_1d(beats)
    if samples.ndim > 1 or samples.dtype.kind not in "fiu":
        raise InputError("The beats must be a list of sample numbers, as detect_beats gives them.")
    outside = samples[~((samples >= 0) & (samples < n_samples))]
    if len(outside):
        raise InputError(f"A beat is at sample {outside[0]}, but the signal has {n_samples} samples.")
    return samples.astype(float)


def _in_samples(leads: Floats, rate_hz: float, beats: Floats, settings: WaveSettings) -> Floats:
    signal, step = smoothed(leads, rate_hz, RATE_HZ), rate_hz / RATE_HZ
    known = np.pad(np.isfinite(signal[:, 1:] + signal[:, :-1]).any(axis=0), 1)
    signal = components(bridged(signal))
    seen, centres = views(signal), np.minimum(np.rint(beats / step).astype(int), signal.shape[1] - 2)
    points, p_prior = np.empty((len(beats), len(POINTS))), _p_prior(beats)

    def look_at(indices: Ints) -> None:
        intervals, count = np.diff(centres, prepend=-np.inf, append=np.inf), WINDOWS_AT_ONCE // len(seen[0])
        for first in range(0, len(indices), count):
            chosen = indices[first : first + count]
            around = Windows(
                own=windows(signal, centres[chosen], OFFSETS),
                typical=typical_beats(signal, centres, chosen, OFFSETS),
                known=windows(known, centres[chosen] + 1, OFFSETS[:-1]),
                room=room_between(intervals[chosen], intervals[chosen + 1]),
                p_prior=p_prior[chosen],
            )
            points[chosen] = find_points(around, seen, settings) + centres[chosen, None] - BEFORE

    look_at(np.arange(len(beats)))
    # A beat that was marked near one end of a wide complex gets a second look, from its middle.
    middles = points[:, QRS_LIMITS].mean(axis=1)
    off_centre = np.flatnonzero(np.abs(middles - centres) > _OFF_CENTRE)
    centres[off_centre] = np.rint(middles[off_centre])
    look_at(off_centre)
    return np.clip(points * step, 0, leads.shape[1] - 1)


def _p_prior(beats: Floats) -> Floats:
    """Log odds. A sinus rhythm, also in bigeminy, has P waves; fibrillation has none, and pacing seldom."""
    intervals = np.diff(beats)
    if len(intervals) < _FEWEST_INTERVALS:
        return np.zeros(len(beats))
    changes = [np.abs(np.log(intervals / np.roll(intervals, lag))) + 1e-3 for lag in (1, 2)]
    unrest = running_median(np.array(changes), _RHYTHM_REACH).min(axis=0)
    return np.interp(np.log(np.append(unrest[0], unrest)), np.log(_UNREST), _P_LOG_ODDS)


def _part_neighbours(points: Floats) -> None:
    """Keep the order from beat to beat: a T and a P that overlap meet halfway, and yield to a QRS."""
    earlier, later = points[:-1], points[1:]
    qrs_end, qrs_start = np.fmax.reduce(earlier[:, _QRS], axis=1), np.fmin.reduce(later[:, _QRS], axis=1)
    (_, t_peak, t_end), (p_start, p_peak, _) = earlier[:, _T].T, later[:, _P].T  # views, changed in place
    earlier[t_peak >= qrs_start, _T] = np.nan
    later[p_peak <= np.fmax(t_peak, qrs_end), _P] = np.nan
    overlap = t_end > p_start
    t_end[overlap] = p_start[overlap] = np.clip((t_end + p_start) / 2, t_peak, p_peak)[overlap]
    np.minimum(t_end, np.fmin(p_peak, qrs_start), out=t_end, where=np.isfinite(qrs_start))
    np.maximum(p_start, np.fmax(t_peak, qrs_end), out=p_start, where=np.isfinite(qrs_end))
