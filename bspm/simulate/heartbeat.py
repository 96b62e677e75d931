"""One person's beating heart: a map for each dipole, and each dipole's strength at any time."""

from itertools import pairwise

import numpy as np

from bspm.model.arrays import Floats
from bspm.model.errors import InputError
from bspm.simulate.body import Body
from bspm.simulate.bursts import Burst, Fibrillation
from bspm.simulate.chamber import STOPS, Anatomy, Chamber
from bspm.simulate.hearts import ATRIA, ECTOPIC_ATRIA, ECTOPIC_VENTRICLES, HEARTS
from bspm.simulate.rhythm import ATRIAL, NORMAL, VENTRICULAR, Habits, Rhythm
from bspm.simulate.scenario import LatePotential, Scenario
from bspm.simulate.seeds import Stream, random

_REACH_MS = (-400, 700)  # no beat reaches further from its QRS onset
_SHORTEST_PR_SEGMENT_MS = 14
_SHORTEST_ST_T_MS = 110
_NARROW_QRS_MS = 90  # what a QRS has beyond this does not shorten with the rate, so nor does that much of QT


class Heartbeat:
    def __init__(self, scenario: Scenario, body: Body, habits: Habits, late: LatePotential | None) -> None:
        self._habits, self._breathing, seed = habits, scenario.breathing, scenario.seed
        anatomy = Anatomy.of(seed)
        conducted = Chamber.draw(HEARTS[scenario.heart], anatomy, random(seed, Stream.VENTRICLES))
        self._ventricles = {NORMAL: conducted, ATRIAL: conducted}
        if scenario.ectopics:
            self._ventricles[VENTRICULAR] = Chamber.draw(
                ECTOPIC_VENTRICLES, anatomy, random(seed, Stream.FOCUS)
            )
        self._atria: dict[str, Chamber] = {}
        self._fibrillation = self._burst = None
        if scenario.rhythm == "fibrillation":
            self._fibrillation = Fibrillation(body, anatomy, random(seed, Stream.ATRIA))
        else:
            self._atria[NORMAL] = Chamber.draw(ATRIA, anatomy, random(seed, Stream.ATRIA))
        if scenario.atrial_ectopics:
            self._atria[ATRIAL] = Chamber.draw(ECTOPIC_ATRIA, anatomy, random(seed, Stream.FOCUS))
        if late:
            if late.atrial and self._fibrillation:
                raise InputError(
                    "Fibrillating atria have no P wave for a late potential: leave out one or the other."
                )
            self._burst = Burst(late, body, anatomy, scenario.rate_hz, random(seed, Stream.LATE_POTENTIAL))

        chambers = dict.fromkeys([*self._ventricles.values(), *self._atria.values()])
        maps = {chamber: body.maps(chamber.places_mm, chamber.moments_ua_m) for chamber in chambers}
        parts: dict[object, Floats] = {chamber: pair[0] for chamber, pair in maps.items()}
        parts |= {small: small.maps for small in (self._burst, self._fibrillation) if small}
        ends = np.cumsum([0, *(part.shape[1] for part in parts.values())])
        self._rows = {part: slice(*span) for part, span in zip(parts, pairwise(ends), strict=True)}
        self.maps = np.hstack(list(parts.values()))
        self._alternation = scenario.alternans_uv / _t_wave_uv(conducted, maps[conducted][1])
        self._peaks_ms = {kind: chamber.peak_ms() for kind, chamber in self._ventricles.items()}

    def peaks_s(self, rhythm: Rhythm) -> Floats:
        """When each beat's heart vector is longest."""
        return rhythm.onsets_s + np.array([self._peaks_ms[kind] for kind in rhythm.kinds]) / 1000

    def intervals_ms(self, rhythm: Rhythm) -> tuple[Floats, Floats]:
        """Each beat's PR (NaN without a P wave) and QT."""
        pr_ms, qt_ms = np.array([self._intervals_ms(rhythm, beat) for beat in range(len(rhythm.kinds))]).T
        return pr_ms, qt_ms

    def limits_ms(self, rhythm: Rhythm) -> dict[str, float]:
        """The wave limits of the first beat, a normal one, from its peak."""
        pr_ms, qt_ms = self._intervals_ms(rhythm, 0)
        ventricles, limits = self._ventricles[NORMAL], {}
        if NORMAL in self._atria:
            limits = {"p_onset": -pr_ms, "p_offset": self._atria[NORMAL].activation_ms - pr_ms}
        limits |= {"qrs_onset": 0.0, "qrs_offset": ventricles.activation_ms}
        limits |= {"t_peak": ventricles.peak_ms(recovery=True, duration_ms=qt_ms), "t_offset": qt_ms}
        return {point: ms - self._peaks_ms[NORMAL] for point, ms in limits.items()}

    def waveforms(self, rhythm: Rhythm, times_s: Floats, *, steady: bool = False) -> Floats:
        """Dipoles x times. `steady` leaves out what averaging removes."""
        waveforms = np.zeros((self.maps.shape[1], len(times_s)))
        for beat, span, times_ms in rhythm.within(times_s, _REACH_MS):
            kind = rhythm.kinds[beat]
            pr_ms, qt_ms = self._intervals_ms(rhythm, beat)
            ventricles = self._ventricles[kind]
            strengths = ventricles.strengths(times_ms, qt_ms)
            if not steady:
                # Each front answers the breath at its own moment, so the shape changes as well as the size.
                lags = np.arange(len(strengths))[:, None, None] % 3 - 1
                strengths *= 1 + self._breathing * np.sin(rhythm.breath[beat] + lags)
                strengths[ventricles.n_activation :] *= 1 + self._alternation * (-1) ** beat
            waveforms[self._rows[ventricles], span] += strengths.reshape(-1, len(times_ms))
            if atria := self._atria.get(kind):
                strengths = atria.strengths(times_ms + pr_ms, atria.duration_ms * rhythm.qt_scale(beat))
                waveforms[self._rows[atria], span] += strengths.reshape(-1, len(times_ms))
            if self._burst and kind != VENTRICULAR:
                middle_ms = ventricles.activation_ms / 2 + self._burst.wanted.position_ms
                waveforms[self._rows[self._burst], span] += self._burst.waveforms(times_ms - middle_ms)
        if self._fibrillation and not steady:
            waveforms[self._rows[self._fibrillation]] = self._fibrillation.waveforms(times_s)
        return waveforms

    def _intervals_ms(self, rhythm: Rhythm, beat: int) -> tuple[float, float]:
        kind = rhythm.kinds[beat]
        ventricles = self._ventricles[kind]
        fixed_ms = max(ventricles.activation_ms - _NARROW_QRS_MS, 0)
        qt_ms = fixed_ms + (ventricles.duration_ms - fixed_ms) * self._habits.qt_factor * rhythm.qt_scale(
            beat
        )
        qt_ms = max(qt_ms, ventricles.activation_ms + _SHORTEST_ST_T_MS)
        if kind not in self._atria:
            return np.nan, qt_ms
        p_ms = self._atria[kind].activation_ms
        return max(
            (p_ms + self._habits.pr_segment_ms) * rhythm.pr_scale(beat), p_ms + _SHORTEST_PR_SEGMENT_MS
        ), qt_ms


def _t_wave_uv(ventricles: Chamber, frank_maps: Floats) -> float:
    """The largest magnitude of recovery in Frank's leads."""
    first = ventricles.n_activation * len(STOPS)
    times_ms = np.arange(0, ventricles.duration_ms)
    strengths = ventricles.strengths(times_ms, ventricles.duration_ms).reshape(-1, len(times_ms))
    return float(np.linalg.norm(frank_maps[:, first:] @ strengths[first:], axis=0).max())
