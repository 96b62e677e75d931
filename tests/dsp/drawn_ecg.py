"""An ECG of bell-shaped waves, whose beats and waves are known."""

import numpy as np


def beat_times(bpm=70, seconds=20, *, irregular=0.0, first_s=0.5, seed=0):
    steps = 60 / bpm * np.exp(irregular * np.random.default_rng(seed).normal(size=400))
    times = first_s + np.concatenate([[0], np.cumsum(np.maximum(steps, 0.27))])
    return times[times < seconds - 0.4]


def waves(bpm=70, *, p_uv=150, t_uv=300, qrs_sd_s=0.01):
    """For each wave: its peak from the R peak and its SD, in seconds, and its height."""
    pace = min(np.sqrt(60 / bpm), 1.2)
    return {
        "p": (-0.15 * min(pace, 1) - 1.5 * qrs_sd_s, 0.022 * min(pace, 1), p_uv),
        "q": (-2.5 * qrs_sd_s, 0.8 * qrs_sd_s, -120),
        "r": (0, qrs_sd_s, 1000),
        "s": (2.6 * qrs_sd_s, 0.9 * qrs_sd_s, -250),
        "t": (0.26 * pace + qrs_sd_s, 0.045 * pace, t_uv),
    }


def ecg(times_s, shape, *, seconds=20, rate_hz=500, noise_uv=5, spikes_s=(), fibrillation_uv=0, seed=0):
    """One lead. `spikes_s` are the times of pacing pulses from each R peak."""
    t = np.arange(round(seconds * rate_hz)) / rate_hz
    uv = noise_uv * np.random.default_rng(seed).normal(size=len(t))
    uv += fibrillation_uv * np.sin(2 * np.pi * 6.3 * t + 3 * np.sin(2.1 * t)) * (1 + 0.3 * np.sin(1.3 * t))
    for beat in times_s:
        near = slice(*np.searchsorted(t, [beat - 0.5, beat + 0.8]))
        for peak, sd, height in shape.values():
            uv[near] += height * np.exp(-0.5 * ((t[near] - beat - peak) / sd) ** 2)
        for spike in spikes_s:
            uv[round((beat + spike) * rate_hz) :][: max(1, round(0.002 * rate_hz))] += 5000
    return uv
