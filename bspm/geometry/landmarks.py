"""Where the standard electrodes sit on the standard torso."""

from bspm.model.leads import LIMB_ROLES

SITES = {
    "RA": (0.0, 94.0),  # the ends of the arm stumps
    "LA": (0.5, 94.0),
    "LL": (0.36, -270.0),  # the left hip
    "V1": (0.222, 0.0),  # fourth intercostal space, beside the sternum
    "V2": (0.278, 0.0),
    "V3": (0.323, -21.0),
    "V4": (0.368, -42.0),  # fifth space, mid-clavicular line
    "V5": (0.44, -42.0),  # anterior axillary line
    "V6": (0.5, -42.0),
    "A": (0.5, -22.0),  # Frank's level: the fifth space at the sternum
    "C": (0.372, -22.0),
    "E": (0.25, -22.0),
    "F": (0.36, -270.0),
    "H": (0.75, 200.0),  # the back of the neck
    "I": (0.0, -22.0),
    "M": (0.75, -22.0),
}
"""Role -> (turn, height)."""

LIMB_SITES = (*LIMB_ROLES, "F")
"""These may be anywhere along their limb."""

LOOSE_SITES = (*LIMB_SITES, "H")
"""With the neck, round which the potential hardly changes: these fix no place on the chest."""
