"""The bands and colours of a map, the same in Matplotlib, VTK, Qt and the browser."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from bspm.model.arrays import Floats, Ints
from bspm.model.errors import InputError, check_choice
from bspm.model.map import Map

STYLES = {"colour": "Bands of colour with contour lines", "bw": "Black contour lines on white, for print"}
VIEWS = {"2d": "Flat", "3d": "On the torso: front, left side and back"}
ROUND_STEPS = (1, 2, 2.5, 5, 10)
MOST_BANDS_EACH_SIDE = 10
MOST_SEQUENTIAL_BANDS = 12
MAX_BANDS = 200

# Brewer's RdBu and YlGnBu (colorbrewer2.org), less the darkest ends, on which lines would be lost.
_REDS = ("#fef0e7", "#fbcfb6", "#f19c7b", "#d6604d", "#b2182b", "#8a0b25")
_BLUES = ("#eaf3f9", "#c4dfee", "#8ac0db", "#4393c3", "#2166ac", "#154e8a")
_SEQUENCE = ("#ffffd9", "#edf8b1", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#2b409b")


@dataclass(frozen=True, kw_only=True)
class ColourScale:
    """Bands `step` wide from `low` to `high`, both multiples of it. Values beyond take the end colours."""

    low: float
    high: float
    step: float
    signed: bool = True  # blue below zero and red above; else one sequence from low to high
    style: str = "colour"

    def __post_init__(self) -> None:
        check_choice("map style", self.style, STYLES)
        if not (self.step > 0 and 0.5 < (self.high - self.low) / self.step < MAX_BANDS + 0.5):
            raise InputError(
                f"A scale from {self.low:g} to {self.high:g} in steps of {self.step:g} cannot be drawn: "
                f"choose a step that gives 1 to {MAX_BANDS} bands."
            )

    @classmethod
    def fit(
        cls, values: ArrayLike, *, signed: bool = True, step: float | None = None, style: str = "colour"
    ) -> Self:
        """The scale at a round step that holds these values; a signed one is centred on zero."""
        finite = np.asarray(values, dtype=float)
        finite = finite[np.isfinite(finite)]
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
        if signed:
            high = max(-low, high) or 1.0
            low = -high
        return cls.between(low, high, signed=signed, step=step, style=style)

    @classmethod
    def between(cls, low: float, high: float, *, signed: bool, step: float | None, style: str) -> Self:
        """The ends are rounded out to whole steps."""
        if step is None:
            bands = 2 * MOST_BANDS_EACH_SIDE if signed else MOST_SEQUENTIAL_BANDS
            step = round_step((high - low) / bands or 1.0)
        elif not 0 < step < math.inf:
            raise InputError(f"The contour step is {step:g}, but must be above 0.")
        first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
        return cls(low=first * step, high=max(last, first + 1) * step, step=step, signed=signed, style=style)

    @classmethod
    def of(
        cls, *maps: Map, limit: float | None = None, step: float | None = None, style: str = "colour"
    ) -> Self:
        """One scale for all these maps. `limit` sets the ends of a signed scale in place of their values."""
        values, signed = np.concatenate([map.values for map in maps]), maps[0].signed
        if limit is not None:
            if not signed:
                raise InputError(f"A limit is for scales centred on zero: leave it out for {maps[0].title}.")
            if not 0 < limit < math.inf:
                raise InputError(f"The scale's limit is {limit:g}, but must be above 0.")
            values = np.array([limit])
        return cls.fit(values, signed=signed, step=step, style=style)

    @property
    def n_bands(self) -> int:
        return round((self.high - self.low) / self.step)

    @property
    def levels(self) -> Floats:
        """The bands' edges, where the contours run."""
        return (round(self.low / self.step) + np.arange(self.n_bands + 1)) * float(self.step)

    @cached_property
    def colours(self) -> Floats:
        """Bands x (red, green, blue), from 0 to 1."""
        if self.style == "bw":
            return np.ones((self.n_bands, 3))
        if not self.signed:
            return _ramp(_SEQUENCE, np.linspace(0, 1, self.n_bands))
        middles = self.levels[:-1] + self.step / 2
        strength = (np.abs(middles) - self.step / 2) / max(np.abs(middles).max() - self.step / 2, self.step)
        return np.where(middles[:, None] > 0, _ramp(_REDS, strength), _ramp(_BLUES, strength))

    def band(self, values: Floats) -> Ints:
        """The row of `colours` for each finite value."""
        return np.clip((values - self.low) / self.step, 0, self.n_bands - 1).astype(np.intp)

    def ticks(self, most: int = 9) -> Floats:
        """The round levels to label on a colour bar."""
        multiples = np.round(self.levels / self.step)
        strides = (1, 2, 4, 5, 10, 20, 40, 50, 100, MAX_BANDS)
        fitting = [stride for stride in strides if np.count_nonzero(multiples % stride == 0) <= most]
        rounds = [s for s in fitting[:2] if math.isclose(round_step(s * self.step), s * self.step)]
        return self.levels[multiples % (rounds or fitting)[0] == 0]


def round_step(least: float) -> float:
    """The smallest of 1, 2, 2.5 and 5 times a power of ten that is no less than `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in ROUND_STEPS if factor * power >= least * (1 - 1e-9))


def rgb(colour: str) -> Floats:
    """'#rrggbb' as three numbers from 0 to 1."""
    return np.array(list(bytes.fromhex(colour[1:]))) / 255


def _ramp(colours: tuple[str, ...], positions: Floats) -> Floats:
    anchors, table = np.linspace(0, 1, len(colours)), np.array([rgb(colour) for colour in colours])
    return np.column_stack([np.interp(positions, anchors, channel) for channel in table.T])
