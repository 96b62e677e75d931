"""Reference, baseline, mains and the search for bad electrodes."""

from dataclasses import dataclass
from typing import Literal

from bspm.model.settings.section import Section, setting


@dataclass(frozen=True, kw_only=True)
class ConditioningSettings(Section):
    reference: Literal["auto", "wilson", "mean", "recorded"] = setting(
        "auto", "The Wilson terminal, the mean of the good electrodes, or as recorded"
    )
    baseline: Literal["auto", "tp", "pr", "none"] = setting(
        "auto", "Where zero is taken: before the P wave, before the QRS, or nowhere"
    )
    mains: Literal["auto", "50", "60", "none"] = setting("auto", "The mains frequency to subtract, in Hz")
    find_bad_leads: bool = setting(True, "Search for faulty electrodes")
