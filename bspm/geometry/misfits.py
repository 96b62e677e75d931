"""Electrodes whose signal is at odds with their neighbours'."""

import numpy as np

from bspm.geometry.kernels import leave_one_out, principal_maps
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.layout import Layout


def find_misfits(layout: Layout, uv: Floats, good: Mask) -> Ints:
    """The rows of the good electrodes that the others contradict."""
    known = good & layout.mapped
    if known.sum() < 32:
        return np.empty(0, int)
    uv, found = principal_maps(uv, known), []
    for _ in range(4):
        errors = np.linalg.norm(np.nan_to_num(leave_one_out(layout, uv, known, {})), axis=1) * known
        worst = errors.argmax()
        if errors[worst] <= 1.5 * np.median(np.linalg.norm(uv[known], axis=1)):
            break
        found.append(worst)
        known[worst] = False
    return np.array(found, int)
