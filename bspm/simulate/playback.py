"""Templates by heart rate, played through three orthogonal dipoles at the heart's centre."""

from collections.abc import Sequence

import numpy as np

from bspm.model.arrays import Floats
from bspm.model.errors import InputError
from bspm.model.rate_template import RateTemplate
from bspm.simulate.body import Body
from bspm.simulate.rhythm import Rhythm

_FADE_MS = 16


class Playback:
    """The dipoles are driven so that Frank's leads on the torso give the templates back, less an offset.

    A beat between two levels is a blend of both; beyond the slowest or the fastest it is that one.
    """

    def __init__(self, templates: Sequence[RateTemplate], body: Body, breathing: float) -> None:
        if not templates:
            raise InputError("There are no templates to play: make some with `bspm templates`.")
        self._templates = sorted(templates, key=lambda template: template.bpm)
        self._bpm = [template.bpm for template in self._templates]
        self._cycles = [_Cycle(template) for template in self._templates]
        self._reach_ms = min(c.start_ms for c in self._cycles), max(c.stop_ms for c in self._cycles)
        self._breathing = breathing
        electrodes, frank = body.maps(np.zeros((3, 3)), np.eye(3))
        self.maps = electrodes @ np.linalg.inv(frank)

    def peaks_s(self, rhythm: Rhythm) -> Floats:
        return rhythm.onsets_s

    def intervals_ms(self, rhythm: Rhythm) -> tuple[Floats, Floats]:
        qt_ms = np.interp(rhythm.bpm, self._bpm, [template.qt_ms for template in self._templates])
        return np.full_like(qt_ms, np.nan), qt_ms

    def limits_ms(self, rhythm: Rhythm) -> dict[str, float]:
        limits = {
            point: float(
                np.interp(rhythm.bpm[0], self._bpm, [getattr(t, f"{point}_ms") for t in self._templates])
            )
            for point in ("qrs_onset", "t_offset")
        }
        return {point: ms for point, ms in limits.items() if np.isfinite(ms)}

    def waveforms(self, rhythm: Rhythm, times_s: Floats, *, steady: bool = False) -> Floats:
        xyz = np.zeros((3, len(times_s)))
        for beat, span, times_ms in rhythm.within(times_s, self._reach_ms):
            level, upper = divmod(np.interp(rhythm.bpm[beat], self._bpm, range(len(self._bpm))), 1)
            gain = 1 if steady else 1 + self._breathing * np.sin(rhythm.breath[beat])
            for cycle, share in zip(self._cycles[int(level) :], (1 - upper, upper), strict=False):
                xyz[:, span] += gain * share * cycle(times_ms)
        return xyz


class _Cycle:
    """At most one cycle of a template: a fast one holds pieces of its neighbours, which would play twice."""

    def __init__(self, template: RateTemplate) -> None:
        from scipy.interpolate import CubicSpline

        first_ms, last_ms = template.times_ms[[0, -1]]
        cycle_ms = 60_000 / template.bpm + _FADE_MS  # neighbours fade into each other
        self.stop_ms = min(last_ms, np.fmax(first_ms + cycle_ms, template.t_offset_ms + _FADE_MS))
        self.start_ms = max(first_ms, self.stop_ms - cycle_ms)
        self._spline = CubicSpline(template.times_ms, template.xyz_uv, axis=1)
        # A template's zero is its PR segment, which would leave a step at each end of the cycle.
        self._rest_uv = self._spline([self.start_ms, self.stop_ms]).mean(axis=1, keepdims=True)

    def __call__(self, times_ms: Floats) -> Floats:
        inside = times_ms.clip(self.start_ms, self.stop_ms)
        fade = (np.minimum(inside - self.start_ms, self.stop_ms - inside) / _FADE_MS).clip(max=1)
        return (self._spline(inside) - self._rest_uv) * np.sin(np.pi / 2 * fade) ** 2
