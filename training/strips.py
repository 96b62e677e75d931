"""The detector's training examples: strips of marked or drawn ECG, changed at random.

The electrode-motion record of the noise stress test is never used, so that test stays a fair one.
"""

from typing import NamedTuple

import numpy as np
from scipy.signal import butter, lfilter, sosfilt


class Strip(NamedTuple):
    uv: np.ndarray  # leads x samples
    rate_hz: float
    beats: np.ndarray  # in samples
    known: np.ndarray  # for each sample, whether the beats there are marked


def cut(record: Strip, unusual: np.ndarray, rng: np.random.Generator) -> Strip:
    """A stretch of some leads, more often than by chance around an `unusual` beat."""
    seconds = rng.choice([0.4 * 7.5 ** rng.random(), rng.uniform(3, 10), 40], p=[0.18, 0.2, 0.62])
    n = min(round(seconds * record.rate_hz), record.uv.shape[1])
    middle = rng.choice(unusual) if len(unusual) and rng.random() < 0.4 else rng.integers(record.uv.shape[1])
    return _some_leads(record, int(np.clip(middle - rng.integers(n), 0, record.uv.shape[1] - n)), n, rng)


def one_beat(record: Strip, rng: np.random.Generator) -> Strip:
    """As a file of an averaged beat holds it, of a person or of a dog."""
    before, after = rng.uniform(0.08, 0.4) * record.rate_hz, rng.uniform(0.25, 0.6) * record.rate_hz
    start = int(np.clip(rng.choice(record.beats) - before, 0, record.uv.shape[1] - before - after))
    strip = _some_leads(record, start, int(before + after), rng)
    pace = rng.choice([rng.uniform(0.7, 1.2), rng.uniform(1.2, 2.2) if len(strip.beats) < 4 else 1])
    return strip._replace(rate_hz=strip.rate_hz * pace)


def _some_leads(record: Strip, start: int, n: int, rng: np.random.Generator) -> Strip:
    count = min(rng.choice([1, 2, 3, 6], p=[0.6, 0.3, 0.05, 0.05]), len(record.uv))
    uv = record.uv[:, start : start + n]
    if len(uv) > 2 and rng.random() < 0.25:  # principal components, as a many-lead analysis hands over
        uv = uv * rng.lognormal(0, 0.4, (len(uv), 1))
        slopes = np.diff(uv)
        uv = np.linalg.eigh(slopes @ slopes.T)[1].T[-rng.integers(3, 7) :] @ uv
    elif rng.random() < 0.3:
        uv = rng.normal(size=(count, len(uv))) @ uv
    else:
        uv = uv[rng.choice(len(uv), count, replace=False)]
    beats = record.beats - start
    beats = beats[(beats > -record.rate_hz) & (beats < n + record.rate_hz)]
    return Strip(uv - uv[:, :1], record.rate_hz, beats, record.known[start : start + n].copy())


def drawn(rng: np.random.Generator) -> Strip:
    """Bell-shaped waves at 25 to 240 a minute, with ectopics, fibrillation, flutter or block."""
    rate_hz, seconds, rr = 250.0, 25, 60 / np.exp(rng.uniform(np.log(25), np.log(240)))
    rhythm = rng.choice(["sinus", "fibrillation", "flutter", "block"], p=[0.6, 0.15, 0.1, 0.15])
    intervals = rr * np.exp(
        rng.normal(size=110) * (0.25 if rhythm == "fibrillation" else rng.uniform(0, 0.05))
    )
    ectopic = rng.random(110) < rng.choice([0, 0, 0.1, 0.4])
    early = ectopic * rng.uniform(0.1, 0.45) * rr
    beats = np.cumsum(np.maximum(intervals - early + np.roll(early, 1), 0.25)) - rng.uniform(0, rr)
    ectopic, beats = ectopic[beats < seconds + 1], beats[beats < seconds + 1]
    times = np.arange(0, seconds, 1 / rate_hz)
    uv, pace = np.zeros((3, len(times))), min(np.sqrt(rr), 1.25)
    pointed, bare = rng.random(2) < [0.15, 0.35]  # as test generators draw them

    def add(at: np.ndarray, width: float, height: float) -> None:
        near = np.rint(at[:, None] * rate_hz).astype(int) + np.arange(-75, 76)
        inside = (near >= 0) & (near < len(times))
        away = (near / rate_hz - at[:, None]) / width
        away *= np.exp(np.sign(away) * rng.normal(0, 0.15))
        bells = np.maximum(1 - np.abs(away) / 2.3, 0) if pointed else np.exp(-0.5 * away**2)
        uv[:] += height * rng.normal(1, 0.4, (3, 1)) * np.bincount(near[inside], bells[inside], len(times))

    for at, wide, size in [
        (beats[~ectopic], rng.random() < 0.4, 1),
        (beats[ectopic], True, rng.lognormal(0.3, 0.6)),
    ]:
        width = rng.uniform(0.015, 0.022 if rr < 0.35 else 0.046) if wide else rng.uniform(0.004, 0.015)
        size *= rng.choice([-1, 1])
        has_q, has_s, has_t = rng.random(3) < [0.6, 0.6, 0.35 if bare else 1]
        add(at - 2.2 * width, width, -size * has_q * rng.uniform(0, 0.25))
        add(at, width, size)
        add(at + 2.2 * width, width, -size * has_s * rng.uniform(0, 0.9))
        t_height = size * rng.choice([-1, 1]) * np.exp(rng.uniform(np.log(0.1), np.log(1.2 if wide else 3.5)))
        t_width = max(rng.uniform(0.03, 0.065) * pace, 1.8 * width)
        add(at + rng.uniform(0.22, 0.32) * pace + width, t_width, has_t * t_height)
    p_waves = {
        "sinus": beats[~ectopic] - rng.uniform(0.12, 0.26) * min(pace, 1),
        "fibrillation": np.cumsum(rng.uniform(0.11, 0.2, 230)),
        "flutter": np.arange(0, seconds, rng.uniform(0.18, 0.26)),
        "block": np.arange(0, seconds, rng.uniform(0.5, 0.9)),
    }[rhythm]
    add(p_waves, rng.uniform(0.016, 0.03), 0 if bare else rng.uniform(0, 0.25))
    uv += (rng.random() < 0.6) * rng.lognormal(-6, 1.5) * rng.normal(size=uv.shape)
    return Strip(uv, rate_hz, beats * rate_hz, np.ones(len(times), bool))


def varied(strip: Strip, recorded: np.ndarray, rng: np.random.Generator) -> Strip:
    """`recorded` holds baseline wander and muscle noise, each of unit RMS."""
    uv, rate_hz, beats, known = strip
    times = np.arange(uv.shape[1])
    size = np.ptp(uv - lfilter([0.05], [1, -0.95], uv), axis=1, keepdims=True) * 0.7 + 1e-9
    if len(beats) > 1 and rng.random() < 0.5:
        uv, beats = _reshaped(uv, rate_hz, beats, rng)
    if rng.random() < 0.15:  # the size drifts or jumps
        knots = np.sort(rng.uniform(0, len(times), 6))
        slopes = np.diff(uv, prepend=uv[:, :1]) * np.exp(np.interp(times, knots, rng.normal(0, 0.7, 6)))
        uv = lfilter([1], [1, -0.998], slopes)
    if rng.random() < 0.1:  # pacing spikes, as a slow amplifier leaves them
        for lead_s in rng.permutation([rng.uniform(0.03, 0.09), rng.uniform(0.14, 0.3)])[
            : rng.integers(1, 3)
        ]:
            at = np.rint(beats - lead_s * rate_hz).astype(int)
            pulses = np.bincount(at[(at >= 0) & (at < len(times))], minlength=len(times))
            pulse = np.exp(
                -0.5 * ((np.arange(-5, 6) - rng.random()) / rate_hz / rng.uniform(0.001, 0.003)) ** 2
            )
            uv = uv + size * rng.normal(0, 1.5, size.shape) * np.convolve(pulses, pulse, "same")
    empty = rng.random() < 0.09
    if empty:
        uv, beats = 0 * uv, beats[:0]
    if empty or rng.random() < 0.55:
        uv = uv + size * _noise(uv.shape, rate_hz, recorded, rng)
    if empty and rng.random() < 0.15:  # a converter that only flickers in its last bit
        uv = np.rint(rng.normal(0, rng.uniform(0.19, 0.4), uv.shape))
    if rng.random() < 0.1:  # a drifting offset
        uv = uv + size * rng.lognormal(0, 1.5) * rng.normal(size=size.shape) * times / rate_hz
    if len(uv) > 1 and rng.random() < 0.1:
        uv[0] = size[0] * _noise(uv.shape, rate_hz, recorded, rng)[0]
    if rng.random() < 0.08:
        start, stop = np.sort(rng.integers(len(times), size=2))
        lost = slice(None) if rng.random() < 0.5 else slice(1)
        uv[lost, start:stop] = np.nan if rng.random() < 0.5 else uv[lost, start : start + 1]
        if len(uv[lost]) == len(uv):
            for edge in (start, stop):
                known[max(edge - 20, 0) : edge + 20] = False
            beats = beats[(beats < start) | (beats > stop)]
    pace = np.exp(rng.normal(0, 0.13))
    if rng.random() < 0.06 and (np.diff(beats) > 0.6 * rate_hz).all():  # an animal's heart
        pace = rng.uniform(1.3, 2.2)
    return Strip(uv, rate_hz * pace, beats, known)


def _reshaped(uv: np.ndarray, rate_hz: float, beats: np.ndarray, rng: np.random.Generator):
    """Taller P or T waves, beats of another size, or beats taken out with their P wave left behind."""
    times = np.arange(uv.shape[1])
    place = np.clip(np.searchsorted(beats, times + 0.09 * rate_hz) - 1, 0, len(beats) - 1)
    since, until = (times - beats[place]) / rate_hz, (np.append(beats, np.inf)[place + 1] - times) / rate_hz
    between = np.clip((since - 0.11) / 0.05, 0, 1) * np.clip((until - 0.09) / 0.04, 0, 1)
    whole = np.clip((since + 0.09) / 0.02, 0, 1) * np.clip((until - 0.09) / 0.02, 0, 1)
    slopes, choice = np.diff(uv, prepend=uv[:, :1]), rng.random()
    if choice < 0.4:
        slow = np.array([np.convolve(row, np.hanning(13) / 6, "same") for row in slopes])
        slopes = slopes + rng.uniform(0.5, 3) * between * slow
    elif choice < 0.7:
        changed = rng.random(len(beats)) < rng.uniform(0.05, 0.5)
        slopes = slopes * (1 + (rng.lognormal(0, 0.7) - 1) * changed[place] * whole)
    else:
        gone = np.repeat(rng.random(len(beats)) < 0.25, rng.choice([1, 1, 4]))[: len(beats)]
        slopes = slopes * (1 - gone[place] * whole * np.clip((0.55 - since) / 0.05, 0, 1))
        beats = beats[~gone]
    return lfilter([1], [1, -0.998], slopes), beats


def _noise(
    shape: tuple[int, ...], rate_hz: float, recorded: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """One or two kinds, steady or in bursts, relative to a beat of unit height."""
    total, times = np.zeros(shape), np.arange(shape[1])
    for kind in rng.choice(7, rng.integers(1, 3), p=[0.08, 0.2, 0.08, 0.08, 0.3, 0.14, 0.12]):
        white = rng.normal(size=shape)
        if kind < 2:
            starts = rng.integers(recorded.shape[1] - shape[1], size=(shape[0], 1))
            noise = (0.4, 0.12)[kind] * recorded[kind, starts + times]
        elif kind == 2:
            noise = 0.06 * white
        elif kind == 3:
            hum_hz = rng.choice([rng.uniform(48, 62), 0.5 * 80 ** rng.random()])
            noise = (
                0.1 * np.sin(2 * np.pi * hum_hz * times / rate_hz + white[:, :1])
                + rng.choice([0, 0.003]) * white
            )
        elif kind == 4:  # a moving electrode: uneven jerks through a low-pass
            jerks = white * (rng.random(shape[1]) < rng.uniform(3, 30) / rate_hz) + 0.03 * rng.normal(
                size=shape
            )
            low = butter(2, rng.uniform(4, 16), fs=rate_hz, output="sos")
            noise = sosfilt(low, lfilter([1], [1, -rng.uniform(0.9, 0.99)], jerks))
            noise *= 0.25 / (noise.std() + 1e-9)
        elif kind == 5:  # from pink to a random walk, at times with a rhythm as in an EEG
            hz = np.maximum(np.fft.rfftfreq(shape[1], 1 / rate_hz), 1)
            rhythm = rng.choice([0, 4]) * np.exp(-(((hz - rng.uniform(6, 20)) / rng.uniform(0.7, 3)) ** 2))
            noise = np.fft.irfft(np.fft.rfft(white) * (1 + rhythm) / hz ** rng.uniform(0.4, 1.4), shape[1])
            noise *= 0.1 / noise.std()
        else:  # a loose contact: rare steps that decay
            steps = white * (rng.random(shape) < rng.uniform(0.1, 1) / rate_hz)
            low = butter(2, rng.uniform(10, 60), fs=rate_hz, output="sos")
            noise = 0.7 * sosfilt(low, lfilter([1], [1, -rng.uniform(0.9, 0.998)], steps)) + 0.002 * white
        if rng.random() < 0.4:
            knots = np.arange(0, shape[1] + rate_hz, rate_hz * rng.uniform(0.3, 4))
            noise *= np.interp(times, knots, rng.lognormal(-0.5, 0.9, len(knots)).clip(max=2.5))
        total += noise * rng.lognormal(-0.2, 0.5) * rng.lognormal(0, 0.4, (shape[0], 1))
    return total
