"""What an amplifier adds to the heart's signal. Each block depends on its number alone."""

import numpy as np

from bspm.model.arrays import Floats
from bspm.simulate.scenario import Scenario
from bspm.simulate.seeds import Stream

_WANDER_BAND_HZ = (0.02, 0.3)
_WANDER_TONES = 12
_MUSCLES = 8
_MUSCLE_REACH_MM = 110
_MUSCLE_CORNERS_HZ = (20, 150)
_MAINS_HARMONICS = {1: 1.0, 3: 0.15, 5: 0.05}
_MAINS_COMMON = 8  # times the part that differs between electrodes
_MAINS_DRIFT_HZ, _MAINS_DRIFT_PERIOD_S = 0.03, 70


class Noise:
    """Offsets, wander, mains and muscle as a few waveforms with a map each, and each electrode's own hiss."""

    def __init__(self, scenario: Scenario, xyz_mm: Floats, block: int) -> None:
        self._scenario, self._block = scenario, block
        rng = scenario.random(Stream.ELECTRODES)
        n = len(xyz_mm)
        self._wander_hz = np.geomspace(*_WANDER_BAND_HZ, _WANDER_TONES) * rng.uniform(0.9, 1.1, _WANDER_TONES)
        self._harmonics = [k for k in _MAINS_HARMONICS if k * scenario.mains_hz < scenario.rate_hz / 2]
        self._mains_phase = rng.uniform(0, 2 * np.pi)
        self._white_uv = (scenario.noise * scenario.white_uv * rng.uniform(0.7, 1.3, (n, 1))).astype("f4")

        slowness = np.tile(self._wander_hz**-0.5, 2)
        wander = rng.standard_normal((n, len(slowness))) * slowness * np.sqrt(2) / np.linalg.norm(slowness)
        hum = rng.standard_normal((n, 2 * len(self._harmonics))) + _MAINS_COMMON
        hum *= np.tile([_MAINS_HARMONICS[k] for k in self._harmonics], 2)
        distances_mm = np.linalg.norm(xyz_mm[:, None] - xyz_mm[rng.integers(n, size=_MUSCLES)], axis=2)
        muscle = rng.standard_normal((n, _MUSCLES)) * np.exp(-distances_mm / _MUSCLE_REACH_MM)
        muscle /= np.sqrt((muscle**2).sum(axis=1).mean())
        offsets = 1000 * scenario.offset_mv * rng.uniform(-1, 1, (n, 1)) * np.sqrt(3)
        self._maps = scenario.noise * np.hstack(
            [offsets, scenario.wander_uv * wander, scenario.mains_uv * hum, scenario.muscle_uv * muscle]
        )

        low, high = _MUSCLE_CORNERS_HZ
        hz = np.fft.rfftfreq(2 * block, 1 / scenario.rate_hz)
        gain = hz**2 / (hz**2 + low**2) / (1 + (hz / high) ** 2)
        self._muscle_gain = gain / np.sqrt(np.mean(gain**2))

    def block(self, number: int, times_s: Floats) -> Floats:
        drift = _MAINS_DRIFT_HZ * _MAINS_DRIFT_PERIOD_S * np.sin(2 * np.pi * times_s / _MAINS_DRIFT_PERIOD_S)
        mains = np.outer(
            self._harmonics, 2 * np.pi * self._scenario.mains_hz * times_s + drift + self._mains_phase
        )
        wander = 2 * np.pi * np.outer(self._wander_hz, times_s)
        muscle = self._burst(number)[:, self._block :] + self._burst(number + 1)[:, : self._block]
        waveforms = [
            np.ones_like(times_s),
            np.sin(wander),
            np.cos(wander),
            np.sin(mains),
            np.cos(mains),
            muscle,
        ]
        uv = self._maps @ np.vstack(waveforms)
        uv += self._white_uv * self._scenario.random(Stream.HISS, number).standard_normal(uv.shape, "f4")
        return uv

    def _burst(self, number: int) -> Floats:
        """Two blocks of muscle noise, faded so that overlapping bursts add up to a steady power."""
        rng = self._scenario.random(Stream.MUSCLE, number)
        length = 2 * self._block
        noise = np.fft.irfft(np.fft.rfft(rng.standard_normal((_MUSCLES, length))) * self._muscle_gain)
        return noise * np.sin(np.pi * (np.arange(length) + 0.5) / length)
