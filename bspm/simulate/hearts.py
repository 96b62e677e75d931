"""The hearts on offer, each a table of moving dipoles.

The order of activation follows Durrer et al. (1970). The numbers are our own, set so that the 12 leads
on the standard torso meet the textbook criteria that tests/simulate/test_hearts.py checks.

Places and directions use Frank's axes (+X left, +Y feet, +Z back). Places are in millimetres from the
centre of the heart.
"""

from collections.abc import Mapping
from dataclasses import dataclass

Triple = tuple[float, float, float]

PLACES: Mapping[str, Triple] = {
    "septum": (-4, 2, -10),
    "apex": (34, 24, -14),
    "anterior": (16, -10, -18),
    "lateral": (36, 2, 14),
    "inferior": (10, 28, 10),
    "base": (6, -14, 32),
    "cavity": (14, 6, 4),
    "right ventricle": (-22, 12, -22),
    "outflow": (-12, -28, -20),
    "sinus node": (-42, -36, 0),
    "right atrium": (-40, -4, -2),
    "left atrium": (-6, -34, 34),
}


@dataclass(frozen=True)
class Front:
    """A dipole that swells and fades while it travels between two places and its moment changes."""

    times_ms: Triple  # its start, peak and end, from the onset of its chamber's activation
    path: tuple[str, str]
    first_ua_m: Triple  # the moment that it would have at full strength, at its start
    last_ua_m: Triple  # and at its end


Fronts = Mapping[str, Front]


@dataclass(frozen=True)
class Pattern:
    """One beat of the atria or of the ventricles, at 60 beats a minute."""

    description: str
    activation: Fronts
    recovery: Fronts
    roughness: float = 0.05  # the share of each activation front that is fine notching


ATRIA = Pattern(
    "Sinus P wave",
    {
        "right": Front((0, 30, 72), ("sinus node", "right atrium"), (0.3, 1.2, -0.9), (0.7, 1.6, -0.5)),
        "left": Front((24, 68, 102), ("sinus node", "left atrium"), (1.3, 0.9, 0.1), (1.1, 0.3, 1.0)),
    },
    {
        "right": Front((30, 125, 300), ("sinus node", "right atrium"), (-0.1, -0.3, 0.15), (-0.1, -0.3, 0.1)),
        "left": Front((65, 165, 340), ("left atrium", "left atrium"), (-0.3, -0.1, -0.1), (-0.3, -0.1, -0.1)),
    },
)

ECTOPIC_ATRIA = Pattern(
    "An inverted P wave from a low atrial focus",
    {
        "right": Front((0, 34, 74), ("right atrium", "sinus node"), (0.3, -1.2, -0.3), (0.1, -1.3, -0.5)),
        "left": Front((14, 54, 92), ("right atrium", "left atrium"), (0.6, -0.7, 0.2), (0.5, -0.6, 0.5)),
    },
    {"both": Front((40, 140, 320), ("right atrium", "left atrium"), (-0.2, 0.4, 0), (-0.2, 0.4, 0))},
)

_ACTIVATION = {
    "septum": Front((0, 13, 32), ("cavity", "septum"), (-2.4, -0.3, -2.8), (-1.0, 0.5, -3.6)),
    "anterior": Front((10, 30, 50), ("septum", "anterior"), (1, 0.5, -5), (4, 0.5, -3.5)),
    "apex": Front((14, 34, 54), ("cavity", "apex"), (3, 3, -2.5), (4.5, 4, -0.5)),
    "right": Front((14, 32, 58), ("septum", "right ventricle"), (-0.3, 1.2, -1.5), (-1.5, 1, -0.8)),
    "inferior": Front((18, 40, 62), ("cavity", "inferior"), (2, 6, 0.5), (1, 6, 4)),
    "lateral": Front((22, 42, 64), ("cavity", "lateral"), (10, 2, 0), (8, 1, 8)),
    "base": Front((36, 56, 82), ("cavity", "base"), (1.5, 1, 10), (-3, -2, 8)),
    "outflow": Front((52, 72, 90), ("septum", "outflow"), (-1.6, -1.2, 1.5), (-1.4, -1.6, 0.2)),
}
_RECOVERY = {
    "plateau": Front((50, 230, 350), ("septum", "anterior"), (0.2, 0.2, -1.5), (0.6, 0.3, -0.8)),
    "anterior": Front((160, 285, 372), ("anterior", "apex"), (0.8, 0.4, -1.5), (1.2, 0.5, -1.0)),
    "inferior": Front((180, 305, 388), ("apex", "inferior"), (0.6, 1.9, -0.4), (0.4, 1.8, 0.3)),
    "lateral": Front((185, 315, 395), ("lateral", "base"), (2.8, 0.7, -0.4), (2.4, 0.6, 0.6)),
}

HEARTS: Mapping[str, Pattern] = {
    "normal": Pattern("Normal conduction", _ACTIVATION, _RECOVERY),
    "anterior-infarct": Pattern(
        "Healed anterior infarct: QS in V1 to V3, slight ST elevation and inverted T waves in V2 to V4",
        _ACTIVATION
        | {
            "septum": Front((0, 16, 38), ("septum", "cavity"), (-0.8, 0.6, 2.4), (-0.4, 1.0, 3.4)),
            "anterior": Front((10, 32, 58), ("anterior", "septum"), (-0.6, 0.8, 3), (-0.6, 0.8, 3)),
            "apex": Front((14, 36, 56), ("cavity", "apex"), (0.3, 1.5, 1.5), (1.5, 1.5, 1)),
            "right": Front((14, 32, 58), ("septum", "right ventricle"), (-0.3, 1, -0.3), (-1.2, 1, -0.3)),
            "border": Front((52, 78, 98), ("anterior", "lateral"), (1.5, -1, -0.3), (1, -1, 0.3)),
        },
        _RECOVERY
        | {
            "plateau": Front((50, 170, 300), ("anterior", "anterior"), (0.1, 0, -1.3), (0.2, 0, -1.0)),
            "anterior": Front((195, 315, 405), ("anterior", "apex"), (-1.6, 0.3, 2.4), (-2, 0, 1.8)),
            "lateral": Front((185, 315, 400), ("lateral", "base"), (1.5, 0.6, 0.4), (1.3, 0.5, 0.8)),
        },
        roughness=0.1,
    ),
    "inferior-infarct": Pattern(
        "Healed inferior infarct: Q waves and inverted T waves in II, III and aVF",
        _ACTIVATION
        | {
            "septum": Front((0, 14, 34), ("cavity", "septum"), (-1.6, -2.4, -2.8), (-0.4, -2.4, -3.6)),
            "apex": Front((14, 34, 54), ("cavity", "apex"), (3, -0.5, -2.5), (4, 1, -0.5)),
            "right": Front((14, 32, 58), ("septum", "right ventricle"), (-0.3, 0, -1.5), (-1.5, 0.3, -0.8)),
            "inferior": Front((6, 28, 54), ("inferior", "cavity"), (0.6, -4.5, -0.5), (0.6, -4, 0)),
            "outflow": Front((52, 72, 90), ("septum", "outflow"), (-1.4, -0.3, 1.5), (-1.2, -0.6, 0.2)),
            "border": Front((42, 66, 98), ("lateral", "inferior"), (0.8, 3.4, 1), (-0.6, 2.4, 1)),
        },
        _RECOVERY
        | {
            "inferior": Front((190, 310, 402), ("inferior", "inferior"), (0.2, -3.6, -0.6), (0, -3.6, -0.6)),
            "lateral": Front((185, 315, 398), ("lateral", "base"), (2.4, 0, -0.4), (2, 0, 0.4)),
        },
        roughness=0.1,
    ),
    "lbbb": Pattern(
        "Left bundle branch block: a broad notched R in I, aVL and V6, deep S in V1 to V3, discordant T",
        {
            "right": Front((0, 14, 34), ("septum", "right ventricle"), (1.0, 0.8, -1.2), (1.2, 0.8, -0.2)),
            "septum": Front((10, 54, 96), ("septum", "cavity"), (6, 2.5, 9), (7, 1.5, 15)),
            "inferior": Front((40, 78, 118), ("septum", "inferior"), (2, 1.5, 6), (2.5, 0.5, 6)),
            "anterior": Front((64, 98, 132), ("anterior", "lateral"), (4, -0.5, 4), (4.5, -1, 3)),
            "lateral": Front((80, 114, 152), ("cavity", "lateral"), (6, 0.5, 3.5), (5, -1, 1.5)),
        },
        {
            "plateau": Front((95, 250, 390), ("septum", "cavity"), (-1.4, -0.2, -3), (-0.8, 0, -1.6)),
            "septum": Front((210, 335, 430), ("septum", "cavity"), (-0.8, 0.3, -3), (-0.8, 0.3, -3)),
            "lateral": Front((230, 355, 445), ("cavity", "lateral"), (-1.8, 0.3, -1), (-1.6, 0.3, -0.6)),
        },
    ),
    "rbbb": Pattern(
        "Right bundle branch block: rSR' in V1, a broad S in I and V6, inverted T in V1 and V2",
        {name: _ACTIVATION[name] for name in ("septum", "anterior", "apex", "inferior", "lateral")}
        | {
            "base": Front((34, 52, 76), ("cavity", "base"), (1, 1, 6), (-2, -1, 4)),
            "right": Front((52, 86, 120), ("septum", "right ventricle"), (-4, 1, -2), (-3.6, 0.6, -3.4)),
            "outflow": Front((76, 108, 140), ("right ventricle", "outflow"), (-3, 0, -3), (-2, -0.8, -2.4)),
        },
        {
            "right": Front((110, 290, 400), ("right ventricle", "outflow"), (0.8, 0, 1.6), (0.8, 0.1, 1.6)),
            "anterior": Front((190, 310, 398), ("anterior", "apex"), (0.7, 0.4, -0.7), (1, 0.5, -0.6)),
            "inferior": Front((200, 325, 410), ("apex", "inferior"), (0.6, 1.7, -0.2), (0.4, 1.6, 0.3)),
            "lateral": Front((205, 335, 420), ("lateral", "base"), (2.4, 0.6, -0.2), (2, 0.5, 0.6)),
        },
    ),
}

ECTOPIC_VENTRICLES = Pattern(
    "A beat from the left ventricle's inferior wall: wide, upward and forward, with a discordant T",
    {
        "focus": Front((0, 36, 76), ("inferior", "cavity"), (-1, -4, -3), (-2, -6, -4)),
        "septum": Front((26, 68, 112), ("cavity", "septum"), (-4, -11, -8), (-6, -10, -6)),
        "outflow": Front((66, 106, 150), ("septum", "outflow"), (-5, -6, -2), (-3, -4, 1)),
    },
    {
        "plateau": Front((100, 240, 370), ("inferior", "cavity"), (1, 2.2, 1.4), (0.8, 1.6, 1)),
        "septum": Front((190, 320, 430), ("cavity", "septum"), (2, 4, 2.4), (2, 3.6, 2)),
    },
)
