"""What orients the eye on a map, and the words that go with it."""

import math

import numpy as np

from bspm.figures.scale import ColourScale
from bspm.figures.style import number, shortened
from bspm.geometry.sites import SITES
from bspm.geometry.standard import standard_layout
from bspm.model.arrays import Floats
from bspm.model.errors import check_choice
from bspm.model.layout import Layout
from bspm.model.leads import CHEST_ROLES
from bspm.model.map import Map

GUIDES = {"Right axilla": 0.0, "Sternum": 0.25, "Left axilla": 0.5, "Spine": 0.75}
"""The turn of each line down the torso."""

SIDES = {"front": 0.0, "left": 90.0, "back": 180.0, "right": 270.0, "oblique": 28.0}
"""Where the camera stands: degrees from the front towards the subject's left."""


def camera_axes(side: str) -> Floats:
    """Rows: the picture's right, its up, and the direction to the camera."""
    check_choice("side", side, SIDES)
    angle = np.radians(SIDES[side])
    return np.array([[np.cos(angle), np.sin(angle), 0], [0, 0, 1], [np.sin(angle), -np.cos(angle), 0]])


def side_name(layout: Layout, side: str) -> str:
    """Where nothing tells which way the torso faces, it has no front."""
    return side.capitalize() if layout.oriented else f"From {(90 + SIDES[side]) % 360:g}°"


def flat_sides(layout: Layout) -> str:
    """How to read a flat map that is too small to have its lines named."""
    return "front on the left, back on the right" if layout.oriented else "unrolled from 0° to 360°"


def has_electrodes(layout: Layout) -> bool:
    """The standard layout, on which subjects are compared, is a set of places where nobody put any."""
    return layout is not standard_layout()


def chest_sites(layout: Layout) -> dict[str, Floats]:
    """(turn, height) of V1 to V6: the electrode with the role, else the standard site."""
    if not layout.oriented:
        return {}
    sites = {role: np.array(SITES[role], dtype=float) for role in CHEST_ROLES}
    for role, label in layout.roles.items():
        if role in sites:
            sites[role] = layout.unrolled[layout.labels.index(label)]
    if "V3" not in layout.roles:
        sites["V3"] = (sites["V2"] + sites["V4"]) / 2
    if "V5" not in layout.roles:
        sites["V5"] = (sites["V4"] + sites["V6"]) / 2
    return sites


def extremes(map: Map) -> tuple[int, int]:
    """The electrodes with the greatest and the least value."""
    return int(np.nanargmax(map.values)), int(np.nanargmin(map.values))


def extreme_text(map: Map, row: int) -> str:
    """'+28.4 ± 0.3 mV·ms at A17'."""
    text = value_text(map, row)
    errors = map.standard_error
    if errors is not None and np.isfinite(errors[row]) and errors[row] > 0:
        # Both to the same decimal: the value's own last one, or the error's first.
        decimals = min(6, max(len(text.partition(".")[2]), -math.floor(math.log10(errors[row]))))
        text = f"{map.values[row]:{'+' * map.signed}.{decimals}f} ± {errors[row]:.{decimals}f}".replace(
            "-", "−"
        )
    if not has_electrodes(map.layout):
        return f"{text} {map.unit}"
    return f"{text} {map.unit} at {shortened(map.labels[row], 14)}{' (rebuilt)' * bool(map.rebuilt[row])}"


def value_text(map: Map, row: int) -> str:
    return number(map.values[row], sign=map.signed)


def step_text(scale: ColourScale, unit: str) -> str:
    return f"step {scale.step:g} {unit}".strip()


def summary(map: Map, scale: ColourScale) -> str:
    """The extremes and the contour step, short enough for a small panel."""
    highest, lowest = (value_text(map, row) for row in extremes(map))
    return f"max {highest}   min {lowest}   {step_text(scale, map.unit)}"
