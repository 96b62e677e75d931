"""The thresholds of each wave."""

from dataclasses import dataclass

from bspm.model.settings.section import Section


@dataclass(frozen=True, kw_only=True)
class WaveSettings(Section):
    pass
