"""Gaussian-process interpolation between electrodes, with its kernel chosen for each recording."""

import numpy as np

from bspm.geometry.surface import distances
from bspm.geometry.trunk import trunk_points
from bspm.model.arrays import Floats, Mask
from bspm.model.layout import Kernel, Layout

FEWEST_ELECTRODES = 16
"""With fewer on the torso, the field between them is unknown."""

_DEFAULT = {"length_mm": 300.0, "nugget": 1e-5}


def choose_kernel(layout: Layout, uv: Floats, good: Mask) -> Kernel:
    """The kernel that best predicts each good electrode from the others."""
    known = good & layout.mapped
    if known.sum() < FEWEST_ELECTRODES:
        return {}
    uv = principal_maps(uv, known)
    candidates = [_DEFAULT | {"length_mm": length} for length in (100.0, 300.0)]
    return min(candidates, key=lambda kernel: (leave_one_out(layout, uv, good, kernel)[known] ** 2).sum())


def leave_one_out(layout: Layout, uv: Floats, good: Mask, kernel: Kernel) -> Floats:
    """Each electrode less its prediction from the other good ones; NaN where there is no prediction."""
    known, others = good & layout.mapped, ~good & layout.mapped
    residuals = np.full(uv.shape, np.nan)
    if known.sum() >= FEWEST_ELECTRODES:
        places = trunk_points(layout.unrolled)
        inverse = bordered_inverse(covariance(places[known], places[known], kernel), kernel)[:-1, :-1]
        residuals[known] = inverse @ uv[known] / inverse.diagonal()[:, None]
        residuals[others] = uv[others] - kernel_operator(places[known], places[others], kernel) @ uv[known]
    return residuals


def kernel_operator(known: Floats, wanted: Floats, kernel: Kernel) -> Floats:
    inverse = bordered_inverse(covariance(known, known, kernel), kernel)
    return covariance(wanted, known, kernel) @ inverse[:-1, :-1] + inverse[-1, :-1]


def covariance(a: Floats, b: Floats, kernel: Kernel) -> Floats:
    reach = distances(a, b) / (_DEFAULT | dict(kernel))["length_mm"]
    return (1 + reach) * np.exp(-reach)


def bordered_inverse(matrix: Floats, kernel: Kernel) -> Floats:
    system = np.pad(
        matrix + (_DEFAULT | dict(kernel))["nugget"] * np.eye(len(matrix)), (0, 1), constant_values=1
    )
    system[-1, -1] = 0
    return np.linalg.inv(system)


def principal_maps(uv: Floats, known: Mask) -> Floats:
    uv = uv - uv[known].mean(axis=0)
    uv = uv - uv.mean(axis=1, keepdims=True)
    return uv[:, :: max(1, uv.shape[1] // 128)]
