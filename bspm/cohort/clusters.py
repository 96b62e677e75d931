"""Where two groups differ: a cluster permutation test on the torso (Maris and Oostenveld 2007).

Welch's t is taken at each point. Neighbouring points beyond the two-sided 5 % limit of t, and of one sign,
form a cluster, whose mass is the sum of |t| by area. A cluster's p is the share of regroupings of the
subjects in which some cluster is as heavy, so it allows for the search over the whole torso.
"""

import math
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from typing import Any

import numba
import numpy as np

from bspm.cohort.departure import LEVEL
from bspm.cohort.map_set import MapSet, require, shares
from bspm.geometry.standard import standard_neighbours
from bspm.model.arrays import Floats, Ints, Mask, Result
from bspm.model.errors import InputError
from bspm.model.progress import Progress, silent

PERMUTATIONS = 4999
_PERMUTATION_RANGE = (99, 1_000_000)
LEAST_EACH = 4  # three against three cannot give a p under 0.1
_BLOCK = 250
_SEED = 0  # the same cohort always gives the same p


@dataclass(frozen=True, eq=False, kw_only=True)
class Cluster(Result):
    points: Mask = field(repr=False)
    peak: int  # the point with the largest |t|
    area_percent: float  # of the common skin
    mass: float  # the mean of |t| times that area
    p: float


@dataclass(frozen=True, eq=False, kw_only=True)
class GroupTest(Result):
    """Maps are on the standard points; t is for the first group less the second."""

    groups: tuple[str, str]
    sizes: tuple[int, int]
    means: Floats = field(repr=False)  # groups x points
    t: Floats = field(repr=False)
    threshold_t: float
    clusters: tuple[Cluster, ...]  # the heaviest first
    null_masses: Floats = field(repr=False)  # the heaviest cluster of each grouping, the true one included
    exact: bool  # every grouping was tried

    @property
    def p(self) -> float:
        return self.clusters[0].p if self.clusters else 1.0

    @property
    def significant(self) -> tuple[Cluster, ...]:
        return tuple(cluster for cluster in self.clusters if cluster.p <= LEVEL)

    def table(self, maps: MapSet) -> tuple[list[str], list[list[object]]]:
        cluster_p = np.full(len(self.t), np.nan)
        for cluster in self.clusters:
            cluster_p[cluster.points] = cluster.p
        means = {f"{group} mean": mean for group, mean in zip(self.groups, self.means, strict=True)}
        return maps.table({**means, "t": self.t, "cluster_p": cluster_p})

    def to_dict(self, maps: MapSet) -> dict[str, Any]:
        return {
            "groups": list(self.groups),
            "sizes": list(self.sizes),
            "p": self.p,
            "significant": bool(self.significant),
            "groupings": len(self.null_masses),
            "exact": self.exact,
            "threshold_t": self.threshold_t,
            "clusters": [
                {
                    "p": cluster.p,
                    "area_percent": cluster.area_percent,
                    "peak_t": float(self.t[cluster.peak]),
                    "peak_difference": float(self.means[0, cluster.peak] - self.means[1, cluster.peak]),
                    "peak_at": maps.region(cluster.peak),
                }
                for cluster in self.clusters
            ],
        }


def group_test(
    maps: MapSet, first: str, second: str, *, permutations: int = PERMUTATIONS, progress: Progress = silent
) -> GroupTest:
    from scipy.special import stdtrit

    rows, in_first = _rows(maps, first, second, permutations)
    values = maps.on_common_skin(rows)
    common = np.isfinite(values[0])
    centred = np.where(common, values - values.mean(axis=0), 0)
    weights, neighbours = 100 * shares(common), _neighbours()
    threshold = float(stdtrit(len(rows) - 2, 1 - LEVEL / 2))

    groupings, exact = _groupings(in_first, permutations)
    null = np.empty(len(groupings))
    for start in range(0, len(groupings), _BLOCK):
        progress("Regrouping the subjects", start / len(groupings))
        for place, t in enumerate(_welch(centred, groupings[start : start + _BLOCK]), start):
            null[place] = _clusters(t, threshold, weights, neighbours)[1].max(initial=0)

    t = _welch(centred, in_first[None])[0]
    labels, masses = _clusters(t, threshold, weights, neighbours)
    clusters = [
        Cluster(
            points=labels == label,
            peak=int(np.argmax(np.abs(t) * (labels == label))),
            area_percent=float(weights[labels == label].sum()),
            mass=float(masses[label]),
            p=float(np.mean(null >= masses[label] * (1 - 1e-9))),
        )
        for label in np.argsort(-masses)
    ]
    return GroupTest(
        groups=(first, second),
        sizes=(int(in_first.sum()), int((~in_first).sum())),
        means=np.array([values[in_first].mean(axis=0), values[~in_first].mean(axis=0)]),
        t=np.where(common, t, np.nan),
        threshold_t=threshold,
        clusters=tuple(clusters),
        null_masses=null,
        exact=exact,
    )


def _rows(maps: MapSet, first: str, second: str, permutations: int) -> tuple[Ints, Mask]:
    """Those of both groups, in the cohort's order, and which of them are in the first."""
    low, high = _PERMUTATION_RANGE
    if not low <= permutations <= high:
        raise InputError(f"The number of permutations is {permutations}, but must be from {low} to {high}.")
    if first == second:
        raise InputError(f"The group {first} cannot be tested against itself: choose two groups.")
    for group in (first, second):
        maps.cohort.check_group(group)
        require(len(maps.rows_of(group)), LEAST_EACH, "A test of two groups", group)
    rows = np.union1d(maps.rows_of(first), maps.rows_of(second))
    return rows, np.isin(rows, maps.rows_of(first))


def _groupings(in_first: Mask, permutations: int) -> tuple[Mask, bool]:
    """Groupings x subjects, and whether they are all that there are. Either group may be named first."""
    true = in_first if in_first[0] else ~in_first
    if math.comb(len(true), int(true.sum())) <= permutations + 1:
        chosen = np.array(list(combinations(range(len(true)), int(true.sum()))))
        groupings = np.zeros((len(chosen), len(true)), bool)
        np.put_along_axis(groupings, chosen, True, axis=1)
        return groupings, True
    shuffled = np.random.default_rng(_SEED).permuted(np.tile(true, (permutations, 1)), axis=1)
    return np.vstack([true, shuffled]), False


def _welch(centred: Floats, groupings: Mask) -> Floats:
    """Groupings x points. Each column of `centred` sums to zero."""
    size = int(groupings[0].sum())
    rest = groupings.shape[1] - size
    chosen, all_squares = groupings.astype(float), np.sum(centred**2, axis=0)
    sums, squares = chosen @ centred, chosen @ centred**2
    variance = (squares - sums**2 / size) / (size * (size - 1))
    variance += (all_squares - squares - sums**2 / rest) / (rest * (rest - 1))
    return sums * (1 / size + 1 / rest) / np.sqrt(np.maximum(variance, 1e-14 * all_squares.max() or 1))


@cache
def _neighbours() -> Ints:
    """Points x their four neighbours. At the edge of the grid a point stands in for the one it lacks."""
    pairs = np.vstack([standard_neighbours(), standard_neighbours()[:, ::-1]])
    return np.array([[*pairs[pairs[:, 0] == point, 1], point][:4] for point in range(pairs.max() + 1)])


@numba.njit(cache=True, nogil=True)
def _clusters(t: Floats, threshold: float, weights: Floats, neighbours: Ints) -> tuple[Ints, Floats]:
    """Each point's cluster, or -1, and each cluster's mass."""
    labels = np.empty(len(t), np.int64)
    labels[:] = -1
    masses, waiting = np.zeros(len(t)), np.empty(len(t), np.int64)
    count = 0
    for seed in range(len(t)):
        if labels[seed] >= 0 or abs(t[seed]) <= threshold:
            continue
        sign = 1.0 if t[seed] > 0 else -1.0
        labels[seed], waiting[0], left = count, seed, 1
        while left:
            left -= 1
            point = waiting[left]
            masses[count] += sign * t[point] * weights[point]
            for other in neighbours[point]:
                if labels[other] < 0 and sign * t[other] > threshold:
                    labels[other], waiting[left] = count, other
                    left += 1
        count += 1
    return labels, masses[:count]
