"""The two filters of a discrete wavelet: a built-in one, the quadratic spline, or the user's own."""

from dataclasses import dataclass

import numpy as np
import pywt
from numpy.typing import NDArray

from bspm.dsp.wavelets import DISCRETE_WAVELETS
from bspm.model.arrays import Floats
from bspm.model.errors import InputError, check_choice
from bspm.model.settings.scalogram import ScalogramSettings

BANK_WAVELETS = ("spline", "own", *DISCRETE_WAVELETS)
MOST_TAPS = 256

_SPLINE = np.array([1, 3, 3, 1]) / 8, np.array([2.0, -2.0])  # Li 1995
_MOST_LEAK = 0.1  # of its greatest gain: what a filter may pass at the end of the band that it stops
_LEAST_COVER = 1e-3  # of the greatest power: what the two filters together must pass at every frequency

Gains = NDArray[np.complexfloating]


@dataclass(frozen=True, eq=False)
class FilterBank:
    """Frequencies are in cycles a sample."""

    low: Floats
    high: Floats
    duals: tuple[Floats, Floats] | None = None  # the filters that rebuild; None to use the same two

    def gains(self, frequencies: Floats) -> tuple[Gains, Gains]:
        """Of the low-pass and the high-pass, each without its delay."""
        return _gain(self.low, frequencies), _gain(self.high, frequencies)

    def low_share(self, frequencies: Floats) -> Floats:
        """What comes back through the low branch, analysed and rebuilt. The high branch gives the rest."""
        low, high = (
            np.abs(_gain(own, frequencies) * _gain(dual, frequencies))
            for own, dual in zip((self.low, self.high), self.duals or (self.low, self.high), strict=True)
        )
        return low / (low + high)


def filter_bank(name: str, settings: ScalogramSettings) -> FilterBank:
    """The low-pass has a gain of 1 at zero, so that an approximation is in the signal's unit."""
    check_choice("discrete wavelet", name, BANK_WAVELETS)
    if name == "spline":
        # Mallat rebuilds with 1 - |H|² in the high branch, which this dual makes of it.
        return FilterBank(*_SPLINE, duals=(_SPLINE[0], np.array([1, 7, 22, -22, -7, -1]) / 128))
    if name == "own":
        return _own(np.array(settings.scaling_filter), np.array(settings.wavelet_filter))
    low, high, dual_low, dual_high = np.array(pywt.Wavelet(name).filter_bank) / np.sqrt(2)
    return FilterBank(low, high, duals=(dual_low, dual_high))


def _own(low: Floats, high: Floats) -> FilterBank:
    if not 2 <= len(low) <= MOST_TAPS or len(high) > MOST_TAPS:
        raise InputError(
            f"Your own wavelet needs a scaling_filter of 2 to {MOST_TAPS} numbers, and a wavelet_filter of "
            f"at most as many, but they have {len(low)} and {len(high)}."
        )
    if not len(high):
        high = (low * (-1) ** np.arange(len(low)))[::-1]
    for name, kind, taps, stopped in (("scaling", "low", low, -1), ("wavelet", "high", high, 0)):
        passed = np.abs(np.fft.rfft(taps, 4096))
        if not passed[stopped] < _MOST_LEAK * passed.max() or (
            kind == "low" and passed[0] < passed.max() / 4
        ):
            raise InputError(
                f"The {name}_filter is no {kind}-pass filter: check its numbers and their signs."
            )
    low, high = low / low.sum(), high / np.abs(np.fft.rfft(high, 4096)).max()
    power = np.abs(np.fft.rfft(low, 4096)) ** 2 + np.abs(np.fft.rfft(high, 4096)) ** 2
    if power.min() < _LEAST_COVER * power.max():
        raise InputError(
            "Your two filters both stop one frequency, so the signal could not be rebuilt from them."
        )
    return FilterBank(low, high)


def _gain(taps: Floats, frequencies: Floats) -> Gains:
    centre = np.arange(len(taps)) @ taps**2 / np.sum(taps**2)
    turn = -2j * np.pi * frequencies
    return np.polyval(taps[::-1], np.exp(turn)) * np.exp(-turn * centre)
