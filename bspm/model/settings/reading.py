"""What a recording or a layout file does not say about itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from bspm.model.errors import check_choice
from bspm.model.leads import ROLES
from bspm.model.settings.section import Section, setting

LAYOUT_FIELDS = ("torso", "layout_unit", "axes", "roles")
"""The settings that describe the layout. The others describe the recording."""

_UNIT_SPELLINGS = {"µv": "uV", "μv": "uV", "uv": "uV", "mv": "mV", "v": "V", "nv": "nV"}


@dataclass(frozen=True, kw_only=True)
class ReadingSettings(Section):
    rate_hz: float | None = setting(None, "Samples a second; unset for what the file says", low=0.001)
    unit: Literal["auto", "uV", "mV", "V", "nV"] = setting("auto", "The unit of the stored values")
    labels: tuple[str, ...] = setting((), "A name for each channel, in the file's order")
    leads: tuple[str, ...] = setting(
        (), "The leads to read, as labels or ranges such as 1..192; empty for all"
    )
    leads_in: Literal["auto", "columns", "rows"] = setting("auto", "How a table or matrix holds its leads")
    time_column: Literal["auto", "none", "s", "ms"] = setting(
        "auto", "Whether the first column (or row) is time, and in which unit"
    )
    delimiter: Literal["auto", "comma", "semicolon", "tab", "space", "bar"] = setting(
        "auto", "What separates the cells of a text file"
    )
    decimal: Literal["auto", "point", "comma"] = setting("auto", "The decimal mark of a text file")
    encoding: str = setting("", "The code page of a text file, such as cp1250; empty to work it out")
    n_channels: int | None = setting(None, "The number of channels in a bare binary file", low=1)
    sample_type: Literal["float32", "float64", "int16", "int32"] = setting(
        "float32", "The little-endian values of a bare binary file"
    )
    variable: str = setting("", "The MATLAB variable or XDF stream to read; empty for the obvious one")
    keep_flagged: bool = setting(False, "Analyse spans where the amplifier flags its CMS or its battery")
    torso: str = setting("", "A mesh file of the subject's torso, in the frame of the layout's electrodes")
    layout_unit: Literal["auto", "mm", "cm", "m"] = setting("auto", "The unit of the layout and its torso")
    axes: str = setting("", "Where the layout's +x, +y and +z point, such as LPS; empty to work it out")
    roles: Mapping[str, str] = setting({}, "The electrode at each known site (RA, V1 ...), by label")

    def __post_init__(self) -> None:
        if isinstance(self.unit, str):
            object.__setattr__(self, "unit", _UNIT_SPELLINGS.get(self.unit.strip().lower(), self.unit))
        super().__post_init__()
        for role in self.roles:
            check_choice("electrode role", role, ROLES)
