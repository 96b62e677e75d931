"""Which map is shown, and how. None of it changes a study."""

from dataclasses import dataclass, replace
from typing import Literal

from bspm.model.study import Study
from bspm.viewer.state.document import Document

Reference = Literal["wilson", "mean"] | None
Interval = str | tuple[float, float]
"""A name in `INTERVALS`, or its start and end in ms."""


@dataclass(frozen=True, kw_only=True)
class MapDisplay:
    kind: Literal["immediate", "integral", "isochronic", "differential"] = "immediate"
    interval: Interval = "qrs"
    isochrone: str = "activation"
    minus: Document | None = None  # the study that a differential map subtracts; None for its own
    minus_interval: str = "stt"
    single_beat: bool = False  # the chosen beat in place of the averaged one
    reference: Reference = None  # None is as analysed
    colour_range: Literal["frame", "beat", "shared", "typed"] = "frame"
    typed_range: tuple[float, float] = (-1000.0, 1000.0)
    style: Literal["colour", "smooth", "bw", "electrodes"] = "colour"
    step: float | None = None  # between contours; None for a round one that suits the range
    paths: str = ""  # the interval, or "beat", through which the maximum and the minimum are traced

    @property
    def print_style(self) -> str:
        """The nearest of `figures.scale.STYLES`."""
        return "bw" if self.style == "bw" else "colour"


def as_shown(study: Study, *, beat: int | None = None, reference: Reference = None) -> Study:
    """With one beat in place of the average, and against another reference."""
    if beat is None and reference is None:
        return study
    from bspm.analysis.signals import rereferenced, single_beat

    if beat is not None:  # named, so that no figure or table passes for the average
        settings = study.settings.changed(study={"subject": f"{study.subject}, beat {beat + 1}"})
        study = replace(single_beat(study, beat), settings=settings)
    return study if reference is None else rereferenced(study, reference)
