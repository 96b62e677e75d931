"""Everything that the analysis of one recording found, and how it was found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from bspm.model.arrays import Mask
from bspm.model.beats import Beats
from bspm.model.errors import AnalysisError
from bspm.model.layout import Kernel, Layout
from bspm.model.recording import Recording
from bspm.model.settings import Settings
from bspm.model.template import Template
from bspm.model.version import VERSION
from bspm.model.waves import Waves


@dataclass(frozen=True, kw_only=True)
class Source:
    """The recording that a study came from."""

    name: str  # the file's name; "" for an array, or where the user keeps it out
    path: Path | None
    fingerprint: str
    format: str
    n_samples: int
    options: Mapping[str, Any] = field(default_factory=dict)  # the keywords for `bspm.read`
    simulated: bool = False


@dataclass(frozen=True, kw_only=True)
class Applied:
    """What the automatic settings came to for this recording."""

    reference: str  # "wilson", "mean" or "recorded"
    baseline: str  # "tp", "pr" or "none"
    knot_ms: tuple[float, float] | None  # the span of the template that was taken as zero
    mains_hz: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """With a layout, `layout.labels` are the first of `template.labels`, in the same order.

    A bad lead is in the template where it could be rebuilt from its neighbours, and left out where not.
    """

    template: Template
    beats: Beats
    waves: Waves
    layout: Layout | None
    bad_leads: Mapping[str, str]  # label -> reason
    settings: Settings = field(repr=False)
    source: Source
    applied: Applied
    whole_layout: Layout | None = field(default=None, repr=False)  # where `layout` lacks a bad electrode
    kernel: Kernel = field(default_factory=dict, repr=False)
    notes: tuple[str, ...] = ()  # what was assumed or repaired, the recording's notes included
    version: str = VERSION  # of the program that analysed it
    recording: Recording | None = field(default=None, repr=False)  # not saved; see analysis.sources

    @property
    def subject(self) -> str:
        """The name to show: the user's label, else the source's name; simulated data says so."""
        name = self.settings.study.subject or Path(self.source.name).stem or "Unnamed"
        unmarked = self.source.simulated and "simulated" not in name.casefold()
        return f"{name} (simulated)" if unmarked else name

    @property
    def good(self) -> Mask:
        """Which of the template's leads were measured, not rebuilt."""
        return np.array([label not in self.bad_leads for label in self.template.labels])

    @property
    def largest_lead(self) -> str:
        """The measured lead with the greatest span, which is shown until another is chosen."""
        return self.template.labels[int(np.argmax(np.ptp(self.template.uv, axis=1) * self.good))]

    def require_layout(self) -> Layout:
        if self.layout is None:
            raise AnalysisError(
                "This study has no electrode positions: analyse the recording with a layout "
                "(--layout; `bspm layouts` lists the built-in ones)."
            )
        return self.layout
