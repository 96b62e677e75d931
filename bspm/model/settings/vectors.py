"""The sources of X, Y, Z and of the 12 leads, and the origin of the loops."""

from dataclasses import dataclass
from typing import Literal

from bspm.model.settings.section import Section, setting


@dataclass(frozen=True, kw_only=True)
class VectorSettings(Section):
    xyz_source: Literal["auto", "recorded", "frank", "torso", "kors", "inverse_dower"] = setting(
        "auto", "X, Y, Z as recorded, from Frank's seven electrodes, from the torso, or from the 12 leads"
    )
    twelve_lead_source: Literal["auto", "recorded", "electrodes", "torso", "dower"] = setting(
        "auto", "The 12 leads as recorded, from their own electrodes, from the torso, or from X, Y, Z"
    )
    origin: Literal["baseline", "qrs_onset"] = setting(
        "baseline", "The zero of the heart vector: the study's baseline, or its value at the QRS onset"
    )
