"""Beats as the user meets them: numbered from 1, with a letter for their class."""

from collections.abc import Sequence
from string import ascii_uppercase

import numpy as np

from bspm.figures.style import number
from bspm.model.beats import SAME_BEAT_S
from bspm.model.study import Study


def same_beat(before: Study, index: int, after: Study) -> int | None:
    """Where a beat of one study is in its corrected successor; None if it was removed."""
    if after.beats is before.beats:
        return index
    times_s, time_s = after.beats.times_s, before.beats.times_s[index]
    found = int(np.searchsorted(times_s, time_s - SAME_BEAT_S))
    return found if found < len(times_s) and times_s[found] < time_s + SAME_BEAT_S else None


def class_letter(shape: int) -> str:
    """A is the dominant shape, and ? fits no class."""
    return "?" if shape < 0 else ascii_uppercase[shape] if shape < len(ascii_uppercase) else str(shape + 1)


def name_beats(indices: Sequence[int]) -> str:
    return f"beat {indices[0] + 1}" if len(indices) == 1 else f"{len(indices)} beats"


def describe_beat(study: Study, index: int) -> str:
    beats = study.beats
    fate = "averaged" if beats.averaged[index] else f"left out: {beats.reasons[index]}"
    shape = f"class {class_letter(beats.classes[index])}, r {number(beats.correlations[index])}"
    return f"Beat {index + 1} at {beats.times_s[index]:.2f} s, {shape}, {fate}"
