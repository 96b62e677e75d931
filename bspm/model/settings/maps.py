"""How maps fill the skin between electrodes."""

from dataclasses import dataclass
from typing import Literal

from bspm.model.settings.section import Section, setting


@dataclass(frozen=True, kw_only=True)
class MapSettings(Section):
    interpolation: Literal["auto", "hermite", "laplacian"] = setting(
        "auto", "Kernels chosen for the recording, cubic Hermite on a grid, or the least surface Laplacian"
    )
