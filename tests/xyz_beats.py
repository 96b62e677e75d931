"""X, Y and Z with known answers, and studies of named leads."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from tests.maps.known import study_of

ONSET_MS = 200.0


def beat(parts=((90, 100),), *, rate_hz=1000, noise_uv=0.2, seed=0, length_ms=700):
    """A slow QRS and T wave under a vector that spins at 120 Hz, whose length the band-pass keeps.

    `parts` are (ms, µV) of that length, one after another from `ONSET_MS`. `noise_uv` is each lead's.
    """
    times_ms = np.arange(round(length_ms * rate_hz / 1000)) * 1000 / rate_hz
    ends_ms = ONSET_MS + np.cumsum([0, *(ms for ms, _ in parts)])
    length = np.array([0, *(uv for _, uv in parts), 0])[np.searchsorted(ends_ms, times_ms, side="right")]
    phase = 2 * np.pi * 0.12 * times_ms
    slow = 1000 * np.exp(-(((times_ms - ONSET_MS - 40) / 14) ** 2)) + 250 * np.exp(
        -(((times_ms - 520) / 50) ** 2)
    )
    noise = np.random.default_rng(seed).normal(0, noise_uv * np.sqrt(rate_hz / 1000), (3, len(times_ms)))
    return (
        length * np.array([np.cos(phase), np.sin(phase), 0 * phase]) + np.outer([0.3, 0.2, 0.1], slow) + noise
    )


def burst(n_samples, start_ms, *, size_uv=15, width_ms=40, rate_hz=1000):
    """Escalona's: 50, 70 and 90 Hz on X, Y and Z."""
    times_ms = np.arange(n_samples) * 1000 / rate_hz - start_ms
    inside = (times_ms >= 0) & (times_ms < width_ms)
    return size_uv * np.sin(2 * np.pi * np.array([[0.05], [0.07], [0.09]]) * times_ms) * inside


def study_with(uv, labels=("X", "Y", "Z"), **options):
    """A study of these leads, without a layout."""
    return replace(
        study_of(np.asarray(uv, float), SimpleNamespace(labels=tuple(labels)), **options), layout=None
    )


def changed(study, /, **sections):
    return replace(study, settings=study.settings.changed(**sections))
