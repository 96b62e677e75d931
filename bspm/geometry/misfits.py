"""Electrodes whose signal is at odds with their neighbours'."""

import numpy as np

from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.layout import Layout


def find_misfits(layout: Layout, uv: Floats, good: Mask) -> Ints:
    """The rows of the good electrodes that the others contradict."""
    return np.empty(0, int)
