"""How beats are found."""

from dataclasses import dataclass
from typing import Literal

from bspm.model.settings.section import Section, setting


@dataclass(frozen=True, kw_only=True)
class DetectionSettings(Section):
    detector: Literal["wavelet", "pan-tompkins", "afonso", "derivative", "peaks"] = setting(
        "wavelet", "The method that finds the beats"
    )
    leads: tuple[str, ...] = setting(
        (), "The leads that drive detection and alignment; empty for all good ones"
    )
    refractory_ms: float = setting(200.0, "The least distance between two beats", low=50, high=2000)
    wavelet_probability: float = setting(
        0.5, "Wavelet: the least probability that a candidate is a beat", low=0.001, high=0.999
    )
    pan_tompkins_threshold: float = setting(
        0.25, "Pan-Tompkins: the threshold, from the noise peaks (0) to the beats (1)", low=0.01, high=2
    )
    afonso_threshold: float = setting(
        0.3,
        "Afonso: the detection strength that decides, from the noise (0) to the beats (1)",
        low=0.01,
        high=2,
    )
    derivative_threshold: float = setting(
        0.45, "Derivative: the threshold, as a share of the last beats' steepest slope", low=0.01, high=2
    )
    peaks_height: float = setting(
        0.3, "Peaks: the least height, as a share of the usual beat's", low=0, high=2
    )
    peaks_prominence: float = setting(0.3, "Peaks: the least prominence, as the same share", low=0, high=2)
    peaks_min_width_ms: float = setting(6.0, "Peaks: the least width at half the prominence", low=0, high=500)
    peaks_max_width_ms: float = setting(120.0, "Peaks: the greatest such width", low=1, high=1000)
