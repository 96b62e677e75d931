"""A pattern of dipoles made individual, and its time course."""

from dataclasses import dataclass

import numpy as np

from bspm.model.arrays import Floats, Result
from bspm.simulate.hearts import PLACES, Pattern
from bspm.simulate.seeds import Stream, random

STOPS = np.array([0, 0.5, 1])  # where along its path a dipole's field is solved; a parabola joins them
NOTCH_BAND_HZ = (45, 160)
_NOTCH_TONES = 4

# Standard deviations between people, chosen to give the spread of normal limits on the 12 leads.
_SHIFT_MM = (7, 12, 4)
_TURN_DEG = (8, 12, 10)  # about X, Y and Z; the last is the frontal axis
_SIZE = 0.16
_WIDTH = 0.065
_FRONT_SIZE = 0.14
_FRONT_TURN_DEG = 7
_FRONT_PEAK = 0.035  # of the front's duration
_RECOVERY_SIZE = 0.18
_RECOVERY_TURN_DEG = 6


def spread(rng: np.random.Generator, deviation: float | tuple[float, ...], size: int | None = None) -> Floats:
    """Normal deviates held within two standard deviations, so that no seed gives a freak."""
    return 2 * np.tanh(np.asarray(rng.standard_normal(size)) / 1.8) * deviation


def _rotation(rng: np.random.Generator, deviation_deg: float | tuple[float, ...]) -> Floats:
    """A random rotation, by Rodrigues' formula."""
    vector = np.radians(spread(rng, deviation_deg, 3))
    angle = np.linalg.norm(vector)
    cross = np.cross(np.eye(3), vector / angle)
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross


@dataclass(frozen=True, eq=False, kw_only=True)
class Anatomy(Result):
    """How one person's heart lies, and how strong it is."""

    shift_mm: Floats
    rotation: Floats
    size: float

    @classmethod
    def of(cls, seed: int) -> "Anatomy":
        """Seed 0 is the middle of the population, so that the default heart is the textbook's."""
        if seed == 0:
            return cls(shift_mm=np.zeros(3), rotation=np.eye(3), size=1.0)
        rng = random(seed, Stream.ANATOMY)
        return cls(
            shift_mm=spread(rng, _SHIFT_MM, 3),
            rotation=_rotation(rng, _TURN_DEG),
            size=float(np.exp(spread(rng, _SIZE))),
        )

    def place_mm(self, name: str) -> Floats:
        return self.rotation @ PLACES[name] + self.shift_mm


@dataclass(frozen=True, eq=False, kw_only=True)
class Chamber(Result):
    """One person's atria or ventricles. Arrays run over the fronts, those of activation first."""

    times_ms: Floats  # fronts x (start, peak, end)
    places_mm: Floats  # fronts x STOPS x 3
    moments_ua_m: Floats  # fronts x STOPS x 3
    notch_hz: Floats  # activation fronts x tones
    notch_phases: Floats
    roughness: float

    @classmethod
    def draw(cls, pattern: Pattern, anatomy: Anatomy, rng: np.random.Generator) -> "Chamber":
        width = np.exp(spread(rng, _WIDTH))
        recovery = np.exp(spread(rng, _RECOVERY_SIZE)) * _rotation(rng, _RECOVERY_TURN_DEG)
        times, places, moments = [], [], []
        for fronts, stretch, change in (
            (pattern.activation, width, np.eye(3)),
            (pattern.recovery, 1, recovery),
        ):
            for front in fronts.values():
                start, peak, end = np.multiply(front.times_ms, stretch)
                times.append([start, peak + spread(rng, _FRONT_PEAK) * (end - start), end])
                places.append(np.linspace(*map(anatomy.place_mm, front.path), len(STOPS)))  # type: ignore[call-overload]
                own = np.exp(spread(rng, _FRONT_SIZE)) * _rotation(rng, _FRONT_TURN_DEG)
                moment = np.linspace(front.first_ua_m, front.last_ua_m, len(STOPS))
                moments.append(anatomy.size * moment @ (anatomy.rotation @ change @ own).T)
        tones = len(pattern.activation), _NOTCH_TONES
        return cls(
            times_ms=np.array(times, dtype=float),
            places_mm=np.array(places),
            moments_ua_m=np.array(moments),
            notch_hz=rng.uniform(*NOTCH_BAND_HZ, tones),
            notch_phases=rng.uniform(0, 2 * np.pi, tones),
            roughness=pattern.roughness,
        )

    @property
    def n_activation(self) -> int:
        return len(self.notch_hz)

    @property
    def activation_ms(self) -> float:
        """The duration of the P wave or the QRS."""
        return float(self.times_ms[: self.n_activation].max())

    @property
    def duration_ms(self) -> float:
        """From the onset of activation to the end of recovery, at 60 beats a minute."""
        return float(self.times_ms.max())

    def strengths(self, times_ms: Floats, duration_ms: float) -> Floats:
        """Fronts x STOPS x times, for a beat whose recovery ends at `duration_ms`."""
        stretched = np.interp(
            self.times_ms, [0, self.activation_ms, self.duration_ms], [0, self.activation_ms, duration_ms]
        )
        start, peak, end = stretched.T[:, :, None]
        rise = np.minimum((times_ms - start) / (peak - start), (end - times_ms) / (end - peak)).clip(0, 1)
        swell = rise**2 * (3 - 2 * rise)
        active = (times_ms > 0) & (times_ms < self.activation_ms)
        phases = 2 * np.pi * self.notch_hz[..., None] * times_ms[active] / 1000 + self.notch_phases[..., None]
        swell[: self.n_activation, active] *= 1 + self.roughness * np.sin(phases).sum(axis=1) / 2
        way = (times_ms - start) / (end - start)
        shares = np.stack([(1 - way) * (1 - 2 * way), 4 * way * (1 - way), way * (2 * way - 1)], axis=1)
        return swell[:, None] * shares

    def peak_ms(self, *, recovery: bool = False, duration_ms: float | None = None) -> float:
        """When the sum of the dipoles is largest, during activation or after it."""
        duration_ms = duration_ms or self.duration_ms
        first_ms, last_ms = (self.activation_ms, duration_ms) if recovery else (0, self.activation_ms)
        times_ms = np.arange(first_ms, last_ms, 0.25)
        total = np.tensordot(self.moments_ua_m, self.strengths(times_ms, duration_ms), ([0, 1], [0, 1]))
        return float(times_ms[np.linalg.norm(total, axis=0).argmax()])
