"""When the heart beats, and how its intervals follow the rate."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bspm.model.arrays import Floats, Result
from bspm.model.errors import InputError
from bspm.simulate.chamber import spread
from bspm.simulate.scenario import Scenario

NORMAL, ATRIAL, VENTRICULAR = "N", "A", "V"  # as in PhysioNet's annotations
MAYER_HZ = 0.1  # the blood pressure's own rhythm

_FIRST_BEAT_S, _LAST_BEAT_S = 0.5, 0.6  # from the recording's ends, so that every beat is whole
_PREMATURITY = {NORMAL: 1.0, ATRIAL: 0.7, VENTRICULAR: 0.62}  # of the interval that was due
_SHORTEST_RR_S = 0.26
_QT_EXPONENT = 0.4  # between Fridericia's third and Bazett's half
_PR_EXPONENT = 0.25
_SLOWEST_RR_S = 1.5  # PR and QT lengthen no further
_QT_MEMORY_S = 30.0
_FIBRILLATION_SPREAD = 0.22  # of the logarithm of RR
# Share of the test's length -> share of the way from the resting to the peak rate.
_EXERCISE = ((0, 0), (0.08, 0), (0.68, 1), (0.73, 1), (0.82, 0.52), (0.91, 0.28), (1, 0.16))


@dataclass(frozen=True, kw_only=True)
class Habits:
    """One person's rates and intervals at rest."""

    bpm: float
    breath_hz: float
    variability: float  # the swing of RR with breathing, as a share
    pr_segment_ms: float  # from the end of P to the QRS, at 60 beats a minute
    qt_factor: float

    @classmethod
    def draw(cls, rng: np.random.Generator) -> "Habits":
        return cls(
            bpm=float(66 + spread(rng, 6)),
            breath_hz=float(0.25 + spread(rng, 0.03)),
            variability=float(0.03 * np.exp(spread(rng, 0.3))),
            pr_segment_ms=float(58 + spread(rng, 13)),
            qt_factor=float(np.exp(spread(rng, 0.035))),
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Rhythm(Result):
    """One entry per beat."""

    onsets_s: Floats  # of the QRS
    kinds: tuple[str, ...]
    bpm: Floats  # of the rate profile
    settled_rr_s: Floats  # the recent mean interval, which PR and QT follow
    breath: Floats  # the phase of breathing, in radians

    def qt_scale(self, beat: int) -> float:
        return float(min(self.settled_rr_s[beat], _SLOWEST_RR_S) ** _QT_EXPONENT)

    def pr_scale(self, beat: int) -> float:
        return float(min(self.settled_rr_s[beat], _SLOWEST_RR_S) ** _PR_EXPONENT)

    def typical(self) -> "Rhythm":
        """One normal beat at time zero, at the median rate."""
        bpm, rr_s = np.median([self.bpm, self.settled_rr_s], axis=1, keepdims=True)
        return Rhythm(onsets_s=np.zeros(1), kinds=(NORMAL,), bpm=bpm, settled_rr_s=rr_s, breath=np.zeros(1))

    def within(self, times_s: Floats, reach_ms: tuple[float, float]) -> Iterator[tuple[int, slice, Floats]]:
        """Each beat that reaches into these times, with its samples and their ms from its onset."""
        reach_s = np.divide(reach_ms, 1000)
        for beat in range(*np.searchsorted(self.onsets_s, times_s[[0, -1]] - reach_s[::-1])):
            span = slice(*np.searchsorted(times_s, self.onsets_s[beat] + reach_s))
            if span.stop > span.start:
                yield beat, span, 1000 * (times_s[span] - self.onsets_s[beat])


def make_rhythm(scenario: Scenario, habits: Habits, rng: np.random.Generator) -> Rhythm:
    profile_s, profile_bpm = _profile(scenario, habits)
    # A short test is a long one sped up, or QT would never catch up with the rate.
    memory_s = min(_QT_MEMORY_S, scenario.seconds / 20) if len(profile_s) > 1 else _QT_MEMORY_S
    breath_phase, mayer_phase = rng.uniform(0, 2 * np.pi, 2)
    due_s, rr_s = _FIRST_BEAT_S, 60 / profile_bpm[0]
    settled_s, drift, owed = rr_s, 0.0, {VENTRICULAR: 0.0, ATRIAL: 0.0}
    onsets: list[float] = []
    kinds: list[str] = []
    settled = []
    while due_s < scenario.seconds - _LAST_BEAT_S:
        kind = _next_kind(scenario, owed, kinds, rng)
        onsets.append(
            max(due_s - (1 - _PREMATURITY[kind]) * rr_s, onsets[-1] + _SHORTEST_RR_S) if onsets else due_s
        )
        kinds.append(kind)
        settled.append(settled_s)
        if kind == ATRIAL:  # resets the sinus node, whereas a ventricular beat leaves a full pause
            due_s = onsets[-1] + 0.1 * rr_s
        rr_s = 60 / float(np.interp(due_s, profile_s, profile_bpm))
        if scenario.rhythm == "fibrillation":
            rr_s *= np.exp(spread(rng, _FIBRILLATION_SPREAD) - _FIBRILLATION_SPREAD**2 / 2)
        elif scenario.rhythm != "regular":
            drift = 0.9 * drift + 0.2 * rng.standard_normal()
            swing = np.sin(2 * np.pi * habits.breath_hz * due_s + breath_phase) + drift
            swing += 0.8 * np.sin(2 * np.pi * MAYER_HZ * due_s + mayer_phase) + 0.25 * rng.standard_normal()
            rr_s *= 1 + habits.variability * min(rr_s, 1) ** 2 * swing  # a fast heart is steadier
        rr_s = max(rr_s, _SHORTEST_RR_S)
        settled_s += (rr_s - settled_s) * (1 - np.exp(-rr_s / memory_s))
        due_s += rr_s
    return Rhythm(
        onsets_s=np.array(onsets),
        kinds=tuple(kinds),
        bpm=np.interp(onsets, profile_s, profile_bpm),
        settled_rr_s=np.array(settled),
        breath=2 * np.pi * habits.breath_hz * np.array(onsets) + breath_phase,
    )


def _profile(scenario: Scenario, habits: Habits) -> Floats:
    """Times in seconds and the rates at them, as two rows."""
    rest = scenario.bpm or habits.bpm
    if scenario.rhythm != "exercise":
        return np.array(scenario.profile or [(0, rest)], dtype=float).T
    if scenario.peak_bpm <= rest:
        raise InputError(
            f"The peak rate is {scenario.peak_bpm:g} a minute, but must be above the resting {rest:.0f}."
        )
    return (np.array(_EXERCISE) * [scenario.seconds, scenario.peak_bpm - rest] + [0, rest]).T


def _next_kind(scenario: Scenario, owed: dict[str, float], kinds: list[str], rng: np.random.Generator) -> str:
    """Ectopics come singly at uneven spacings, yet even a short recording gets its share of them."""
    owed[VENTRICULAR] += scenario.ectopics
    owed[ATRIAL] += scenario.atrial_ectopics
    kind = max(owed, key=lambda name: owed[name])
    if len(kinds) < 2 or kinds[-1] != NORMAL or owed[kind] <= rng.uniform(0.3, 1.0):
        return NORMAL
    owed[kind] -= 1
    return kind
