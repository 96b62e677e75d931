"""The wavelets of the scalogram by name, each as its frequency response."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache

import numpy as np
import pywt
from numpy.typing import NDArray

from bspm.model.arrays import Floats
from bspm.model.errors import InputError

DISCRETE_WAVELETS = tuple(pywt.wavelist(kind="discrete"))

# Its analysis wavelet is so rough that the side lobes pass the main one, which would misplace a tone.
_TOO_ROUGH = "bior3.1"

SCALOGRAM_WAVELETS = (
    *("cmor1-1.5", "cmor1.5-1", "cmor1-1", "cmor2-1.5", "morl", "mexh"),
    *(f"gaus{order}" for order in range(1, 9)),
    *(f"cgau{order}" for order in range(1, 9)),
    *("fbsp2-1-1", "fbsp2-1-1.5", "fbsp3-1-1"),
    *(name for name in DISCRETE_WAVELETS if name != _TOO_ROUGH),
)
"""Those to choose from. cmorB-C and fbspM-B-C also take any other bandwidth B, centre C and order M."""

_NUMBER = r"(\d{1,2}(?:\.\d{1,4})?)"
_WITH_PARAMETERS = re.compile(rf"cmor{_NUMBER}-{_NUMBER}|fbsp([2-9])-{_NUMBER}-{_NUMBER}")
_PARAMETER_RANGE = (0.25, 10.0)  # of B and C: what the sampling below resolves
_SAMPLES_PER_UNIT = 128  # of the mother wavelet's own time
_SPECTRUM_SAMPLES = 2**17
_CORE_ENERGY = 0.95  # the share of a wavelet's energy that must lie inside the signal, clear of its edge


@dataclass(frozen=True, eq=False)
class Response:
    """A wavelet scaled so that its response peaks at frequency 1 with gain 1, and centred in time."""

    frequencies: Floats  # rising, negative ones included
    gains: NDArray[np.complexfloating]
    is_complex: bool
    reach_cycles: float  # how far from its centre it feels an edge

    def at(self, frequencies: Floats) -> NDArray[np.complexfloating]:
        return np.interp(frequencies, self.frequencies, self.gains, left=0, right=0)


@lru_cache(maxsize=8)
def response(name: str) -> Response:
    times, psi = _mother(name)
    step = times[1] - times[0]
    energy = np.abs(psi) ** 2 / np.sum(np.abs(psi) ** 2)
    centre = float(energy @ times)
    frequencies = np.fft.fftshift(np.fft.fftfreq(_SPECTRUM_SAMPLES, step))
    gains = np.fft.fftshift(np.fft.fft(psi, _SPECTRUM_SAMPLES))
    gains *= np.exp(2j * np.pi * frequencies * (centre - times[0]))
    if np.sum(np.abs(gains[frequencies < 0])) > 1.01 * np.sum(np.abs(gains[frequencies > 0])):
        frequencies, gains = -frequencies[::-1], gains[::-1].conj()  # the complex Gaussians turn backward
    # A real tone has both signs of its frequency, and the low complex Gaussians respond to both.
    power = np.abs(gains) ** 2
    peak = np.argmax((power + np.interp(-frequencies, frequencies, power)) * (frequencies > 0))
    nearest = np.argsort(np.abs(times - centre))
    reach = abs(times[nearest[np.searchsorted(np.cumsum(energy[nearest]), _CORE_ENERGY)]] - centre)
    return Response(
        frequencies / frequencies[peak],
        gains / abs(gains[peak]),
        np.iscomplexobj(psi),
        float(reach * frequencies[peak]),
    )


def _mother(name: str) -> tuple[Floats, NDArray[np.inexact]]:
    """Times and values of the wavelet that analyses the signal."""
    if name in SCALOGRAM_WAVELETS and name in DISCRETE_WAVELETS:
        _, psi, *_, times = pywt.Wavelet(name).wavefun(level=int(np.log2(_SAMPLES_PER_UNIT)))
        return times, psi
    wavelet = pywt.ContinuousWavelet(_checked_continuous(name))
    if name.startswith(("cmor", "fbsp")):
        wavelet.lower_bound, wavelet.upper_bound = -128, 128  # PyWavelets' own bounds cut the long ones short
    psi, times = wavelet.wavefun(length=int(_SAMPLES_PER_UNIT * (wavelet.upper_bound - wavelet.lower_bound)))
    return times, psi


def _checked_continuous(name: str) -> str:
    if match := _WITH_PARAMETERS.fullmatch(name):
        *_, bandwidth, centre = (float(group) for group in match.groups() if group)
        low, high = _PARAMETER_RANGE
        if not (low <= bandwidth <= high and low <= centre <= high):
            raise InputError(f"The bandwidth and centre of {name!r} must lie between {low:g} and {high:g}.")
    elif name == _TOO_ROUGH:
        raise InputError(f"The wavelet {name!r} is too rough for a scalogram: choose 'rbio3.1'.")
    elif name not in SCALOGRAM_WAVELETS:
        nearest = get_close_matches(name, SCALOGRAM_WAVELETS, n=1)
        hint = f" (did you mean {nearest[0]!r}?)" if nearest else ""
        raise InputError(
            f"Unknown wavelet {name!r}{hint}: choose cmorB-C, morl, mexh, gausN, cgauN, "
            "fbspM-B-C (M from 2), haar, dbN, symN, coifN, biorN.M, rbioN.M or dmey."
        )
    return name
