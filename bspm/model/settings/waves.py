"""The thresholds of each wave."""

from dataclasses import dataclass
from typing import Any

from bspm.model.settings.section import Section, setting


def _share(limit: str) -> Any:
    return setting(
        None, f"The share of the wave's slope at which {limit}; unset for automatic", low=0.005, high=0.95
    )


@dataclass(frozen=True, kw_only=True)
class WaveSettings(Section):
    p_probability: float = setting(0.5, "The least probability that a P wave is there", low=0.001, high=0.999)
    t_probability: float = setting(0.1, "The least probability that a T wave is there", low=0.001, high=0.999)
    p_min_height: float = setting(0.005, "The least P wave, as a share of the QRS's height", low=0, high=1)
    t_min_height: float = setting(0.005, "The least T wave, as a share of the QRS's height", low=0, high=1)
    p_onset_share: float | None = _share("P begins")
    p_offset_share: float | None = _share("P ends")
    qrs_onset_share: float | None = _share("the QRS begins")
    qrs_offset_share: float | None = _share("the QRS ends")
    t_onset_share: float | None = _share("T begins")
    t_offset_share: float | None = _share("T ends")
