"""The optional filters. All have zero phase, so no wave moves."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bspm.dsp.quadratic_spline import bridged
from bspm.model.arrays import Floats
from bspm.model.errors import InputError
from bspm.model.settings.filters import FilterSettings

_SETTLED = 1e-3  # the share of the Butterworth filter's slowest ringing that outlasts the margin
_LYNN_LOWPASS_CYCLES = 0.3189  # sinc(x)² is 1/√2 here: the length of each mean, in periods of the -3 dB point
_LYNN_HIGHPASS_CYCLES = 0.7549  # and 1 - sinc(x) is 1/√2 here


def _butterworth(settings: FilterSettings, rate_hz: float) -> Floats:
    from scipy.signal import butter

    _check_below_nyquist("butterworth_hz", settings.butterworth_hz, rate_hz)
    return butter(settings.butterworth_order, settings.butterworth_hz, "highpass", fs=rate_hz, output="sos")


def _butterworth_margin_s(settings: FilterSettings) -> float:
    decay_per_s = 2 * math.pi * settings.butterworth_hz * math.sin(math.pi / 2 / settings.butterworth_order)
    return -math.log(_SETTLED) / decay_per_s


def _savitzky_golay(settings: FilterSettings, rate_hz: float) -> Floats:
    length, order = _odd(settings.savitzky_golay_ms * rate_hz / 1000), settings.savitzky_golay_order
    if length <= order // 2 * 2 + 1:
        raise InputError(
            f"savitzky_golay_ms is {length} samples at {rate_hz:g} Hz, which a polynomial of order {order} "
            "does not smooth: lengthen the window or lower the order."
        )
    # Legendre polynomials keep the fit well conditioned in the long windows of high rates.
    basis = np.polynomial.legendre.legvander(np.linspace(-1, 1, length), order)
    return basis[length // 2] @ np.linalg.pinv(basis)


def _lynn_lowpass(settings: FilterSettings, rate_hz: float) -> Floats:
    _check_below_nyquist("lynn_lowpass_hz", settings.lynn_lowpass_hz, rate_hz)
    length = max(2, round(math.hypot(_LYNN_LOWPASS_CYCLES * rate_hz / settings.lynn_lowpass_hz, 1)))
    return (length - np.abs(np.arange(1 - length, length))) / length**2


def _lynn_highpass(settings: FilterSettings, rate_hz: float) -> Floats:
    _check_below_nyquist("lynn_highpass_hz", settings.lynn_highpass_hz, rate_hz)
    length = max(3, _odd(_LYNN_HIGHPASS_CYCLES * rate_hz / settings.lynn_highpass_hz))
    return (np.arange(length) == length // 2) - 1 / length


def _odd(length: float) -> int:
    return int(length // 2) * 2 + 1


def _check_below_nyquist(name: str, frequency_hz: float, rate_hz: float) -> None:
    if frequency_hz >= rate_hz / 2:
        raise InputError(
            f"{name} is {frequency_hz:g} Hz: it must be under half the rate, {rate_hz / 2:g} Hz."
        )


@dataclass(frozen=True)
class Filter:
    title: str
    design: Callable[[FilterSettings, float], Floats]  # symmetric taps, or second-order sections to run twice
    margin_s: Callable[[FilterSettings], float]


FILTERS = {
    "butterworth": Filter("Butterworth high-pass", _butterworth, _butterworth_margin_s),
    "savitzky_golay": Filter("Savitzky-Golay", _savitzky_golay, lambda s: s.savitzky_golay_ms / 1000),
    "lynn_lowpass": Filter("Lynn's low-pass", _lynn_lowpass, lambda s: 1 / s.lynn_lowpass_hz),
    "lynn_highpass": Filter("Lynn's high-pass", _lynn_highpass, lambda s: 0.5 / s.lynn_highpass_hz),
}
"""By the name of the setting that switches each on."""


def _chosen(settings: FilterSettings) -> list[Filter]:
    return [entry for name, entry in FILTERS.items() if getattr(settings, name)]


def margin_s(settings: FilterSettings) -> float:
    """The signal needed on each side of a window for the filters to have settled inside it."""
    return sum((entry.margin_s(settings) for entry in _chosen(settings)), 0.0)


def apply_filters(uv: Floats, rate_hz: float, settings: FilterSettings) -> Floats:
    """Filter along the last axis; `uv` itself when no filter is on. NaN stays where it is."""
    chosen = _chosen(settings)
    if not chosen or not uv.size:
        return uv
    from scipy.signal import oaconvolve, sosfiltfilt

    leads = bridged(uv.reshape(-1, uv.shape[-1]).astype(float))
    for entry in chosen:
        design = entry.design(settings, rate_hz)
        if design.ndim == 2:
            pad = min(round(entry.margin_s(settings) * rate_hz), leads.shape[1] - 1)
            leads = sosfiltfilt(design, leads, padtype="even", padlen=pad)
        else:
            padded = np.pad(leads, [(0, 0), (len(design) // 2,) * 2], mode="reflect")
            leads = oaconvolve(padded, design[None], mode="valid", axes=1)
    kind = uv.dtype if uv.dtype.kind == "f" else float
    return np.where(np.isfinite(uv), leads.reshape(uv.shape), np.nan).astype(kind, copy=False)


def frequency_response(frequencies_hz: Floats, rate_hz: float, settings: FilterSettings) -> dict[str, Floats]:
    """The gain of each filter that is on, by its title, exactly as applied. Their product is the whole."""
    from scipy.signal import freqz, sosfreqz

    gains = {}
    for entry in _chosen(settings):
        design = entry.design(settings, rate_hz)
        if design.ndim == 2:
            gains[entry.title] = np.abs(sosfreqz(design, frequencies_hz, fs=rate_hz)[1]) ** 2
        else:
            gains[entry.title] = np.abs(freqz(design, 1, frequencies_hz, fs=rate_hz)[1])
    return gains
