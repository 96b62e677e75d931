import numpy as np
import pytest

from bspm.dsp.alternans import alternation


def noisy_runs(lengths, leads, *, uv=0.0):
    """White noise and a baseline that moves the whole ST-T, with the phase turned in every second run."""
    random = np.random.default_rng(0)
    return [
        300
        + random.normal(0, 5, (beats, leads, 8))
        + random.normal(0, 10, (beats, leads, 1))
        + uv * (-1.0) ** (number + np.arange(beats))[:, None, None]
        for number, beats in enumerate(lengths)
    ]


def test_one_run_gives_the_classical_spectral_method():
    (run,) = noisy_runs([128], 3, uv=6)
    power = np.mean(np.abs(np.fft.rfft(run - run.mean(axis=0), axis=0) / 128) ** 2, axis=2)
    band = power[57:63]  # 0.445 to 0.484 cycles a beat
    found = alternation([run])
    assert found.voltage_uv == pytest.approx(np.sqrt(power[64] - band.mean(axis=0)), rel=0.02)
    assert found.noise_uv == pytest.approx(np.sqrt(band.mean(axis=0)), rel=0.05)


@pytest.mark.parametrize("lengths", [[128], [64, 64], [31, 9, 50, 20], [9] * 12])
def test_the_size_survives_changes_of_phase_and_missing_beats(lengths):
    runs = noisy_runs(lengths, 50, uv=20)
    for run in runs:
        run[3] = np.nan
    found = alternation(runs)
    assert found.voltage_uv.mean() == pytest.approx(20, rel=0.03)
    assert np.abs(found.wave_uv).mean() == pytest.approx(20, rel=0.03)
    assert found.chance.max() < 0.01


@pytest.mark.parametrize("lengths", [[128], [31, 9, 50, 20], [9] * 12])
def test_noise_passes_the_classical_ratio_often_but_no_more_often_than_its_chance_says(lengths):
    found = alternation(noisy_runs(lengths, 1500))
    assert np.mean(found.ratio > 3) > 0.04
    assert np.mean(found.chance < 0.01) < 0.015


def test_a_drift_and_a_flat_lead_give_nothing():
    run = np.arange(65.0)[:, None, None] * np.array([0, 30.0])[:, None] * np.ones(4)
    found = alternation([run])
    assert found.voltage_uv.max() < 1e-6
    assert found.chance.min() > 0.5
