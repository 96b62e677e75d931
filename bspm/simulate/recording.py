"""A simulated recording, made a second at a time as it is read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from bspm.model.arrays import Floats
from bspm.model.errors import InputError, listing
from bspm.model.layout import Layout
from bspm.model.rate_template import RateTemplate
from bspm.model.recording import Header, Recording
from bspm.simulate.body import Body
from bspm.simulate.faults import FAULTS, RANGE_UV, Channel, place_faults
from bspm.simulate.heartbeat import Heartbeat
from bspm.simulate.noise import Noise
from bspm.simulate.playback import Playback
from bspm.simulate.rhythm import Habits, Rhythm, make_rhythm
from bspm.simulate.scenario import LatePotential, Scenario
from bspm.simulate.seeds import Stream, random
from bspm.simulate.truth import Truth

Heart = Heartbeat | Playback

_BEAT_SPAN_S = (-0.35, 0.6)  # of the true beat, from its peak
_KEPT_BYTES = 32_000_000  # of blocks already made: an analysis reads a short recording several times


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation:
    recording: Recording
    layout: Layout
    truth: Truth
    scenario: Scenario


def simulate(
    layout: Layout,
    *,
    late_potential: LatePotential | None = None,
    templates: Sequence[RateTemplate] | None = None,
    **options: Any,
) -> Simulation:
    """Record a simulated person with these electrodes. `options` are the fields of `Scenario`.

    The same seed is the same person on any layout, and any window always reads the same.
    With `templates`, those are played in place of the person's heart.
    """
    scenario = Scenario(**options)
    body = Body(layout)
    habits = Habits.draw(random(scenario.seed, Stream.HABITS))
    rhythm = make_rhythm(scenario, habits, scenario.random(Stream.RHYTHM))
    heart: Heart
    if templates is None:
        heart = Heartbeat(scenario, body, habits, late_potential)
    else:
        _check_playable(scenario, late_potential)
        heart = Playback(templates, body, scenario.breathing)
    truth = _truth(scenario, layout, heart, rhythm)
    recording = Recording(
        labels=layout.labels,
        rate_hz=scenario.rate_hz,
        n_samples=round(scenario.seconds * scenario.rate_hz),
        reader=_Amplifier(scenario, layout, body, heart, rhythm, truth).read_into,
        header=Header(format="simulation"),
        range_uv=np.tile([-RANGE_UV, RANGE_UV], (len(layout.labels), 1)).astype(float),
        simulated=True,
    )
    return Simulation(recording=recording, layout=layout, truth=truth, scenario=scenario)


def _check_playable(scenario: Scenario, late_potential: LatePotential | None) -> None:
    asked = {
        "a choice of heart": scenario.heart != "normal",
        "ectopics": scenario.ectopics or scenario.atrial_ectopics,
        "fibrillation": scenario.rhythm == "fibrillation",
        "alternans": scenario.alternans_uv,
        "a late potential": late_potential,
    }
    if unplayable := [name for name, wanted in asked.items() if wanted]:
        raise InputError(f"Templates are played as they were recorded: leave out {listing(unplayable, 5)}.")


def _truth(scenario: Scenario, layout: Layout, heart: Heart, rhythm: Rhythm) -> Truth:
    typical = rhythm.typical()
    around_s = np.arange(*np.rint(np.multiply(_BEAT_SPAN_S, scenario.rate_hz))) / scenario.rate_hz
    beat_uv = heart.maps @ heart.waveforms(typical, around_s + heart.peaks_s(typical), steady=True)
    pr_ms, qt_ms = heart.intervals_ms(rhythm)
    rng = scenario.random(Stream.FAULTY_ELECTRODES)
    return Truth(
        times_s=heart.peaks_s(rhythm),
        kinds=rhythm.kinds,
        pr_ms=pr_ms,
        qt_ms=qt_ms,
        beat_uv=beat_uv,
        around_ms=1000 * around_s,
        limits_ms=heart.limits_ms(typical),
        faulty=place_faults(layout, beat_uv, scenario.faults, scenario.faulty, rng),
    )


class _Amplifier:
    """Windows are cut from fixed blocks, each a pure function of its number: reads agree to the last bit."""

    def __init__(
        self, scenario: Scenario, layout: Layout, body: Body, heart: Heart, rhythm: Rhythm, truth: Truth
    ) -> None:
        self._scenario, self._heart, self._rhythm, self._beat_uv = scenario, heart, rhythm, truth.beat_uv
        self._length = math.ceil(scenario.rate_hz)
        self._noise = Noise(scenario, body.xyz_mm, self._length) if scenario.noise else None
        self._faults = {layout.labels.index(label): FAULTS[fault] for label, fault in truth.faulty.items()}
        self._block = lru_cache(max(2, _KEPT_BYTES // (8 * self._length * len(layout.labels))))(self._make)

    def read_into(self, start: int, out: Floats) -> None:
        stop = start + out.shape[1]
        for number in range(start // self._length, (stop - 1) // self._length + 1):
            first = number * self._length
            low, high = max(start, first), min(stop, first + self._length)
            out[:, low - start : high - start] = self._block(number)[:, low - first : high - first]

    def _make(self, number: int) -> Floats:
        times_s = (number * self._length + np.arange(self._length)) / self._scenario.rate_hz
        heart_uv = self._heart.maps @ self._heart.waveforms(self._rhythm, times_s)
        uv = heart_uv + (self._noise.block(number, times_s) if self._noise else 0)
        rng = self._scenario.random(Stream.FAULT_NOISE, number)
        for row, fault in self._faults.items():
            beat_uv = self._beat_uv[row]
            channel = Channel(
                uv=uv[row],
                heart_uv=heart_uv[row],
                elsewhere_uv=heart_uv[(self._beat_uv @ beat_uv).argmin()],
                swing_uv=beat_uv[np.abs(beat_uv).argmax()],
                times_s=times_s,
                rng=rng,
            )
            uv[row] = fault(channel)
        return uv.clip(-RANGE_UV, RANGE_UV, out=uv)
