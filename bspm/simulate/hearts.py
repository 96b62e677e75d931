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
        "right": Front((0, 28, 72), ("sinus node", "right atrium"), (0.3, 1.0, -0.8), (0.6, 1.4, -0.4)),
        "left": Front((22, 72, 104), ("sinus node", "left atrium"), (1.1, 0.9, 0), (1.0, 0.4, 0.8)),
    },
    {
        "right": Front((30, 125, 300), ("sinus node", "right atrium"), (-0.1, -0.2, 0.1), (-0.1, -0.2, 0.1)),
        "left": Front((65, 165, 340), ("left atrium", "left atrium"), (-0.2, -0.1, 0), (-0.2, -0.1, -0.1)),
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
    "septum": Front((0, 11, 30), ("cavity", "septum"), (-1.8, -0.2, -2.2), (-0.8, 0.3, -3.0)),
    "anterior": Front((10, 30, 52), ("septum", "anterior"), (1.5, 0, -4), (4, 0, -3)),
    "apex": Front((14, 35, 56), ("cavity", "apex"), (3.5, 2, -2), (4.5, 2.5, -0.5)),
    "right": Front((14, 32, 58), ("septum", "right ventricle"), (-0.3, 1, -1.4), (-1.5, 0.8, -0.8)),
    "inferior": Front((18, 41, 64), ("cavity", "inferior"), (2.5, 5, 0.5), (1.5, 5, 4)),
    "lateral": Front((20, 43, 68), ("cavity", "lateral"), (10.8, 2.2, 0), (9, 1.5, 8)),
    "base": Front((38, 60, 82), ("cavity", "base"), (2, 1.2, 9.5), (-2, -1.2, 8)),
    "outflow": Front((56, 80, 91), ("septum", "outflow"), (-1.2, -0.8, 2.4), (-1.3, -1.1, 1.6)),
}
_RECOVERY = {
    "plateau": Front((50, 250, 350), ("septum", "anterior"), (0, 0.1, -1.7), (0.3, 0.1, -1.3)),
    "anterior": Front((165, 295, 380), ("septum", "anterior"), (0.6, 0.1, -1.5), (1.0, 0.1, -1.5)),
    "inferior": Front((190, 312, 392), ("apex", "inferior"), (0.7, 1.4, -0.4), (0.6, 1.3, 0)),
    "lateral": Front((195, 318, 395), ("lateral", "base"), (3.0, 0.4, -0.6), (2.8, 0.3, 0)),
}

HEARTS: Mapping[str, Pattern] = {
    "normal": Pattern("Normal conduction", _ACTIVATION, _RECOVERY),
    "anterior-infarct": Pattern(
        "Healed anterior infarct: QS in V1 to V3, slight ST elevation and inverted T waves in V2 to V4",
        _ACTIVATION
        | {
            "septum": Front((0, 15, 38), ("septum", "cavity"), (0.2, 0.5, 2.0), (0.4, 0.8, 3.0)),
            "anterior": Front((10, 32, 58), ("anterior", "septum"), (0, 0.6, 2.4), (0, 0.6, 2.4)),
            "apex": Front((14, 36, 56), ("cavity", "apex"), (0.3, 0.8, 1.5), (1.5, 0.8, 1)),
            "right": Front((14, 32, 58), ("septum", "right ventricle"), (-0.3, 0.8, -0.3), (-1.2, 0.8, -0.3)),
            "border": Front((52, 82, 100), ("anterior", "lateral"), (1.5, -0.6, 0), (1.2, -0.6, 0.6)),
        },
        _RECOVERY
        | {
            "plateau": Front((50, 170, 310), ("anterior", "anterior"), (0.1, 0, -1.0), (0.2, 0, -0.7)),
            "anterior": Front((200, 322, 405), ("anterior", "apex"), (-1.2, 0.2, 2.6), (-1.6, 0, 2.0)),
            "lateral": Front((195, 318, 400), ("lateral", "base"), (1.7, 0.4, 0.3), (1.5, 0.3, 0.6)),
        },
        roughness=0.1,
    ),
    "inferior-infarct": Pattern(
        "Healed inferior infarct: Q waves and inverted T waves in II, III and aVF",
        _ACTIVATION
        | {
            "septum": Front((0, 13, 34), ("cavity", "septum"), (-1.4, -2.0, -2.0), (-0.4, -2.4, -2.8)),
            "apex": Front((14, 35, 56), ("cavity", "apex"), (3, -1.4, -2), (4, 0.5, -0.5)),
            "right": Front((14, 32, 58), ("septum", "right ventricle"), (-0.3, 0, -1.4), (-1.5, 0.3, -0.8)),
            "inferior": Front((6, 28, 54), ("inferior", "cavity"), (0, -4.4, 0), (0, -4.4, 0.5)),
            "lateral": Front((24, 46, 70), ("cavity", "lateral"), (10.5, 0.5, 0), (9, 2, 8)),
            "outflow": Front((54, 78, 92), ("septum", "outflow"), (-1.2, -0.2, 2), (-1.2, -0.4, 1.2)),
            "border": Front((40, 64, 100), ("lateral", "inferior"), (0.8, 3.6, 1), (-0.4, 2.2, 1)),
        },
        _RECOVERY
        | {
            "inferior": Front((195, 318, 402), ("inferior", "inferior"), (0, -3, 0), (0, -3, 0)),
            "lateral": Front((195, 318, 398), ("lateral", "base"), (2.3, 0, -0.3), (2, 0, 0.3)),
        },
        roughness=0.1,
    ),
    "lbbb": Pattern(
        "Left bundle branch block: a broad notched R in I, aVL and V6, deep S in V1 to V3, discordant T",
        {
            "right": Front((0, 13, 34), ("septum", "right ventricle"), (1.6, 0.7, -0.7), (1.8, 0.7, 0)),
            "septum": Front((10, 54, 96), ("septum", "cavity"), (10.5, 2.5, 10), (11, 1.5, 15)),
            "inferior": Front((40, 78, 118), ("septum", "inferior"), (3, 1.5, 7), (3.5, 0.5, 7)),
            "anterior": Front((64, 98, 132), ("anterior", "lateral"), (5, -0.3, 4), (5, -0.6, 3)),
            "lateral": Front((80, 116, 152), ("cavity", "lateral"), (7.5, 0.5, 3.5), (6, -0.6, 1.5)),
        },
        {
            "plateau": Front((95, 250, 390), ("septum", "cavity"), (-2, -0.3, -3), (-1.2, -0.1, -1.6)),
            "septum": Front((215, 340, 432), ("septum", "cavity"), (-1.2, 0.2, -3.8), (-1.2, 0.2, -3.8)),
            "lateral": Front((235, 360, 445), ("cavity", "lateral"), (-2.2, 0.2, -1.2), (-2, 0.2, -0.8)),
        },
        roughness=0.02,
    ),
    "rbbb": Pattern(
        "Right bundle branch block: rSR' in V1, a broad S in I and V6, inverted T in V1 and V2",
        {name: _ACTIVATION[name] for name in ("septum", "anterior", "apex")}
        | {
            "inferior": Front((18, 41, 64), ("cavity", "inferior"), (2, 4.5, -0.5), (1, 4.5, 1)),
            "lateral": Front((20, 42, 66), ("cavity", "lateral"), (11, 1, -2.6), (8.5, 0.5, 1.6)),
            "base": Front((34, 52, 76), ("cavity", "base"), (1, 0.5, 2.6), (-1.5, -0.8, 2)),
            "right": Front((50, 86, 122), ("septum", "right ventricle"), (-4.2, 0.2, -2.2), (-4, 0, -3.6)),
            "outflow": Front((76, 112, 140), ("right ventricle", "outflow"), (-4, 0, -3), (-3, -0.6, -2.4)),
        },
        {
            "right": Front((110, 295, 400), ("right ventricle", "outflow"), (0.9, 0, 1), (0.9, 0.1, 1)),
            "anterior": Front((195, 315, 400), ("anterior", "apex"), (0.7, 0.2, -1), (1, 0.3, -0.9)),
            "inferior": Front((210, 332, 414), ("apex", "inferior"), (0.7, 1.3, -0.3), (0.6, 1.2, 0)),
            "lateral": Front((215, 340, 420), ("lateral", "base"), (2.4, 0.4, -0.5), (2.2, 0.3, 0)),
        },
    ),
}

ECTOPIC_VENTRICLES = Pattern(
    "A beat from the left ventricle's inferior wall: wide, upward and forward, with a discordant T",
    {
        "focus": Front((0, 36, 76), ("inferior", "cavity"), (-1, -3, -3), (-2, -4, -4)),
        "septum": Front((26, 68, 112), ("cavity", "septum"), (-4, -8, -8), (-6, -7, -6)),
        "outflow": Front((66, 106, 150), ("septum", "outflow"), (-5, -4.5, -2), (-3, -3, 1)),
    },
    {
        "plateau": Front((100, 240, 370), ("inferior", "cavity"), (1, 1.6, 1.4), (0.8, 1.2, 1)),
        "septum": Front((190, 320, 430), ("cavity", "septum"), (2, 2.8, 2.4), (2, 2.5, 2)),
    },
)
