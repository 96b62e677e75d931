"""Windows of the good leads, free of baseline wander and of what all electrodes share."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bspm.analysis.steps.sorting import Window, is_premature
from bspm.analysis.steps.stretches import stretch_of
from bspm.dsp.averaging import loops
from bspm.dsp.averaging.baseline import knots_needed, spline_pieces
from bspm.dsp.averaging.shifting import AFTER, BEFORE, taps
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.beats import Beats
from bspm.model.recording import Recording

_KNOTS_KEPT = 512
_BEATS_AHEAD = 3


@dataclass(frozen=True, eq=False)
class GoodLeads:
    """What is read, and from where."""

    recording: Recording
    rows: Ints
    shared: Mask  # these rows lose their mean, so that weights cannot unbalance the reference's own noise
    stretches: Ints


@dataclass(frozen=True, eq=False)
class _Raw:
    uv: Floats  # every channel, with the samples that shifting needs on each side
    common: Floats  # the mean of the shared rows
    start: float
    length: int
    stretch: int


class Conditioner:
    """`knot` is the span that is taken as zero, in samples from each beat; None keeps the baseline."""

    def __init__(self, leads: GoodLeads, beats: Beats, knot: tuple[float, float] | None) -> None:
        self.leads = leads
        self._shares = leads.shared.astype(np.float32)
        self._mean = (self._shares / max(leads.shared.sum(), 1))[None]
        self._levels: dict[int, Floats] = {}
        self._starts, self._width = np.empty(0, int), 1
        if knot is not None:
            self._width = max(round(knot[1] - knot[0]), 1)
            self._starts = np.rint(beats.places[has_knot(beats)] + knot[0]).astype(int)
        homes = stretch_of(leads.stretches, self._starts)
        whole = (homes >= 0) & (homes == stretch_of(leads.stretches, self._starts + self._width - 1))
        self._starts, self._homes, self._keeps_baseline = self._starts[whole], homes[whole], knot is None

    def window(self, start: float, length: int, *, inside: float | None = None) -> Floats:
        """Leads x samples from a fractional start; NaN outside the stretch that holds `inside`."""
        return self._conditioned(self._read(start, length, start if inside is None else inside))

    def beats(self, places: Floats, window: Window) -> Iterator[Floats]:
        """The window around each place. Reading runs ahead, since the next knots lie in the next windows."""
        ahead = deque[_Raw]()
        for place in places.tolist():
            ahead.append(self._read(place - window.before, window.length, place))
            if len(ahead) > _BEATS_AHEAD:
                yield self._conditioned(ahead.popleft())
        yield from map(self._conditioned, ahead)

    def _read(self, start: float, length: int, inside: float) -> _Raw:
        leads, whole = self.leads, math.floor(start)
        stretch = int(stretch_of(leads.stretches, np.array(inside)))
        if stretch < 0:
            return _Raw(np.empty((0, 0)), np.empty(0), start, length, stretch)
        first, last = leads.stretches[stretch].tolist()
        begin, end = max(whole - BEFORE, first), min(whole + length + AFTER, last)
        uv = leads.recording.read(begin, end, dtype=np.float32)
        for knot in self._starts[slice(*np.searchsorted(self._starts, [begin, end - self._width]))].tolist():
            if knot not in self._levels:
                self._remember(knot, uv, knot - begin)
        if end - begin < BEFORE + length + AFTER:
            uv = np.pad(uv, ((0, 0), (begin - whole + BEFORE, whole + length + AFTER - end)), "edge")
        common, offset = np.zeros((1, uv.shape[1]), np.float32), np.zeros(1)
        if leads.shared.any():
            loops.mix(uv, leads.rows, self._mean, common, offset)
        return _Raw(uv, common[0] + np.float32(offset[0]), start, length, stretch)

    def _conditioned(self, raw: _Raw) -> Floats:
        leads, out = self.leads, np.empty((len(self.leads.rows), raw.length), np.float32)
        if raw.stretch < 0:
            return np.full_like(out, np.nan)
        weights = taps(raw.start % 1).astype(np.float32)
        loops.shift(raw.uv, leads.rows, raw.common, self._shares, weights, *self._baseline(raw), out)
        first, last = leads.stretches[raw.stretch].tolist()
        out[:, : max(math.ceil(first - raw.start), 0)] = np.nan
        out[:, max(math.floor(last - raw.start), 0) :] = np.nan
        return out

    def _baseline(self, raw: _Raw) -> tuple[Floats, Floats]:
        """The spline's pieces, in the window's own samples."""
        starts = self._starts[slice(*np.searchsorted(self._homes, [raw.stretch, raw.stretch + 1]))]
        origin = raw.start - (self._width - 1) / 2
        near = starts[knots_needed(starts, origin, origin + raw.length - 1)].tolist()
        knots = {start: level for start in near if np.isfinite(level := self._level(start)).all()}
        if not knots:
            # A stretch without a knot of its own at least loses its offsets.
            first = int(self.leads.stretches[raw.stretch, 0])
            knots = {0: np.zeros(len(self.leads.rows)) if self._keeps_baseline else self._level(first)}
        return spline_pieces(np.array(list(knots)) - origin, np.array(list(knots.values())))

    def _level(self, start: int) -> Floats:
        level = self._levels.get(start)
        if level is None:
            level = self._remember(
                start, self.leads.recording.read(start, start + self._width, dtype=np.float32)
            )
        return level

    def _remember(self, start: int, uv: Floats, first: int = 0) -> Floats:
        level = loops.means(uv, self.leads.rows, first, min(self._width, uv.shape[1] - first))
        if self.leads.shared.any():
            with np.errstate(invalid="ignore"):
                level -= self._shares * (self._mean[0] @ level)
        if len(self._levels) > _KNOTS_KEPT:
            self._levels.clear()
        self._levels[start] = level
        return level


def has_knot(beats: Beats) -> Mask:
    """Before a premature beat lies the last one's T wave, and before another shape perhaps its own QRS."""
    usual = np.isin(beats.classes, [0, *beats.classes[beats.averaged & (beats.classes >= 0)]])
    return beats.averaged | (usual & ~is_premature(beats.rr_ms))
