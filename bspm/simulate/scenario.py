"""Everything that can be asked of the simulator."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from bspm.model.errors import InputError, check_choice
from bspm.model.settings.section import Section, setting
from bspm.simulate.faults import FAULTS
from bspm.simulate.hearts import HEARTS, PLACES
from bspm.simulate.seeds import Stream, random

MIN_BPM, MAX_BPM = 25, 220
_ATRIAL_BEFORE_MS = -70


@dataclass(frozen=True, kw_only=True)
class LatePotential(Section):
    """A band-limited burst from one place in the heart, the same in every conducted beat."""

    size_uv: float = setting(10.0, "The RMS of its vector magnitude in Frank's leads", low=0, high=1000)
    width_ms: float = setting(40.0, "Its duration", low=5, high=200)
    position_ms: float = setting(50.0, "From the middle of the QRS to its own middle", low=-300, high=300)
    low_hz: float = setting(60.0, "The lower edge of its band", low=10, high=1000)
    high_hz: float = setting(180.0, "The upper edge of its band", low=10, high=1000)
    place: str | None = setting(None, "Where it arises; unset for the anterior wall or the left atrium")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.place is not None:
            check_choice("place", self.place, PLACES)
        if self.low_hz > self.high_hz:
            raise InputError(
                f"The late potential's band runs from {self.low_hz:g} to {self.high_hz:g} Hz: "
                "give the lower edge first."
            )

    @property
    def atrial(self) -> bool:
        return self.position_ms < _ATRIAL_BEFORE_MS


@dataclass(frozen=True, kw_only=True)
class Scenario(Section):
    heart: str = setting("normal", "A name in HEARTS")
    seed: int = setting(0, "The person: the heart's position, axis, size and timing", low=0)
    take: int = setting(0, "Another recording of the same person, with other beats and noise", low=0)
    seconds: float = setting(30.0, "The recording's length", low=2, high=86_400)
    rate_hz: float = setting(1024.0, "Samples a second", low=100, high=16_384)

    rhythm: Literal["sinus", "regular", "exercise", "fibrillation"] = setting(
        "sinus", "With a normal variability; with none; an exercise test; atrial fibrillation"
    )
    bpm: float | None = setting(
        None, "The resting rate; unset for the person's own", low=MIN_BPM, high=MAX_BPM
    )
    peak_bpm: float = setting(150.0, "The highest rate of the exercise test", low=MIN_BPM, high=MAX_BPM)
    profile: tuple[tuple[float, ...], ...] = setting(
        (), "Pairs of seconds and beats a minute to follow", low=0
    )
    ectopics: float = setting(0.0, "The share of beats that are ventricular ectopics", low=0, high=0.5)
    atrial_ectopics: float = setting(0.0, "The share that are atrial ectopics", low=0, high=0.5)
    alternans_uv: float = setting(0.0, "How far T waves swing either way in Frank's leads", low=0, high=200)
    breathing: float = setting(0.03, "The share by which breathing changes each dipole", low=0, high=0.3)

    noise: float = setting(1.0, "A factor on the five disturbances below; 0 gives none", low=0, high=100)
    white_uv: float = setting(4.0, "RMS of an electrode's own noise", low=0, high=10_000)
    muscle_uv: float = setting(6.0, "RMS of muscle noise", low=0, high=10_000)
    wander_uv: float = setting(80.0, "RMS of baseline wander", low=0, high=10_000)
    mains_uv: float = setting(15.0, "RMS of the mains that no reference removes", low=0, high=10_000)
    offset_mv: float = setting(10.0, "RMS of the electrodes' constant offsets", low=0, high=50)
    mains_hz: float = setting(50.0, "The mains frequency", low=10, high=400)
    faults: tuple[str, ...] = setting((), "Names in FAULTS, each put on an electrode chosen by the seed")
    faulty: Mapping[str, str] = setting({}, "Faults on electrodes of your choice: label -> name")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("heart", self.heart, HEARTS)
        for fault in (*self.faults, *self.faulty.values()):
            check_choice("fault", fault, FAULTS)
        if self.ectopics + self.atrial_ectopics > 0.5:
            raise InputError("At most half of the beats can be ectopic: lower one of the two shares.")
        if self.atrial_ectopics and self.rhythm == "fibrillation":
            raise InputError("Fibrillating atria have no ectopic beats: leave out one or the other.")
        if self.profile and self.rhythm == "exercise":
            raise InputError("The exercise test has a rate profile of its own: leave out one or the other.")
        previous_s = -1.0
        for point in self.profile:
            if len(point) != 2 or point[0] <= previous_s or not MIN_BPM <= point[1] <= MAX_BPM:
                raise InputError(
                    f"The rate profile holds {point}, but needs pairs of a rising time in seconds "
                    f"and a rate of {MIN_BPM} to {MAX_BPM} beats a minute."
                )
            previous_s = point[0]

    def random(self, stream: Stream, block: int = 0) -> np.random.Generator:
        """Chance that differs from one take to the next."""
        return random(self.seed, stream, self.take, block)
