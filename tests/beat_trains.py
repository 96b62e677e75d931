"""Trains of beats from a formula, so that the true signal is known between the samples too."""

import numpy as np

import bspm

# Centre and width in ms, and the size in µV in each of three leads.
_BUMPS = [
    (-160, 22, [90, 60, -40]),
    (-22, 7, [-120, -60, 150]),
    (0, 10, [1000, 700, -500]),
    (24, 8, [-250, 200, -600]),
    (250, 45, [250, 180, 200]),
]


def beat(times_ms):
    return sum(np.outer(sizes, np.exp(-0.5 * ((times_ms - at) / sd) ** 2)) for at, sd, sizes in _BUMPS)


def train(n_beats, rate_hz, *, rr_s=0.9, seed=0, ectopic=()):
    """Three leads, and the beats' times. An ectopic is early, wide and turned round."""
    times_s = 1 + np.cumsum(rr_s * (1 + np.random.default_rng(seed).normal(0, 0.02, n_beats))) - rr_s
    times_s[list(ectopic)] -= 0.3 * rr_s
    uv = np.zeros((3, round((times_s[-1] + 1.2) * rate_hz)))
    for index, at in enumerate(times_s):
        near = np.arange(round((at - 0.5) * rate_hz), round((at + 0.8) * rate_hz))
        ms = 1000 * (near / rate_hz - at)
        uv[:, near] += -1.3 * beat(ms / 1.6)[::-1] * (ms > -110) if index in ectopic else beat(ms)
    return uv, times_s


def analyse(uv, rate_hz, **sections):
    recording = bspm.Recording.from_array(uv, rate_hz=rate_hz, labels=["X", "Y", "Z"])
    return bspm.analyze(recording, settings=bspm.Settings().changed(**sections))


def error_uv(study, times_s):
    """The template less the true beat."""
    template, averaged = study.template, study.beats.averaged
    lag_ms = 1000 * np.mean((study.beats.times_s - times_s)[averaged])
    return template.uv - beat(template.times_ms - template.fiducial_ms + lag_ms)
