"""The small sources beside the beat: a late potential, and the waves of fibrillating atria."""

import numpy as np

from bspm.model.arrays import Floats
from bspm.model.errors import InputError
from bspm.simulate.body import Body
from bspm.simulate.chamber import Anatomy, spread
from bspm.simulate.scenario import LatePotential

_TONES = 9
_FADE = 0.12  # of the burst's width, at each end
_FIBRILLATION_HZ = 6.2
_FIBRILLATION_UA_M = np.array([[0.12, 0.25, -0.4], [0.2, -0.2, 0.15]])  # right and left atrium
_FIBRILLATION_HARMONICS = np.arange(1, 4)


class Burst:
    """Three orthogonal dipoles at one place, each with its own mix of tones in the band."""

    def __init__(
        self, wanted: LatePotential, body: Body, anatomy: Anatomy, rate_hz: float, rng: np.random.Generator
    ) -> None:
        if wanted.high_hz >= rate_hz / 2:
            raise InputError(
                f"A late potential up to {wanted.high_hz:g} Hz cannot be sampled at {rate_hz:g} Hz: "
                "raise the rate or lower its band."
            )
        self.wanted = wanted
        self._hz = np.linspace(wanted.low_hz, wanted.high_hz, _TONES)[:, None]
        self._phases = rng.uniform(0, 2 * np.pi, (3, _TONES, 1))
        place = anatomy.place_mm(wanted.place or ("left atrium" if wanted.atrial else "anterior"))
        maps, frank = body.maps(np.tile(place, (3, 1)), np.eye(3))
        xyz = frank @ self.waveforms(np.linspace(-0.5, 0.5, 1001) * wanted.width_ms)
        self.maps = maps * wanted.size_uv / np.sqrt((xyz**2).sum(axis=0).mean())

    def waveforms(self, times_ms: Floats) -> Floats:
        """At times from the burst's middle."""
        inside = np.abs(times_ms) < self.wanted.width_ms / 2
        fade = ((0.5 - np.abs(times_ms[inside]) / self.wanted.width_ms) / _FADE).clip(max=1)
        tones = np.sin(2 * np.pi * self._hz * times_ms[inside] / 1000 + self._phases).sum(axis=1)
        waveforms = np.zeros((3, len(times_ms)))
        waveforms[:, inside] = tones * np.sin(np.pi / 2 * fade) ** 2
        return waveforms


class Fibrillation:
    """A sawtooth in each atrium whose frequency and size waver (after Stridh and Sörnmo 2001)."""

    def __init__(self, body: Body, anatomy: Anatomy, rng: np.random.Generator) -> None:
        places = np.array([anatomy.place_mm("right atrium"), anatomy.place_mm("left atrium")])
        self.maps = body.maps(places, anatomy.size * _FIBRILLATION_UA_M @ anatomy.rotation.T)[0]
        self._hz = (_FIBRILLATION_HZ + spread(rng, 0.5, 2))[:, None]
        self._waver_hz = rng.uniform(0.1, 1.1, (3, 2, 1))

    def waveforms(self, times_s: Floats) -> Floats:
        first, second, size = np.sin(2 * np.pi * self._waver_hz * times_s)
        phase = 2 * np.pi * self._hz * times_s + 1.5 * (first + second)
        return (1 + 0.4 * size) * sum(np.sin(k * phase) / k**1.5 for k in _FIBRILLATION_HARMONICS)
