"""Windows of the good leads, free of baseline wander and of what all electrodes share."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bspm.analysis.steps.sorting import is_premature
from bspm.analysis.steps.stretches import stretch_of
from bspm.dsp.averaging import loops
from bspm.dsp.averaging.baseline import knots_needed, spline_basis
from bspm.dsp.averaging.shifting import AFTER, BEFORE, taps
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.beats import Beats
from bspm.model.recording import Recording

_KNOTS_KEPT = 256


@dataclass(frozen=True, eq=False)
class GoodLeads:
    """What is read, and from where."""

    recording: Recording
    rows: Ints
    shared: Mask  # these rows lose their mean, so that weights cannot unbalance the reference's own noise
    stretches: Ints


class Conditioner:
    """`knot` is the span that is taken as zero, in samples from each beat; None keeps the baseline."""

    def __init__(self, leads: GoodLeads, beats: Beats, knot: tuple[float, float] | None) -> None:
        self.leads = leads
        self._shares = leads.shared.astype(np.float32)
        self._mean = (self._shares / max(leads.shared.sum(), 1))[None]
        self._level = lru_cache(_KNOTS_KEPT)(self._read_level)
        self._starts, self._width = np.empty(0, int), 1
        if knot is not None:
            self._width = max(round(knot[1] - knot[0]), 1)
            self._starts = np.rint(beats.places[_has_knot(beats)] + knot[0]).astype(int)
        homes = stretch_of(leads.stretches, self._starts)
        whole = (homes >= 0) & (homes == stretch_of(leads.stretches, self._starts + self._width - 1))
        self._starts, self._homes, self._keeps_baseline = self._starts[whole], homes[whole], knot is None

    def window(self, start: float, length: int, *, inside: float | None = None) -> Floats:
        """Leads x samples from a fractional start; NaN outside the stretch that holds `inside`."""
        leads, whole = self.leads, int(np.floor(start))
        out = np.empty((len(leads.rows), length), np.float32)
        stretch = int(stretch_of(leads.stretches, np.array(start if inside is None else inside)))
        if stretch < 0:
            return np.full_like(out, np.nan)
        first, last = leads.stretches[stretch].tolist()
        wanted = whole - BEFORE, whole + length + AFTER
        uv = leads.recording.read(max(wanted[0], first), min(wanted[1], last), dtype=np.float32)
        if uv.shape[1] < wanted[1] - wanted[0]:
            uv = np.pad(uv, ((0, 0), (max(first - wanted[0], 0), max(wanted[1] - last, 0))), "edge")
        common = np.zeros((1, uv.shape[1]), np.float32)
        if leads.shared.any():
            levels = np.nan_to_num(uv[leads.rows, 0])
            loops.mix(uv, leads.rows, levels, self._mean, common)
            common += np.float32(self._mean[0] @ levels.astype(float))
        at = start + np.arange(length)
        knots, basis = self._baseline(stretch, at)
        loops.shift(
            uv, leads.rows, common[0], self._shares, taps(start - whole).astype(np.float32), knots, basis, out
        )
        if at[0] < first or at[-1] > last - 1:
            out[:, (at < first) | (at > last - 1)] = np.nan
        return out

    def _baseline(self, stretch: int, at: Floats) -> tuple[Floats, Floats]:
        """Leads x knots, and knots x samples."""
        starts = self._starts[slice(*np.searchsorted(self._homes, [stretch, stretch + 1]))]
        middle = (self._width - 1) / 2
        starts = starts[knots_needed(starts, at[0] - middle, at[-1] - middle)].tolist()
        starts = [start for start in starts if np.isfinite(self._level(start)).all()]
        if not starts:
            # A stretch without a knot of its own at least loses its offsets.
            first, last = self.leads.stretches[stretch].tolist()
            level = (
                np.zeros(len(self.leads.rows)) if self._keeps_baseline else self._level(min(first, last - 1))
            )
            return level[:, None].astype(np.float32), np.ones((1, len(at)), np.float32)
        levels = np.column_stack([self._level(start) for start in starts])
        return levels.astype(np.float32), spline_basis(np.array(starts) + middle, at).astype(
            np.float32, order="C"
        )

    def _read_level(self, start: int) -> Floats:
        level = self.leads.recording.read(start, start + self._width, dtype=np.float32).mean(
            axis=1, dtype=float
        )
        level = level[self.leads.rows]
        return level - self._shares * (level[self.leads.shared].mean() if self.leads.shared.any() else 0)


def _has_knot(beats: Beats) -> Mask:
    """Before a premature beat lies the last one's T wave, and before another shape perhaps its own QRS."""
    usual = np.isin(beats.classes, [0, *beats.classes[beats.averaged & (beats.classes >= 0)]])
    return beats.averaged | (usual & ~is_premature(beats.rr_ms))
