"""Which beats a table or a stack covers."""

import re
from collections.abc import Sequence

import numpy as np

from bspm.model.arrays import Ints
from bspm.model.errors import InputError
from bspm.model.study import Study

BeatChoice = str | Sequence[int] | Ints
"""Indices from 0, or what a user types: "averaged", "all", or numbers from 1 such as "1-20, 25"."""


def choose_beats(study: Study, choice: BeatChoice) -> Ints:
    """Indices into the study's beats, in order, each once."""
    count = len(study.beats)
    if isinstance(choice, str):
        return _typed(study, choice.strip().lower())
    chosen = np.unique(np.asarray(choice))
    if not len(chosen) or chosen.dtype.kind not in "iu" or chosen[0] < 0 or chosen[-1] >= count:
        raise InputError(f"The beats must be one or more indices from 0 to {count - 1}.")
    return chosen


def _typed(study: Study, text: str) -> Ints:
    count = len(study.beats)
    if text == "all":
        return np.arange(count)
    if text == "averaged":
        return np.flatnonzero(study.beats.averaged)
    chosen = np.zeros(count, bool)
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,9})\s*(?:(?:-|–|\.\.)\s*(\d{1,9})\s*)?", part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last <= count:
            raise InputError(
                f"Cannot take the beats {part.strip()!r}: give 'averaged', 'all', or numbers and ranges from "
                f"1 to {count}, such as 1-20,25."
            )
        chosen[first - 1 : last] = True
    return np.flatnonzero(chosen)
