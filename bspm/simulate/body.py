"""A layout's electrodes on the standard torso, and what they see of a dipole."""

from functools import cache

import numpy as np

from bspm.dsp.leads import FRANK
from bspm.geometry.sites import SITES
from bspm.geometry.surface import points_on
from bspm.geometry.torso import heart_centre, standard_torso
from bspm.model.arrays import Floats
from bspm.model.layout import Layout
from bspm.model.leads import FRANK_ROLES, LIMB_ROLES
from bspm.simulate.conductor import Conductor

_FRANK_TO_LPS = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])


@cache
def _conductor() -> Conductor:
    torso = standard_torso(coarse=True)
    return Conductor(torso.vertices_mm, torso.faces)


class Body:
    """Electrodes go to the same piece of skin on the standard torso, so any layout sees the same heart."""

    def __init__(self, layout: Layout) -> None:
        unrolled = np.array(layout.unrolled)
        for role, label in layout.roles.items():
            row = layout.labels.index(label)
            if not np.isfinite(unrolled[row]).all() or (role in LIMB_ROLES and not layout.mapped[row]):
                unrolled[row] = SITES[role]
        own = {role: unrolled[layout.labels.index(label)] for role, label in layout.roles.items()}
        limbs = [own.get(role, SITES[role]) for role in LIMB_ROLES]
        torso = standard_torso()
        self._skin_mm = points_on(torso, np.vstack([unrolled, limbs, [SITES[role] for role in FRANK_ROLES]]))
        self._heart_mm = heart_centre(torso)
        self.xyz_mm = self._skin_mm[: len(unrolled)]

    def lead_fields(self, places_mm: Floats) -> tuple[Floats, Floats]:
        """µV per µA·m at the electrodes (against Wilson's terminal) and in Frank's X, Y, Z.

        Each is leads x places x 3. Places count from the heart's centre; both they and the dipoles
        use Frank's axes.
        """
        sources_mm = self._heart_mm + places_mm @ _FRANK_TO_LPS.T
        field = _conductor().lead_field(self._skin_mm, sources_mm) @ _FRANK_TO_LPS
        electrodes, limbs, frank = np.split(field, np.cumsum([len(self.xyz_mm), len(LIMB_ROLES)]))
        return electrodes - limbs.mean(axis=0), np.tensordot(FRANK, frank - limbs.mean(axis=0), 1)

    def maps(self, places_mm: Floats, moments_ua_m: Floats) -> tuple[Floats, Floats]:
        """µV of each of these dipoles at the electrodes and in Frank's leads, each leads x dipoles."""
        electrodes, frank = self.lead_fields(places_mm.reshape(-1, 3))
        moments = moments_ua_m.reshape(-1, 3)
        return (electrodes * moments).sum(axis=2), (frank * moments).sum(axis=2)
