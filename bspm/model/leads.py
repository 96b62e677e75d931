"""The names of electrode sites and of the leads formed from them."""

ACTIVETWO_PINS = tuple(f"{bank}{pin}" for bank in "ABCDEFGH" for pin in range(1, 33))
LIMB_ROLES = ("RA", "LA", "LL")
CHEST_ROLES = ("V1", "V2", "V3", "V4", "V5", "V6")
FRANK_ROLES = ("A", "C", "E", "F", "H", "I", "M")
ROLES = LIMB_ROLES + CHEST_ROLES + FRANK_ROLES

LIMB_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF")
TWELVE_LEADS = LIMB_LEADS + CHEST_ROLES
FRANK_LEADS = ("X", "Y", "Z")

_LEAD_NAMES = {name.casefold(): name for name in TWELVE_LEADS + FRANK_LEADS} | {
    "vx": "X",
    "vy": "Y",
    "vz": "Z",
    "mli": "I",
    "mlii": "II",
    "mliii": "III",
}


def standard_lead(label: str) -> str | None:
    """The standard lead that a channel's label names ('avr', 'ECG V1', 'vx'), if any."""
    name = label.casefold().removeprefix("ecg").strip(" _-").removeprefix("lead").strip(" _-")
    return _LEAD_NAMES.get(name)
