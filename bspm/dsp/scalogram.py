"""The continuous wavelet transform of one lead, as products of spectra.

A row's frequency is where its wavelet responds most, and every wavelet has the same gain there, so a tone
peaks in its own row and reads its own amplitude. (The usual 1/sqrt(scale) pulls it toward lower rows.)
The signal is mirrored at both ends.
"""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from bspm.dsp.wavelets import response
from bspm.model.arrays import Floats, Mask, Result
from bspm.model.errors import InputError
from bspm.model.settings.scalogram import ScalogramSettings

MAX_CELLS = 20_000_000  # frequencies x samples
_HIGHPASS_ORDER = 4  # Butterworth, run forward and backward
_UNITS = {"amplitude": "µV", "energy": "µV/√Hz", "peak": "%", "frequency": "%"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Scalogram(Result):
    frequencies_hz: Floats = field(repr=False)  # rising
    times_ms: Floats = field(repr=False)
    magnitude: Floats = field(repr=False)  # frequencies x samples
    unit: str
    clear_ms: Floats = field(repr=False)  # frequencies x (from, to): the times that neither end distorts

    @property
    def edge(self) -> Mask:
        """Frequencies x samples: True where an end of the signal distorts the magnitude."""
        return (self.times_ms < self.clear_ms[:, :1]) | (self.times_ms > self.clear_ms[:, 1:])

    def peak(self) -> tuple[float, float, float] | None:
        """The time, frequency and size of the greatest magnitude that no end distorts."""
        clear = np.where(self.edge, 0, self.magnitude)
        row, column = np.unravel_index(clear.argmax(), clear.shape)
        found = float(self.times_ms[column]), float(self.frequencies_hz[row]), float(clear[row, column])
        return found if found[2] else None

    def applied(self) -> dict[str, Any]:
        """What the settings came to."""
        return {"high_hz": float(self.frequencies_hz[-1]), "unit": self.unit}

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {name: getattr(self, name) for name in ("times_ms", "frequencies_hz", "magnitude", "edge")}

    def table(self) -> tuple[list[str], list[list[Any]]]:
        """A row for each frequency and a column for each time."""
        header = ["frequency_hz", "clear_from_ms", "clear_to_ms", *(f"{ms:.7g}_ms" for ms in self.times_ms)]
        return header, np.column_stack([self.frequencies_hz, self.clear_ms, self.magnitude]).tolist()


def scalogram(
    uv: ArrayLike, rate_hz: float, *, settings: ScalogramSettings | None = None, span: slice = slice(None)
) -> Scalogram:
    """The magnitude at each frequency and sample. All of `uv` is transformed, and `span` of it is kept."""
    settings = settings or ScalogramSettings()
    signal = highpassed(one_lead(uv, rate_hz), rate_hz, settings.highpass_hz)
    frequencies_hz = _frequencies(settings, rate_hz, len(signal))
    half = fft.next_fast_len(len(signal))
    padded = np.pad(signal - signal.mean(), (0, half - len(signal)), mode="symmetric")
    spectrum = fft.fft(np.concatenate([padded, padded[::-1]]))
    bank = _bank(settings.wavelet, tuple(frequencies_hz / rate_hz), 2 * half)
    coefficients = fft.ifft(bank * spectrum.astype(np.complex64), overwrite_x=True)
    magnitude = _normalised(np.abs(coefficients[:, : len(signal)][:, span]), frequencies_hz, settings)
    if settings.threshold_percent:
        magnitude[magnitude < settings.threshold_percent / 100 * magnitude.max()] = 0
    times_ms = np.arange(len(signal)) * (1000 / rate_hz)
    reach_ms = 1000 * response(settings.wavelet).reach_cycles / frequencies_hz
    return Scalogram(
        frequencies_hz=frequencies_hz,
        times_ms=times_ms[span],
        magnitude=magnitude,
        unit=_UNITS[settings.normalisation],
        clear_ms=np.column_stack([reach_ms, times_ms[-1] - reach_ms]),
    )


def one_lead(uv: ArrayLike, rate_hz: float) -> Floats:
    """A checked copy of one lead's samples."""
    signal = np.array(uv, dtype=float)
    if signal.ndim != 1 or len(signal) < 2:
        raise InputError(f"One lead of two or more samples is needed, but the shape is {signal.shape}.")
    if not np.isfinite(signal).all():
        raise InputError("The lead holds values that are not finite: fill or cut them first.")
    if not 0 < rate_hz < np.inf:
        raise InputError(f"The rate is {rate_hz} Hz, but must be above 0.")
    return signal


def highpassed(signal: Floats, rate_hz: float, highpass_hz: float | None) -> Floats:
    """With no delay, and the ends mirrored."""
    if highpass_hz is None:
        return signal
    if highpass_hz >= rate_hz / 2:
        raise InputError(f"The high-pass at {highpass_hz:g} Hz must be under {rate_hz / 2:g} Hz.")
    ratio = (np.arange(len(signal)) * rate_hz / (2 * len(signal) * highpass_hz)) ** (2 * _HIGHPASS_ORDER)
    return fft.idct(fft.dct(signal) * ratio / (1 + ratio))


def _frequencies(settings: ScalogramSettings, rate_hz: float, n_samples: int) -> Floats:
    low_hz, high_hz = settings.low_hz, min(settings.high_hz, 0.999 * rate_hz / 2)
    count = int((high_hz - low_hz) / settings.step_hz + 1e-9) + 1
    if count < 2:
        raise InputError(
            f"From {low_hz:g} Hz in steps of {settings.step_hz:g} Hz there are not two frequencies up to "
            f"{high_hz:.0f} Hz: lower low_hz or step_hz."
        )
    if count * n_samples > MAX_CELLS:
        raise InputError(
            f"{count} frequencies of {n_samples} samples are more than {MAX_CELLS:,} values: raise step_hz."
        )
    if settings.frequency_axis == "log":
        return np.geomspace(low_hz, high_hz, count)
    return low_hz + settings.step_hz * np.arange(count)


@lru_cache(maxsize=2)
def _bank(wavelet: str, frequencies: tuple[float, ...], length: int) -> NDArray[np.complex64]:
    """One row of gains per frequency (in cycles a sample). Kept, since the next lead needs the same."""
    mother = response(wavelet)
    gain = 2 if mother.is_complex else 1  # a complex wavelet sees only half of a real tone
    bins = fft.fftfreq(length)
    bank = np.empty((len(frequencies), length), np.complex64)
    for row, frequency in zip(bank, frequencies, strict=True):
        gains = gain * mother.at(bins / frequency).conj()
        row[:] = np.where(np.abs(gains) > 1e-9, gains, 0)  # denormal numbers would slow the transform
    return bank


def _normalised(magnitude: Floats, frequencies_hz: Floats, settings: ScalogramSettings) -> Floats:
    if settings.normalisation == "amplitude":
        return magnitude
    if settings.normalisation == "energy":
        return magnitude / np.sqrt(frequencies_hz, dtype=np.float32)[:, None]
    peak = magnitude.max(axis=1 if settings.normalisation == "frequency" else None, keepdims=True)
    return 100 * magnitude / np.where(peak > 0, peak, 1)
