"""The optional filters."""

from dataclasses import dataclass

from bspm.model.settings.section import Section, setting


@dataclass(frozen=True, kw_only=True)
class FilterSettings(Section):
    butterworth: bool = setting(False, "A Butterworth high-pass, run forward and backward")
    butterworth_hz: float = setting(0.67, "Where the two passes together give -6 dB", low=0.05, high=100)
    butterworth_order: int = setting(12, "The order of each pass", low=1, high=16)
    savitzky_golay: bool = setting(False, "Savitzky-Golay smoothing")
    savitzky_golay_ms: float = setting(30.0, "The length of its window", low=1, high=500)
    savitzky_golay_order: int = setting(3, "The order of its polynomial", low=0, high=8)
    lynn_lowpass: bool = setting(False, "Lynn's low-pass: two running means")
    lynn_lowpass_hz: float = setting(35.0, "Its -3 dB point, to the nearest whole length", low=1, high=2000)
    lynn_highpass: bool = setting(False, "Lynn's high-pass: the signal less its running mean")
    lynn_highpass_hz: float = setting(0.67, "Its -3 dB point, to the nearest odd length", low=0.05, high=100)
