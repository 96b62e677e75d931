"""Which beats are averaged, and how they are aligned."""

from dataclasses import dataclass
from typing import Literal

from bspm.model.settings.section import Section, setting


@dataclass(frozen=True, kw_only=True)
class AveragingSettings(Section):
    mode: Literal["automatic", "like", "chosen"] = setting(
        "automatic", "The dominant shape, the beats like one chosen beat, or exactly the chosen beats"
    )
    like_beat: int | None = setting(None, "For the mode 'like': the beat's sample number", low=0)
    chosen_beats: tuple[int, ...] = setting((), "For the mode 'chosen': the beats' sample numbers", low=0)
    min_correlation: float = setting(0.97, "The least QRS correlation of an averaged beat", low=0, high=1)
    alignment: Literal["correlation", "fiducial"] = setting(
        "correlation", "By correlation over all leads, or on one point of the steepest slope"
    )
    weighted: bool = setting(True, "Give noisy beats less weight, lead by lead")
    before_ms: float | None = setting(
        None, "The template's length before the QRS; unset to follow the heart rate", low=100, high=1000
    )
    after_ms: float | None = setting(
        None, "The template's length after the QRS; unset to follow the heart rate", low=150, high=1500
    )
