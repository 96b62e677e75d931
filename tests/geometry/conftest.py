from functools import cache

import numpy as np
import pytest

from bspm.geometry.builtin import builtin_layout
from bspm.simulate.recording import simulate


@pytest.fixture(scope="session")
def beat_on():
    """A layout by name, and a simulated heart's beat at its electrodes, with a little noise."""

    @cache
    def beat_on(name, heart="normal", seed=0):
        layout = builtin_layout(name)
        uv = simulate(layout, heart=heart, seed=seed, seconds=3, rate_hz=250).truth.beat_uv
        uv = uv + np.random.default_rng(seed).normal(0, 1, uv.shape)
        uv.flags.writeable = False
        return layout, uv

    return beat_on
