"""What the user has put right by hand. Beats are named by their sample numbers."""

from collections.abc import Mapping
from dataclasses import dataclass

from bspm.model.errors import check_choice
from bspm.model.points import POINTS
from bspm.model.settings.section import Section, setting


@dataclass(frozen=True, kw_only=True)
class Corrections(Section):
    bad_leads: tuple[str, ...] = setting((), "Leads to rebuild from their neighbours")
    good_leads: tuple[str, ...] = setting((), "Leads to keep, whatever the search finds")
    added_beats: tuple[int, ...] = setting((), "Beats that the detector missed", low=0)
    removed_beats: tuple[int, ...] = setting((), "Detections that are no beats", low=0)
    included_beats: tuple[int, ...] = setting((), "Beats to average, whatever their shape", low=0)
    excluded_beats: tuple[int, ...] = setting((), "Beats to leave out of the average", low=0)
    limits_ms: Mapping[str, float] = setting({}, "Wave points of all leads together, by name", low=0)
    lead_limits_ms: Mapping[str, Mapping[str, float]] = setting({}, "Wave points by lead and name", low=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        for limits in (self.limits_ms, *self.lead_limits_ms.values()):
            for point in limits:
                check_choice("wave point", point, POINTS)
