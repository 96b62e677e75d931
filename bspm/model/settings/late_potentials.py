"""Simson's analysis. The band and the three limits default to those of the 1991 ESC/AHA/ACC statement."""

from dataclasses import dataclass
from typing import Literal

from bspm.model.errors import InputError
from bspm.model.settings.section import Section, setting


@dataclass(frozen=True, kw_only=True)
class LatePotentialSettings(Section):
    highpass_hz: float = setting(40.0, "The high-pass; 25 and 80 are also in use", low=10, high=150)
    lowpass_hz: float = setting(250.0, "The low-pass", low=50, high=2000)
    noise_windows: Literal["quietest", "fixed"] = setting(
        "quietest", "Thresholds from the quietest PR and ST stretches, or from 50 ms before and 60 ms after"
    )
    qrs_onset_ms: float | None = setting(None, "The filtered QRS's onset; unset to find it", low=0)
    qrs_offset_ms: float | None = setting(None, "The filtered QRS's end; unset to find it", low=0)
    p_onset_ms: float | None = setting(None, "The filtered P wave's onset; unset to find it", low=0)
    p_offset_ms: float | None = setting(None, "The filtered P wave's end; unset to find it", low=0)
    max_noise_uv: float = setting(0.7, "With more noise than this there is no verdict", low=0.05, high=10)
    max_fqrs_ms: float = setting(114.0, "A longer filtered QRS is abnormal", low=60, high=250)
    min_rms40_uv: float = setting(20.0, "A smaller RMS of the last 40 ms is abnormal", low=1, high=200)
    max_las40_ms: float = setting(38.0, "A longer end under 40 µV is abnormal", low=5, high=150)

    def __post_init__(self) -> None:
        super().__post_init__()
        for low, high in [
            ("highpass_hz", "lowpass_hz"),
            ("qrs_onset_ms", "qrs_offset_ms"),
            ("p_onset_ms", "p_offset_ms"),
        ]:
            first, second = getattr(self, low), getattr(self, high)
            if first is not None and second is not None and first >= second:
                raise InputError(f"The setting {low} ({first:g}) must be under {high} ({second:g}).")
