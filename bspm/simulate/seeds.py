"""Separate random streams, so that changing one option leaves all else about a person as it was."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    ANATOMY = 1
    HABITS = 2
    VENTRICLES = 3
    ATRIA = 4
    FOCUS = 5
    LATE_POTENTIAL = 6
    RHYTHM = 7
    ELECTRODES = 8
    HISS = 9
    MUSCLE = 10
    FAULTY_ELECTRODES = 11
    FAULT_NOISE = 12


def random(seed: int, stream: Stream, take: int = 0, block: int = 0) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, take, block)))
