"""Approximations and details of one lead by level: undecimated, without delay, and with the ends mirrored."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from bspm.dsp.filter_bank import FilterBank, filter_bank
from bspm.dsp.scalogram import highpassed, one_lead
from bspm.model.arrays import Floats, Result
from bspm.model.errors import InputError
from bspm.model.settings.scalogram import ScalogramSettings

LOWEST_HZ = 8.0
_BAND_POINTS = 2**13


@dataclass(frozen=True, eq=False, kw_only=True)
class Levels(Result):
    """Level 1 comes first. When rebuilt, each approximation is the next one plus the next detail."""

    times_ms: Floats = field(repr=False)
    uv: Floats = field(repr=False)
    approximations_uv: Floats = field(repr=False)  # levels x samples
    details_uv: Floats = field(repr=False)
    bands_hz: Floats = field(repr=False)  # levels x (from, to): each detail's band, 3 dB down in each pass

    def applied(self) -> dict[str, Any]:
        """What the settings came to."""
        return {"levels": len(self.bands_hz)}

    def arrays(self) -> dict[str, NDArray[Any]]:
        names = ("times_ms", "uv", "approximations_uv", "details_uv", "bands_hz")
        return {name: getattr(self, name) for name in names}

    def band_table(self) -> tuple[list[str], list[list[Any]]]:
        columns = np.column_stack([self.bands_hz, np.sqrt(np.mean(self.details_uv**2, axis=1))]).tolist()
        return ["level", "low_hz", "high_hz", "rms_uv"], [
            [index + 1, *row] for index, row in enumerate(columns)
        ]

    def table(self) -> tuple[list[str], list[list[Any]]]:
        names = [f"{kind}{level + 1}_uv" for kind in "ad" for level in range(len(self.bands_hz))]
        columns = np.vstack([self.times_ms, self.uv, self.approximations_uv, self.details_uv])
        return ["time_ms", "signal_uv", *names], columns.T.tolist()


def levels(
    uv: ArrayLike, rate_hz: float, *, settings: ScalogramSettings | None = None, span: slice = slice(None)
) -> Levels:
    """All of `uv` is transformed, and `span` of it is kept."""
    settings = settings or ScalogramSettings()
    signal = highpassed(one_lead(uv, rate_hz), rate_hz, settings.highpass_hz)
    bank, deepest = filter_bank(settings.level_wavelet, settings), len(signal).bit_length() - 1
    count = settings.levels or max(1, min(deepest, round(np.log2(rate_hz / 2 / LOWEST_HZ))))
    if count > deepest:
        raise InputError(f"{len(signal)} samples hold at most {deepest} levels, but levels is {count}.")
    spectrum = fft.rfft(np.concatenate([signal, signal[::-1]]))
    rebuilt = settings.level_signals == "rebuilt"
    gains = _cascade(bank, fft.rfftfreq(2 * len(signal)), count, rebuilt=rebuilt)
    approximations, details = fft.irfft(gains * spectrum)[..., : len(signal)][..., span]
    return Levels(
        times_ms=np.arange(len(signal))[span] * (1000 / rate_hz),
        uv=signal[span],
        approximations_uv=approximations,
        details_uv=details,
        bands_hz=rate_hz * _bands(bank, count, rebuilt=rebuilt),
    )


def _cascade(bank: FilterBank, frequencies: Floats, count: int, *, rebuilt: bool) -> NDArray[np.inexact]:
    """(Approximations, details) x levels x frequencies."""
    stretched = frequencies * 2 ** np.arange(count)[:, None]
    low, high = ((share := bank.low_share(stretched)), 1 - share) if rebuilt else bank.gains(stretched)
    approximations = np.cumprod(low, axis=0)
    return np.stack([approximations, high * np.vstack([np.ones(len(frequencies)), approximations[:-1]])])


def _bands(bank: FilterBank, count: int, *, rebuilt: bool) -> Floats:
    """The main lobe of each detail, in cycles a sample. A rebuilt one has passed its filters twice."""
    frequencies = np.linspace(0, 0.5, _BAND_POINTS + 1)
    bands = []
    for gain in np.abs(_cascade(bank, frequencies, count, rebuilt=rebuilt)[1]):
        under, peak = np.flatnonzero(gain < gain.max() / (2 if rebuilt else np.sqrt(2))), gain.argmax()
        bands.append([under[under < peak].max(initial=0), under[under > peak].min(initial=_BAND_POINTS)])
    return frequencies[np.array(bands)]
