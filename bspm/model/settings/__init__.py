"""Every parameter of an analysis, the user's corrections included. Replaying them gives the same study."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, Self

from bspm.model.errors import InputError, check_choice
from bspm.model.settings.averaging import AveragingSettings
from bspm.model.settings.conditioning import ConditioningSettings
from bspm.model.settings.corrections import Corrections
from bspm.model.settings.detection import DetectionSettings
from bspm.model.settings.filters import FilterSettings
from bspm.model.settings.late_potentials import LatePotentialSettings
from bspm.model.settings.live import LiveSettings
from bspm.model.settings.maps import MapSettings
from bspm.model.settings.reading import ReadingSettings
from bspm.model.settings.rhythm import RhythmSettings
from bspm.model.settings.scalogram import ScalogramSettings
from bspm.model.settings.study import StudySettings
from bspm.model.settings.templates import TemplateSettings
from bspm.model.settings.vectors import VectorSettings
from bspm.model.settings.waves import WaveSettings


@dataclass(frozen=True, kw_only=True)
class Settings:
    """One section per step, as in a settings file."""

    study: StudySettings = field(default_factory=StudySettings)
    reading: ReadingSettings = field(default_factory=ReadingSettings)
    conditioning: ConditioningSettings = field(default_factory=ConditioningSettings)
    filters: FilterSettings = field(default_factory=FilterSettings)
    detection: DetectionSettings = field(default_factory=DetectionSettings)
    averaging: AveragingSettings = field(default_factory=AveragingSettings)
    waves: WaveSettings = field(default_factory=WaveSettings)
    maps: MapSettings = field(default_factory=MapSettings)
    rhythm: RhythmSettings = field(default_factory=RhythmSettings)
    vectors: VectorSettings = field(default_factory=VectorSettings)
    templates: TemplateSettings = field(default_factory=TemplateSettings)
    late_potentials: LatePotentialSettings = field(default_factory=LatePotentialSettings)
    scalogram: ScalogramSettings = field(default_factory=ScalogramSettings)
    live: LiveSettings = field(default_factory=LiveSettings)
    corrections: Corrections = field(default_factory=Corrections)

    def changed(self, **sections: Mapping[str, Any]) -> Self:
        """A copy with some values replaced: `settings.changed(conditioning={"baseline": "none"})`."""
        new = {}
        for name, values in sections.items():
            check_choice("settings section", name, [item.name for item in fields(self)])
            if not isinstance(values, Mapping):
                raise InputError(f"The settings section {name} must be a table, but is {values!r}.")
            section = getattr(self, name)
            for key in values:
                check_choice(f"[{name}] setting", key, [item.name for item in fields(section)])
            new[name] = replace(section, **values)
        return replace(self, **new)

    def to_dict(self) -> dict[str, dict[str, Any]]:
        """Plain values that `Settings().changed(**values)` takes back. None is left out."""
        return {
            name: {key: value for key, value in section.items() if value is not None}
            for name, section in asdict(self).items()
        }
