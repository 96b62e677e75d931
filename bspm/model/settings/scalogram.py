"""Time and frequency: the scalogram, the wavelet packets of a box on it, and the levels."""

from dataclasses import dataclass
from typing import Literal

from bspm.model.errors import InputError
from bspm.model.settings.section import Section, setting


@dataclass(frozen=True, kw_only=True)
class ScalogramSettings(Section):
    lead: str = setting("", "A lead of the study, X, Y, Z or one of the 12 leads; empty for the largest")
    wave: Literal["beat", "p", "qrs", "t", "qrst"] = setting("beat", "The part of the averaged beat to show")
    wavelet: str = setting("cmor1-1.5", "The scalogram's wavelet: morl, mexh, gaus2, cgau4, db4, sym8 ...")
    low_hz: float = setting(1.0, "The lowest frequency", low=0.1)
    high_hz: float = setting(300.0, "The highest frequency; at most half the sampling rate is used", low=1)
    step_hz: float = setting(1.0, "The step in frequency; a logarithmic axis has as many rows", low=0.01)
    frequency_axis: Literal["linear", "log"] = setting("linear", "How the frequencies are spaced")
    highpass_hz: float | None = setting(None, "A zero-phase high-pass before the transform", low=0.5)
    threshold_percent: float = setting(0.0, "Zero what is under this share of the peak", low=0, high=100)
    normalisation: Literal["amplitude", "energy", "peak", "frequency"] = setting(
        "amplitude",
        "A tone reads its µV; white noise is level; or % of the peak, of all or of each frequency",
    )
    colour_scale: Literal["linear", "log", "power"] = setting("power", "How magnitude becomes colour")
    colour_exponent: float = setting(0.5, "The exponent of the power scale", low=0.05, high=4)
    box_ms: tuple[float, ...] = setting(
        (), "The start and end of the packets' box; empty for the wave", low=0
    )
    box_hz: tuple[float, ...] = setting((), "The box's lowest and highest frequency; empty for all", low=0)
    packet_wavelet: str = setting("db10", "The packets' wavelet: a discrete one, or 'own'")
    packet_level: int | None = setting(
        None, "The depth of the packet tree; unset for leaves about 16 Hz wide", low=1, high=10
    )
    leaves: tuple[int, ...] = setting(
        (), "The leaves to rebuild from, counted from 0 in frequency order; empty for those in the box", low=0
    )
    level_wavelet: str = setting(
        "spline", "The levels' wavelet: the quadratic spline, a discrete one, or 'own'"
    )
    levels: int | None = setting(None, "How many levels; unset to go down to about 8 Hz", low=1, high=12)
    level_signals: Literal["rebuilt", "coefficients"] = setting(
        "rebuilt", "Each level's part of the signal, so that they add up to it, or the filters' outputs"
    )
    scaling_filter: tuple[float, ...] = setting((), "The low-pass filter h of your own wavelet")
    wavelet_filter: tuple[float, ...] = setting((), "Its high-pass filter g; empty for the mirror of h")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.low_hz >= self.high_hz:
            raise InputError(
                f"The setting low_hz ({self.low_hz:g}) must be under high_hz ({self.high_hz:g})."
            )
        for name, span in (("box_ms", self.box_ms), ("box_hz", self.box_hz)):
            if span and (len(span) != 2 or span[0] >= span[1]):
                raise InputError(f"The setting {name} must be two rising numbers, but is {list(span)}.")
