"""The optional filters."""

from dataclasses import dataclass

from bspm.model.settings.section import Section


@dataclass(frozen=True, kw_only=True)
class FilterSettings(Section):
    pass
