"""The Karhunen-Loève basis of a cohort's maps, and each map's non-dipolar content (Lux et al. 1981).

The mean map is not taken off first: the leading terms must hold the whole dipolar part of each map.
"""

from dataclasses import dataclass, field

import numpy as np

from bspm.cohort.map_set import MapSet, require, shares
from bspm.model.arrays import Floats, Result
from bspm.model.errors import AnalysisError

TERMS = 12
DIPOLAR_TERMS = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Basis(Result):
    terms: Floats = field(repr=False)  # TERMS x standard points, each with an RMS of 1 over the common skin
    energy_percent: Floats = field(repr=False)  # of all the maps, in each term
    coefficients: Floats = field(repr=False)  # subjects x TERMS, in the maps' unit

    @property
    def non_dipolar_percent(self) -> Floats:
        """For each subject, the energy of terms 4 to 12 over that of terms 1 to 12."""
        energy = self.coefficients**2
        total = energy.sum(axis=1)
        return 100 * energy[:, DIPOLAR_TERMS:].sum(axis=1) / np.where(total > 0, total, np.nan)

    def table(self, maps: MapSet) -> tuple[list[str], list[list[object]]]:
        header = ["subject", "group", "non_dipolar_percent", *(f"term_{n + 1}" for n in range(TERMS))]
        rows = zip(maps.members, self.non_dipolar_percent.tolist(), self.coefficients.tolist(), strict=True)
        return header, [[member.subject, member.group, share, *terms] for member, share, terms in rows]


def basis(maps: MapSet) -> Basis:
    """Made from every subject of every group, so that none is favoured by having shaped it."""
    if not maps.referenced:
        raise AnalysisError(
            "A basis with non-dipolar content is for integral maps: choose one, such as qrst."
        )
    require(len(maps.members), TERMS + 1, f"A basis of {TERMS} terms")
    values = maps.on_common_skin(maps.rows_of(""))
    common = np.isfinite(values[0])
    roots = np.sqrt(shares(common)[common])
    left, sizes, right = np.linalg.svd(values[:, common] * roots, full_matrices=False)
    if len(sizes) < TERMS or sizes[TERMS - 1] <= 1e-9 * sizes[0]:
        raise AnalysisError(f"The maps hold fewer than {TERMS} independent patterns: add other subjects.")
    shapes = right[:TERMS] / roots
    signs = np.where(left[:, :TERMS].sum(axis=0) < 0, -1, 1)  # so that the first term looks like the mean map
    terms = np.full((TERMS, len(common)), np.nan)
    terms[:, common] = shapes * signs[:, None]
    return Basis(
        terms=terms,
        energy_percent=100 * sizes[:TERMS] ** 2 / np.sum(sizes**2),
        coefficients=left[:, :TERMS] * sizes[:TERMS] * signs,
    )
