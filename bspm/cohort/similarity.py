"""How alike the subjects' maps are, each pair over the skin that both cover."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bspm.cohort.map_set import MapSet, require
from bspm.geometry.standard import standard_areas_mm2
from bspm.model.arrays import Floats, Result


@dataclass(frozen=True, eq=False, kw_only=True)
class Similarity(Result):
    """Subjects x subjects, in the order of the map set, weighted by area. NaN where a pair shares no skin."""

    correlation: Floats = field(repr=False)
    rms_difference: Floats = field(repr=False)

    def nearest(self, maps: MapSet, row: int) -> list[int]:
        """The subjects with another recording, the best correlated first."""
        order = np.argsort(-self.correlation[row], kind="stable")
        known = order[np.isfinite(self.correlation[row, order])].tolist()
        return [other for other in known if not maps.same_recording(row, other)]

    def neighbours(self, maps: MapSet, subject: str, count: int) -> list[dict[str, Any]]:
        row = maps.row(subject)
        return [
            {
                "subject": maps.members[other].subject,
                "group": maps.members[other].group,
                "correlation": float(self.correlation[row, other]),
                "rms_difference": float(self.rms_difference[row, other]),
            }
            for other in self.nearest(maps, row)[:count]
        ]

    def table(self, maps: MapSet) -> tuple[list[str], list[list[object]]]:
        rows = zip(maps.members, self.correlation.tolist(), strict=True)
        return ["subject", "group", *maps.subjects], [[one.subject, one.group, *row] for one, row in rows]


def similarity(maps: MapSet) -> Similarity:
    require(len(maps.members), 2, "A similarity matrix")
    weights = np.isfinite(maps.values) * standard_areas_mm2()
    values = np.nan_to_num(maps.values)
    shared = weights @ (weights > 0).T
    shared[shared == 0] = np.nan
    # Entry (a, b) is a's moment over the skin that b covers too.
    mean, square = values @ weights.T / shared, values**2 @ weights.T / shared
    product = (values * weights) @ values.T / shared
    variance = square - mean**2
    variance[variance <= 1e-12 * square] = np.nan
    difference = square + square.T - 2 * product - maps.referenced * (mean - mean.T) ** 2
    return Similarity(
        correlation=np.clip((product - mean * mean.T) / np.sqrt(variance * variance.T), -1, 1),
        rms_difference=np.sqrt(np.maximum(difference, 0)) * (1 - np.eye(len(values))),
    )
