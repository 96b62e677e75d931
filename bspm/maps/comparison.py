"""Two maps compared on the standard torso: by area, on a common reference, over the skin that both cover."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bspm.geometry.standard import standard_areas_mm2
from bspm.maps.difference import check_comparable, differential, may_share_beats
from bspm.maps.standard import on_standard, on_standard_torso, referred, skin_mean
from bspm.model.arrays import Floats, Mask
from bspm.model.errors import AnalysisError
from bspm.model.map import Map

CONFIDENCE = 0.95
FEWEST_POINTS = 12  # about 60 cm²
_FLAT = 1e-9  # of a map's size: a spread below this is rounding


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """`a` and `b` keep their electrodes; `difference` is `a` less `b` at the standard points.

    All three lie on the standard torso. Potentials are referred to their mean over the common skin.
    """

    correlation: float  # NaN if either map is flat
    rms_difference: float  # in the maps' unit
    relative_difference: float  # the RMS difference over the RMS of `b`
    area_cm2: float  # of the common skin, on the standard torso
    a: Map = field(repr=False)
    b: Map = field(repr=False)
    difference: Map = field(repr=False)

    @property
    def rms_standard_error(self) -> float | None:
        """The RMS difference that the scatter between beats alone would give; None where it is unknown."""
        error = self.difference.standard_error
        return None if error is None else float(rms(error, np.isfinite(self.difference.values)))

    @cached_property
    def noise_limit(self) -> Floats | None:
        """At each standard point, the size of difference that noise alone passes one time in twenty."""
        from scipy.special import stdtrit

        if self.a.scatter is None or self.b.scatter is None or self.difference.scatter is None:
            return None
        freedom = np.array([[len(self.a.scatter) - 1], [len(self.b.scatter) - 1]])
        if may_share_beats(self.a, self.b):
            joint = freedom[0]
        else:  # Welch and Satterthwaite
            variances = np.array([on_standard(map).standard_error for map in (self.a, self.b)]) ** 2 + 1e-30
            joint = variances.sum(axis=0) ** 2 / (variances**2 / freedom).sum(axis=0)
        return stdtrit(joint, (1 + CONFIDENCE) / 2) * self.difference.standard_error

    @property
    def beyond_noise(self) -> Mask | None:
        """The standard points where the difference passes the noise."""
        return None if self.noise_limit is None else np.abs(self.difference.values) > self.noise_limit

    @property
    def within_noise(self) -> Mask | None:
        """The rest of the common skin."""
        return None if self.noise_limit is None else np.abs(self.difference.values) <= self.noise_limit

    @property
    def share_beyond_noise(self) -> float | None:
        """Of the common skin. Noise alone gives 0.05 on average."""
        beyond, skin = self.beyond_noise, np.isfinite(self.difference.values)
        return None if beyond is None else skin_mean(beyond.astype(float), skin).item()


def compare(a: Map, b: Map) -> Comparison:
    """How alike two maps of one unit are. Their layouts, torsos and references may differ."""
    skin = common_skin(a, b)
    a, b = (on_standard_torso(referred(map, skin)) for map in (a, b))
    first, second = on_standard(a), on_standard(b)
    difference = differential(first, second)
    rms_difference, size = float(rms(difference.values, skin)), float(rms(second.values, skin))
    return Comparison(
        correlation=float(correlation(first.values, second.values, skin)),
        rms_difference=rms_difference,
        relative_difference=rms_difference / size if size else float("nan"),
        area_cm2=float(standard_areas_mm2()[skin].sum() / 100),
        a=a,
        b=b,
        difference=difference,
    )


def common_skin(a: Map, b: Map) -> Mask:
    """The standard points at which both maps have a value."""
    check_comparable(a, b)
    skin = np.isfinite(on_standard(a).values + on_standard(b).values)
    if skin.sum() < FEWEST_POINTS:
        raise AnalysisError(
            f"The maps on {a.layout.name} and {b.layout.name} cover too little of the same skin to be "
            "compared: check both layouts' positions and roles."
        )
    return skin


def rms(values: Floats, skin: Mask) -> Floats:
    """By area, along the last axis, which holds the standard points."""
    return np.sqrt(skin_mean(values**2, skin)[..., 0])


def correlation(a: Floats, b: Floats, skin: Mask) -> Floats:
    """As `rms`. NaN where either map is flat."""
    centred_a, centred_b = a - skin_mean(a, skin), b - skin_mean(b, skin)
    size_a, size_b = rms(centred_a, skin), rms(centred_b, skin)
    flat = (size_a <= _FLAT * rms(a, skin)) | (size_b <= _FLAT * rms(b, skin))
    return np.clip(
        skin_mean(centred_a * centred_b, skin)[..., 0] / np.where(flat, np.nan, size_a * size_b), -1, 1
    )
