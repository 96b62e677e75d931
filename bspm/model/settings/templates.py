"""Templates by heart rate."""

from dataclasses import dataclass

from bspm.model.settings.section import Section


@dataclass(frozen=True, kw_only=True)
class TemplateSettings(Section):
    pass
