"""The source of X, Y and Z."""

from dataclasses import dataclass

from bspm.model.settings.section import Section


@dataclass(frozen=True, kw_only=True)
class VectorSettings(Section):
    pass
