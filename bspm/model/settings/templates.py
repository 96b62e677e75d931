"""Templates by heart rate."""

from dataclasses import dataclass

from bspm.model.settings.section import Section, setting

FURTHEST_CUTS_MS = (450.0, 800.0)  # before and after the QRS
NEAREST_CUTS_MS = (60.0, 100.0)
THRESHOLDS_PERCENT = (1.0, 1000.0)


@dataclass(frozen=True, kw_only=True)
class TemplateSettings(Section):
    levels: int = setting(18, "The number of heart-rate levels", low=1, high=60)
    smoothing_beats: int = setting(11, "The beats over which the rate is smoothed", low=1, high=501)
    before_ms: float = setting(
        280.0, "The cut before the QRS", low=NEAREST_CUTS_MS[0], high=FURTHEST_CUTS_MS[0]
    )
    after_ms: float = setting(
        520.0, "The cut after the QRS", low=NEAREST_CUTS_MS[1], high=FURTHEST_CUTS_MS[1]
    )
    scale_cuts: bool = setting(True, "The cuts are those at 60 beats a minute, and follow the root of RR")
    threshold_percent: float = setting(
        100.0,
        "A beat that differs from its level's median by more is an outlier",
        low=THRESHOLDS_PERCENT[0],
        high=THRESHOLDS_PERCENT[1],
    )
    rr_tolerance_percent: float = setting(
        20.0, "A beat is off the rhythm if an interval beside it strays further", low=1, high=1000
    )
    dropped_beats: tuple[int, ...] = setting((), "Beats to leave out, by their sample numbers", low=0)
