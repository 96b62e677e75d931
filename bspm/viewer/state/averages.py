"""The three ways of averaging, for the beats that the user has chosen."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bspm.model.progress import Progress
from bspm.model.study import Study
from bspm.model.template import Template
from bspm.viewer.state.beats import name_beats


class Way(NamedTuple):
    name: str
    beats: tuple[int, ...]  # those that define it


def ways(study: Study, beats: tuple[int, ...]) -> dict[str, Way]:
    """By their modes. With no `beats`, those of the study's own settings stand in."""
    averaging, found = study.settings.averaging, {"automatic": Way("Dominant shape", ())}
    like = beats[-1:] or _nearest(study, [] if averaging.like_beat is None else [averaging.like_beat])
    if like:
        found["like"] = Way(f"Like {name_beats(like)}", like)
    if chosen := tuple(sorted(beats)) or _nearest(study, averaging.chosen_beats):
        found["chosen"] = Way(f"Exactly {name_beats(chosen)}", chosen)
    return found


def averaged_by(study: Study, mode: str, beats: tuple[int, ...], *, progress: Progress) -> Template:
    """What the study's template would be."""
    from bspm.analysis import corrections
    from bspm.analysis.pipeline import update

    if mode == "like":
        settings = corrections.average_like(study, beats[0])
    elif mode == "chosen":
        settings = corrections.average_exactly(study, beats)
    else:
        settings = corrections.average_automatically(study)
    return (study if settings == study.settings else update(study, settings, progress=progress)).template


def _nearest(study: Study, samples: Sequence[int]) -> tuple[int, ...]:
    between = (study.beats.samples[1:] + study.beats.samples[:-1]) / 2
    return tuple(np.searchsorted(between, samples).tolist())
