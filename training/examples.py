"""The delineator's training examples: marked beats from LUDB and QTDB, and drawn ones for extreme rates."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import wfdb

from bspm.dsp.delineation.neighbours import typical_beats, windows
from bspm.dsp.marks import marked_waves
from bspm.dsp.quadratic_spline import RATE_HZ, smoothed

OFFSETS = np.arange(-240, 361)  # samples at 250 Hz: room for the window to be squeezed
ABSENT = np.inf  # as a point's place; NaN is a point that nobody marked
MIXED_LEADS = 6  # for each LUDB record


class Examples(NamedTuple):
    own: np.ndarray  # beats x OFFSETS
    typical: np.ndarray
    points: np.ndarray  # beats x LEARNED, in samples from the beat


def joined(parts) -> Examples:
    return Examples(*map(np.concatenate, zip(*parts, strict=True)))


def ludb(stem: Path, rng: np.random.Generator) -> Iterator[Examples]:
    """Each lead with its marks, and sums of two leads with the mean of theirs, as a torso's leads are."""
    record = wfdb.rdrecord(str(stem))
    uv = record.p_signal.T
    marked = [_marked_beats(stem, lead, record.fs) for lead in record.sig_name]
    for lead, (beats, points) in zip(uv, marked, strict=True):
        if len(beats):
            yield _cut(lead, record.fs, beats, points)
    for _ in range(MIXED_LEADS):
        a, b = rng.choice(len(uv), 2, replace=False)
        (beats, first), (others, second) = marked[a], marked[b]
        if len(beats) == len(others) > 0 and np.abs(beats - others).max() < 0.1 * record.fs:
            points = np.where(np.isinf(first) == np.isinf(second), (first + second) / 2, np.nan)
            points[:, [1, 6]] = np.where(np.isinf(points[:, [1, 6]]), ABSENT, np.nan)  # the peaks move
            yield _cut(uv[a] + rng.choice([-1, 1]) * rng.uniform(0.4, 1) * uv[b], record.fs, beats, points)


def qtdb(stem: Path) -> Iterator[Examples]:
    """Both leads, and their sum and difference, with the marks that they share."""
    record = wfdb.rdrecord(str(stem))
    beats, points = _marked_beats(stem, "q1c", record.fs)
    first, second = np.nan_to_num(record.p_signal.T)
    for lead in (first, second):
        yield _cut(lead, record.fs, beats, points)
    points[:, [1, 6]] = np.where(np.isinf(points[:, [1, 6]]), ABSENT, np.nan)  # the peaks move
    for lead in (first + 0.6 * second, first - 0.6 * second):
        yield Examples(*(part[::2] for part in _cut(lead, record.fs, beats, points)))


def drawn(rng: np.random.Generator) -> Examples:
    """A train of bell-shaped waves at 30 to 220 beats a minute."""
    rr = 60 / np.exp(rng.uniform(np.log(30), np.log(220)))
    beats = 1 + np.cumsum(rr * (1 + rng.uniform(0, 0.05) * rng.normal(size=14)))
    times = np.arange(0, beats[-1] + 1.5, 1 / RATE_HZ)
    pace, half_qrs = min(np.sqrt(rr), 1.25), rng.uniform(0.025, 0.05 if rr < 0.45 else 0.09)
    half_p = rng.uniform(0.04, 0.06) * min(pace, 1)
    p_peak = -half_qrs - half_p - rng.uniform(0.015, 0.09) * pace**2
    t_offset = rng.uniform(0.3, 0.42) * pace + max(half_qrs - 0.05, 0)
    t_rise, t_fall = (t_offset - half_qrs) * rng.uniform(0.25, 0.55), t_offset * rng.uniform(0.22, 0.35)
    t_peak = t_offset - t_fall
    has_p, has_q, has_s, has_t = rng.random(4) > [0.2, 0.2, 0.2, 0.12]
    signs = rng.choice([-1, 1], 2, p=[0.3, 0.7])
    waves = [
        (p_peak, half_p, half_p, has_p * signs[0] * rng.uniform(0.04, 0.25)),
        (-0.6 * half_qrs, 0.4 * half_qrs, 0.4 * half_qrs, -rng.uniform(0.03, 0.25) * has_q),
        (0, 0.6 * half_qrs, 0.6 * half_qrs, 1),
        (0.55 * half_qrs, 0.45 * half_qrs, 0.45 * half_qrs, -rng.uniform(0.05, 0.8) * has_s),
        (t_peak, t_rise, t_fall, has_t * signs[1] * np.exp(rng.uniform(np.log(0.1), np.log(2)))),
    ]
    uv, bell = np.zeros_like(times), rng.random() < 0.6
    for peak, rise, fall, height in waves:
        away = times - beats[:, None] - peak
        away /= np.where(away < 0, rise, fall)
        shape = np.exp(-2.7 * away**2) if bell else np.abs(np.cos(np.pi / 2 * np.clip(away, -1, 1))) ** 1.5
        uv += height * shape.sum(axis=0)
    p = [p_peak - half_p, p_peak, p_peak + half_p] if has_p else [ABSENT] * 3
    t = [max(t_peak - t_rise, half_qrs), t_peak, t_offset] if has_t else [ABSENT] * 3
    qrs = [-half_qrs * (1 if has_q else 0.65), half_qrs * (1 if has_s else 0.65)]
    points = beats[:, None] + [*p, *qrs, *t]
    return Examples(*(part[6:8] for part in _cut(uv, RATE_HZ, beats * RATE_HZ, points * RATE_HZ)))


def _marked_beats(stem: Path, extension: str, rate_hz: float) -> tuple[np.ndarray, np.ndarray]:
    """The middle of each marked complex, and beats x LEARNED."""
    marks = wfdb.rdann(str(stem), extension)
    waves = marked_waves(marks.sample, marks.symbol)
    peaks = waves["qrs"][:, 1]
    points = np.full((len(peaks), 8), ABSENT)
    points[:, 3:5] = waves["qrs"][:, [0, 2]]
    for wave in waves["p"]:
        beat = np.searchsorted(peaks, wave[1])
        if beat < len(peaks) and peaks[beat] - wave[1] < 0.45 * rate_hz:
            points[beat, :3] = wave
    for wave in waves["t"]:
        beat = np.searchsorted(peaks, wave[1]) - 1
        if beat >= 0 and wave[1] - peaks[beat] < 0.65 * rate_hz:
            points[beat, 5:] = wave
    # The marks start and stop at a complex, so the outer waves there are unknown rather than absent.
    if len(waves["p"]):
        points[:1, :3] = np.where(np.isinf(points[:1, :3]), np.nan, points[:1, :3])
    points[-1:, 5:] = np.where(np.isinf(points[-1:, 5:]), np.nan, points[-1:, 5:])
    middles = points[:, 3:5].mean(axis=1)
    return np.where(np.isnan(middles), peaks, (middles + peaks) / 2), points


def _cut(uv: np.ndarray, rate_hz: float, beats: np.ndarray, points: np.ndarray) -> Examples:
    signal = smoothed(uv[None], rate_hz, RATE_HZ)
    centres = np.rint(beats * RATE_HZ / rate_hz).astype(int)
    typical = typical_beats(signal, centres, np.arange(len(centres)), OFFSETS)
    return Examples(
        windows(signal, centres, OFFSETS)[0], typical[0], points * RATE_HZ / rate_hz - centres[:, None]
    )
