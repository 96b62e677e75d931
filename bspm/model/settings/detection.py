"""How beats are found."""

from dataclasses import dataclass

from bspm.model.settings.section import Section, setting


@dataclass(frozen=True, kw_only=True)
class DetectionSettings(Section):
    leads: tuple[str, ...] = setting(
        (), "The leads that drive detection and alignment; empty for all good ones"
    )
    refractory_ms: float = setting(200.0, "The least distance between two beats", low=50, high=2000)
