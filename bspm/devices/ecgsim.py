"""ECGSIM's matrices of potentials, and its lead systems (van Oosterom and Oostendorp 2004)."""

import struct
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from bspm.devices.matrix import from_matrix
from bspm.devices.source import SourceFile
from bspm.devices.stored import BinaryMatrix
from bspm.model.errors import InputError
from bspm.model.leads import CHEST_ROLES, FRANK_ROLES, LIMB_ROLES
from bspm.model.recording import Recording
from bspm.model.settings.reading import ReadingSettings

AXES = "ALS"  # +x to the front, +y to the left, +z up
_RATE_HZ = 1000.0


@dataclass(frozen=True)
class LeadSystem:
    """ECGSIM tells its lead systems by the file's name alone."""

    word: str  # in the file's name
    rows: tuple[str, ...]  # the label of each row of potentials
    electrodes: tuple[str, ...]  # the label of each position in the .elec file
    roles: Mapping[str, str] = field(default_factory=dict)
    unipolar: bool = False


def _nijmegen_rows() -> tuple[str, ...]:
    """The system records the chest leads, the arms and two more first, and electrodes 3 to 6 last."""
    first = [19, 26, 33, 41, 48, 54, 1, 2, 56, 31]
    return tuple(map(str, [*first, *(n for n in range(7, 65) if n not in first), 3, 4, 5, 6]))


_NIJMEGEN_ROLES = {
    "RA": "1",
    "LA": "2",
    "LL": "65",
    "V1": "19",
    "V2": "26",
    "V4": "41",
    "V5": "48",
    "V6": "54",
}
LEAD_SYSTEMS = (
    LeadSystem("nijmegen", _nijmegen_rows(), tuple(map(str, range(1, 66))), _NIJMEGEN_ROLES, unipolar=True),
    LeadSystem(
        "standard_12", ("I", "II", "III", *CHEST_ROLES, "aVR", "aVL", "aVF"), CHEST_ROLES + LIMB_ROLES
    ),
    LeadSystem("frank", (), FRANK_ROLES),
)


def lead_system(name: str) -> LeadSystem | None:
    return next((system for system in LEAD_SYSTEMS if system.word in name.lower()), None)


def is_ecgsim(source: SourceFile) -> bool:
    n_rows, n_columns = _shape(source)
    fits = min(n_rows, n_columns) > 0 and source.size == 8 + 4 * n_rows * n_columns
    return fits or source.path.suffix.lower() in (".refecg", ".adaptecg")


def read_ecgsim(source: SourceFile, reading: ReadingSettings) -> Recording:
    n_rows, n_columns = _shape(source)
    if min(n_rows, n_columns) < 1 or source.size != 8 + 4 * n_rows * n_columns:
        raise InputError(
            f"{source.name} claims {n_rows} × {n_columns} values, but has {source.size} bytes: "
            "export it from ECGSIM again."
        )
    notes = [
        "ECGSIM files state neither rate nor unit: its usual 1000 Hz and mV apply unless others are given."
    ]
    system = lead_system(source.name)
    if system and len(system.rows) == n_rows:
        labels = system.rows
        if not reading.labels:
            notes.append(
                f"The rows were named as in ECGSIM's {system.word} lead system; `labels` changes that."
            )
    else:
        system = None
        # Plain numbers would match the .elec file, whose order is another.
        labels = tuple(f"row {number}" for number in range(1, min(n_rows, 5000) + 1))
        if not reading.labels:
            notes.append(
                "The file does not say which electrode each row is: name them with `labels` in [reading]."
            )
    matrix = BinaryMatrix(source, 8, np.dtype("<f4"), (n_rows, n_columns))
    recording = from_matrix(
        source.name, matrix, reading, notes, format="ECGSIM", labels=labels, units="mV", rate_hz=_RATE_HZ
    )
    return replace(recording, one_beat=True, reference="wilson" if system and system.unipolar else None)


def _shape(source: SourceFile) -> tuple[int, int]:
    n_rows, n_columns = struct.unpack("<ii", source.head[:8].ljust(8, b"\0"))
    return n_rows, n_columns
