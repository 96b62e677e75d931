"""Gaussian-process interpolation between electrodes: a few kernels, blended for each recording.

The field is large and finely grained near the heart, and small and smooth far from it. So each kernel is a
Matérn function whose height, or whose measure of distance, falls with the distance from a focus in the chest.
The blend is the one that best predicts each electrode from the others (stacking; Breiman 1996).
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from bspm.geometry.places import electrode_places
from bspm.geometry.surface import distances
from bspm.geometry.torso import HEART_MM
from bspm.model.arrays import Floats, Mask
from bspm.model.errors import check_choice
from bspm.model.layout import Kernel, Layout
from bspm.model.threads import in_threads

FEWEST_ELECTRODES = 16
"""With fewer on the torso, the field between them is unknown."""

_USUAL_DEPTH_MM, _LEAST_DEPTH_MM = 120.0, 30.0  # from a focus to the skin
_GRAIN_MM = 18.0  # the reach of what belongs to one electrode alone
_JITTER = 0.01  # of the grain; lets two electrodes all but touch
_MOST_MAPS, _MOST_SAMPLES = 12, 512
_MOST_BLENDED = 3
_EVENNESS = 0.05  # leans the blend towards equal shares, which a few electrodes cannot then sway


@dataclass(frozen=True)
class Covariance:
    focus_mm: tuple[float, float, float]
    fading: float  # the field's size falls as this power of the distance from the focus
    widening: float  # and its features widen as this power
    smooth: bool  # Matérn 5/2, else 3/2
    length_mm: float
    grain: float  # the variance of noise and misplacement, against the field's

    def __call__(self, a: Floats, b: Floats) -> Floats:
        (warped_a, size_a), (warped_b, size_b) = self._warped(a), self._warped(b)
        reach = distances(warped_a, warped_b)
        matern = np.exp(-reach) * (1 + reach * (1 + reach / 3) if self.smooth else 1 + reach)
        apart = np.minimum(distances(a, b) / _GRAIN_MM, 6)
        return size_a[:, None] * size_b * matern + self.grain * np.exp(-(apart**2))

    def inverse(self, places: Floats) -> Floats:
        """Of the covariance bordered by ones, which leaves the mean free and so the reference too."""
        system = np.pad(self(places, places), (0, 1), constant_values=1)
        system[np.diag_indices(len(places))] += _JITTER * self.grain
        system[-1, -1] = 0
        return np.linalg.inv(system)

    def _warped(self, places: Floats) -> tuple[Floats, Floats]:
        offsets = places - self.focus_mm
        depth = np.maximum(np.linalg.norm(offsets, axis=1), _LEAST_DEPTH_MM) / _USUAL_DEPTH_MM
        return offsets * (depth**-self.widening / self.length_mm)[:, None], depth**-self.fading


# Saved studies hold these names.
KERNELS = {
    "heart": Covariance(HEART_MM, fading=1, widening=1, smooth=False, length_mm=300, grain=1e-4),
    "heart_smooth": Covariance(HEART_MM, fading=2, widening=0, smooth=True, length_mm=120, grain=1e-5),
    "shallow": Covariance((30, -60, -30), fading=0, widening=1.5, smooth=True, length_mm=100, grain=1e-4),
    "central": Covariance((0, 0, 20), fading=2, widening=0, smooth=True, length_mm=120, grain=1e-6),
    "even": Covariance((0, 0, 0), fading=0, widening=0, smooth=False, length_mm=200, grain=1e-5),
    "noisy": Covariance(HEART_MM, fading=1, widening=1, smooth=False, length_mm=300, grain=5e-3),
}
_DEFAULT = {"heart": 1.0}


def choose_kernel(layout: Layout, uv: Floats, good: Mask) -> Kernel:
    """The share of each kernel, for a beat of electrodes x samples on any common reference."""
    known = good & layout.mapped
    if known.sum() < FEWEST_ELECTRODES:
        return {}
    places, maps = electrode_places(layout)[known], principal_maps(uv[known])
    errors = np.array(
        in_threads(lambda k: leave_one_out(k.inverse(places), maps).ravel(), [*KERNELS.values()])
    )
    products = errors @ errors.T
    if not products.diagonal().min() > 0:
        return {}
    shares = _best_blend(products / products.diagonal().min() + _EVENNESS * np.eye(len(errors)))
    return {name: float(share) for name, share in zip(KERNELS, shares, strict=True) if share}


def kernel_operator(known: Floats, wanted: Floats, kernel: Kernel) -> Floats:
    """Wanted x known, for places as `geometry.places` gives them."""
    operator = np.zeros((len(wanted), len(known)))
    for name, share in (kernel or _DEFAULT).items():
        check_choice("kernel", name, KERNELS)
        inverse = share * KERNELS[name].inverse(known)
        operator += KERNELS[name](wanted, known) @ inverse[:-1, :-1] + inverse[-1, :-1]
    return operator


def leave_one_out(inverse: Floats, values: Floats) -> Floats:
    """Each row of `values` less its prediction from the other rows, in closed form (Dubrule 1983)."""
    return inverse[:-1, :-1] @ values / inverse.diagonal()[:-1, None]


def principal_maps(uv: Floats) -> Floats:
    """Electrodes x a few maps that hold nearly all of the beat, free of the reference and of offsets."""
    step = -(-uv.shape[1] // _MOST_SAMPLES)
    uv = uv[:, : uv.shape[1] // step * step].reshape(len(uv), -1, step).mean(axis=2, dtype=float)
    uv -= uv.mean(axis=0)
    uv -= uv.mean(axis=1, keepdims=True)
    basis = np.random.default_rng(0).normal(size=(uv.shape[1], _MOST_MAPS))
    for _ in range(3):  # subspace iteration, ten times quicker than a full decomposition
        basis = np.linalg.qr(uv.T @ (uv @ basis))[0]
    return uv @ basis


def _best_blend(products: Floats) -> Floats:
    """Shares from 0 to 1 with a sum of 1 and the least summed square of the blended errors."""
    blends = []
    for count in range(1, _MOST_BLENDED + 1):
        for chosen in map(list, combinations(range(len(products)), count)):
            shares = np.zeros(len(products))
            shares[chosen] = np.linalg.solve(products[np.ix_(chosen, chosen)], np.ones(count))
            if (shares >= 0).all():
                blends.append(shares / shares.sum())
    return min(blends, key=lambda shares: shares @ products @ shares)
