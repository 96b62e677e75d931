"""A simulated person with T-wave alternans and a few ectopics, for the rhythm's tests."""

from functools import cache

import bspm
from bspm.simulate.recording import simulate


@cache
def simulation(layout="activetwo64", **options):
    options = {"seconds": 80, "rate_hz": 250, "bpm": 80, "alternans_uv": 20, "ectopics": 0.02} | options
    return simulate(bspm.read_layout(layout), **options)


@cache
def alternating(layout="activetwo64", **options):
    made = simulation(layout, **options)
    return bspm.analyze(made.recording, layout=made.layout)
