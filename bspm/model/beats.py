"""The beats of a recording."""

from dataclasses import dataclass, field

from bspm.model.arrays import Floats, Ints, Mask, Result
from bspm.model.errors import InputError

SAME_BEAT_S = 0.1
"""A sample number names the beat that lies this near, since a new alignment moves beats a little."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Beats(Result):
    """Every beat found, in order. Each array has one entry per beat."""

    samples: Ints  # where the template's fiducial point falls in the recording
    fractions: Floats = field(repr=False)  # added to `samples`, the place to a fraction of a sample
    times_s: Floats = field(repr=False)  # since the recording began, gaps included
    rr_ms: Floats = field(repr=False)  # from the beat before; NaN for the first beat and across a break
    classes: Ints = field(repr=False)  # by shape; 0 is the dominant one, and -1 fits no class
    correlations: Floats = field(repr=False)  # of the QRS with that of the shape being averaged
    averaged: Mask = field(repr=False)
    reasons: tuple[str, ...] = field(repr=False)  # why a beat was left out; "" if it was averaged

    def __len__(self) -> int:
        return len(self.samples)

    @property
    def places(self) -> Floats:
        """In fractional samples."""
        return self.samples + self.fractions

    def check_index(self, index: int) -> None:
        if not 0 <= index < len(self):
            raise InputError(f"There is no beat {index}: they are numbered 0 to {len(self) - 1}.")
