"""Random changes to a batch of beats, so that the network learns waves rather than patients.

No change has a corner at a marked point, which would give the answer away.
"""

import numpy as np
from examples import ABSENT, OFFSETS, Examples

from bspm.dsp.delineation.network import BEFORE, LENGTH

_TIMES = np.arange(LENGTH + 1, dtype=np.float32) - BEFORE


class Variations:
    def __init__(self, noise: np.ndarray, rng: np.random.Generator) -> None:
        """`noise` is kinds x samples at 250 Hz, each of unit RMS."""
        self.noise, self.rng, self.count = noise, rng, 0

    def __call__(self, batch: Examples) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The network's three inputs, and the points as samples of its window."""
        self.count = len(batch.own)
        beats, points = self._warped(batch)
        beats = self._rescaled(beats / _qrs_size(beats), points)
        beats = self._blocked(beats, points)
        beats += self._spikes(points)
        beats += self._noise(np.isinf(points[:, :1]))
        # An averaged beat, or one with no like, is its own typical beat.
        beats = np.where(self._some(0.12), beats[1], np.where(self._some(0.06), beats[0], beats))
        first = np.where(self._some(0.1), self._between(0, BEFORE - 25), 0).astype(int)
        last = np.where(self._some(0.15), self._between(BEFORE + 40, LENGTH), LENGTH).astype(int)
        held = np.clip(np.arange(LENGTH + 1), first, last)
        cut = np.take_along_axis(beats, held[None], axis=2).astype(np.float32)
        typical = np.where(self._some(0.7), cut[1], beats[1]).astype(np.float32)
        points += BEFORE
        points[(points < first) | (points > last - 1)] = ABSENT
        return cut[0], typical, (held == np.arange(LENGTH + 1))[:, :-1], points

    def _some(self, share: float) -> np.ndarray:
        return self.rng.random((self.count, 1)) < share

    def _between(self, low: float, high: float) -> np.ndarray:
        return self.rng.uniform(low, high, (self.count, 1)).astype(np.float32)

    def _factor(self, spread: float) -> np.ndarray:
        return np.exp(spread * self.rng.normal(size=(self.count, 1))).astype(np.float32)

    def _warped(self, batch: Examples) -> tuple[np.ndarray, np.ndarray]:
        """Own and typical beats with their parts stretched; at times the own beat more than the typical."""
        fast = np.where(self._some(0.12), self._between(1.1, 1.7), 1)
        before, after = _step(-self._between(10, 25), -4), _step(self._between(12, 30), 4)
        whole = self._factor(0.08) * np.where(
            self._some(0.03) & (fast == 1), self._between(1.3, 2), 1
        )  # a dog
        qrs = self._factor(0.1) * np.where(self._some(0.12), self._between(0.55, 0.9), 1)
        speed = whole * (1 + (qrs - 1) * (1 - before - after))
        speed = speed * (
            1 + (fast * self._factor(0.15) - 1) * before + (fast * self._factor(0.12) - 1) * after
        )
        apart = self._some(0.3) * ((self._factor(0.1) - 1) * before + (self._factor(0.06) - 1) * after)
        source = np.cumsum([speed * (1 + apart), speed], axis=2)
        # A detector can mark a complex anywhere, and a paced one at its very start.
        onset = np.nan_to_num(batch.points[:, 3:4], posinf=0)
        early = self._some(np.where(onset < -16, 0.35, 0.05)) * onset * self._between(0.5, 1)
        jitter = np.where(early < 0, early, self._between(-6, 6) * self._factor(0.55).clip(max=3))
        source += jitter - source[:, :, BEFORE, None]
        at = np.clip(source - OFFSETS[0], 0, len(OFFSETS) - 1.001)
        stored, index = np.stack([batch.own, batch.typical]), at.astype(int)
        left, right = (np.take_along_axis(stored, index + step, axis=2) for step in (0, 1))
        # Sample i of a window lies half a sample before the time i.
        moved = [
            np.interp(row, times - 0.5, _TIMES - 0.5, -999, 999)
            for row, times in zip(batch.points, source[0], strict=True)
        ]
        points = np.where(np.isfinite(batch.points), moved, batch.points)
        return (left + (at - index) * (right - left)).astype(np.float32), points

    def _rescaled(self, beats: np.ndarray, points: np.ndarray) -> np.ndarray:
        """P and T made larger, smaller, inverted or removed, and the ST segment shifted. Updates `points`."""
        p_on, _, p_off, qrs_on, qrs_off, _, _, t_off = np.nan_to_num(
            points.T[:, :, None], nan=999, posinf=999
        )
        usable = (qrs_on < 999) & (qrs_off < 999)
        no_p, no_t = self._some(0.08) & usable & (p_off < qrs_on - 4), self._some(0.03) & usable
        p_gain = np.where(no_p, 0, self._factor(0.4) * np.where(self._some(0.15), -1, 1))
        t_gain = np.where(no_t, 0, self._factor(0.45) * np.where(self._some(0.1), -1, 1))
        p_zone = _step(qrs_on - self._between(1, 5), -1.5)
        p_zone = p_zone * np.where(no_p, _step(p_on - self._between(5, 20), 2), 1)
        t_zone = _step(qrs_off + self._between(3, 12), 2.5)
        gain = 1 + usable * ((p_gain - 1) * p_zone + (t_gain - 1) * t_zone)
        beats = np.cumsum(np.diff(beats, axis=2, prepend=beats[:, :, :1]) * gain, axis=2, dtype=np.float32)
        points[no_p[:, 0], :3] = points[no_t[:, 0], 5:] = ABSENT
        size = _qrs_size(beats)
        plateau = _step(qrs_off - self._between(4, 9), 2) * _step(t_off - self._between(10, 16), -4)
        return (
            beats
            + (self._some(0.1) & usable & ~no_t & (t_off < 999)) * self._between(-0.5, 0.5) * size * plateau
        )

    def _blocked(self, beats: np.ndarray, points: np.ndarray) -> np.ndarray:
        """First-degree block, which the databases hardly have: a longer PR segment. Updates `points`."""
        p_on, _, p_off, qrs_on = np.nan_to_num(points.T[:4, :, None], nan=999, posinf=999)
        chosen = self._some(0.12) & (p_on < p_off) & (p_off + 2 < qrs_on) & (qrs_on < 999)
        delay = np.where(chosen, self._between(0.1, 1) * np.clip(p_on + BEFORE - 8, 0, 70), 0).astype(int)
        shift = np.clip((p_off + qrs_on) // 2 - _TIMES, 0, delay).astype(int)
        points[:, :3] -= delay
        return np.take_along_axis(beats, (np.arange(LENGTH + 1) + shift)[None], axis=2)

    def _spikes(self, points: np.ndarray) -> np.ndarray:
        """Pacing spikes: a little before the P wave, and with a tail at the start of a wide complex."""
        p_on, _, _, qrs_on, qrs_off = np.nan_to_num(points.T[:5, :, None], nan=999, posinf=999)
        atrial = self._some(0.04) * np.exp(-((_TIMES - p_on + self._between(0, 10)) ** 2))
        since = _TIMES - qrs_on - self._between(0, 7)
        tail = (
            self._between(0, 0.5) * _step(_TIMES - since, 1) * np.exp(-np.abs(since) / self._between(3, 15))
        )
        paced = self._some(0.35) & (qrs_off - qrs_on > 33) & (qrs_off < 999)
        ventricular = paced * 1.5 * (np.exp(-((since / self._between(1, 2.2)) ** 2)) + tail)
        return self._between(-1, 1) * self._factor(0.7) * (atrial + ventricular)

    def _noise(self, without_p: np.ndarray) -> np.ndarray:
        """Recorded, white and mains noise, and fibrillation where there is no P; less in the typical beat."""
        shape = (2, self.count, 1)
        noise = self.rng.standard_normal((2, self.count, LENGTH + 1), np.float32)
        noise *= self._some(0.5) * 0.004 * self._factor(1)
        for recorded, size in zip(self.noise, (0.08, 0.012, 0.012), strict=True):
            starts = self.rng.integers(len(recorded) - LENGTH, size=shape)
            noise += self._some(0.35) * size * self._factor(0.8) * recorded[starts + np.arange(LENGTH + 1)]
        for share, size, low_hz, high_hz in [(0.1, 0.01, 49, 61), *[(0.5 * without_p, 0.015, 4, 9)] * 2]:
            phase = self._between(low_hz, high_hz) * _TIMES / 250 + self.rng.random(shape, np.float32)
            noise += self._some(share) * size * self._factor(0.7) * np.sin(2 * np.pi * phase)
        noise[1] *= 0.3
        return noise


def _qrs_size(beats: np.ndarray) -> np.ndarray:
    return np.ptp(beats[1, :, BEFORE - 25 : BEFORE + 25], axis=1, keepdims=True) + 1e-9


def _step(at: np.ndarray, width: float) -> np.ndarray:
    """A smooth step up around `at`; down where `width` is negative."""
    return 0.5 + 0.5 * np.tanh((_TIMES - at.astype(np.float32)) / width)
