"""The beats of one level of heart rate: cut out, compared with their median, and averaged."""

from collections.abc import Iterator

import numpy as np

from bspm.analysis.xyz_signal import XyzSignal
from bspm.dsp.fast_qt import qt_limits
from bspm.dsp.rate_levels import differences_percent
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.rate_template import RateTemplate
from bspm.model.settings.templates import FURTHEST_CUTS_MS
from bspm.model.study import Study

_BEATS_AT_ONCE = 500  # also the most that a median is taken over
_ZERO_MS = (-22.0, -4.0)  # the PR segment, from the QRS onset
_USUAL_QRS_ONSET_MS = -55.0  # from the fiducial point, for a study that has no onset


class LevelWindow:
    """The times round a level's beats: as far as the cuts can be moved, and between the cuts."""

    def __init__(self, study: Study, signal: XyzSignal, scale: float) -> None:
        self._study, self._signal = study, signal
        settings, template = study.settings.templates, study.template
        per_ms = template.rate_hz / 1000
        before, after = np.rint(np.multiply(FURTHEST_CUTS_MS, scale * per_ms)).astype(int)
        self._offsets = np.arange(-before, after + 1)
        self.times_ms = self._offsets / per_ms
        self.between_cuts = slice(
            before - round(settings.before_ms * scale * per_ms),
            before + round(settings.after_ms * scale * per_ms) + 1,
        )
        onset_ms = study.waves.qrs_onset_ms
        onset_ms = _USUAL_QRS_ONSET_MS if onset_ms is None else onset_ms - template.fiducial_ms
        first, last = np.searchsorted(self.times_ms, np.add(_ZERO_MS, onset_ms))
        self._zero = slice(first, last + 1)

    def beats_uv(self, indices: Ints) -> Floats:
        """Beats x 3 x times, each from its PR segment, since a fast rate leaves no TP segment."""
        uv = self._signal.cut(self._study.beats.places[indices], self._offsets)
        return uv - uv[..., self._zero].mean(axis=2, keepdims=True)

    def differences_percent(self, indices: Ints, trusted: Mask) -> Floats:
        """Of each beat from the median of those trusted, or of all where none is. NaN if incomplete."""
        sample = indices[trusted] if trusted.any() else indices
        uv = self.beats_uv(sample[:: len(sample) // _BEATS_AT_ONCE + 1])[..., self.between_cuts]
        uv = uv[np.isfinite(uv).all(axis=(1, 2))]
        if not len(uv):
            return np.full(len(indices), np.nan)
        median_uv = np.median(uv, axis=0)
        parts = (uv[..., self.between_cuts] for uv in self._in_parts(indices))
        return np.concatenate([differences_percent(part, median_uv) for part in parts])

    def average(self, indices: Ints, bpm: float) -> tuple[RateTemplate, RateTemplate]:
        """Between the cuts, and uncut. The waves are found in the latter, so that no cut can shorten QT."""
        total, count = np.zeros((2, 3, len(self.times_ms)))
        for uv in self._in_parts(indices):
            total += np.nansum(uv, axis=0, dtype=float)
            count += np.isfinite(uv).sum(axis=0)
        known = np.flatnonzero(count.all(axis=0))
        mean_uv = np.array(
            [
                np.interp(self._offsets, self._offsets[known], lead)
                for lead in total[:, known] / count[:, known]
            ]
        )
        rate_hz = self._study.template.rate_hz
        limits = qt_limits(
            mean_uv,
            rate_hz,
            fiducial=float(-self._offsets[0]),
            rr_ms=60_000 / bpm,
            settings=self._study.settings.waves,
        )
        onset_ms, t_offset_ms = (self.times_ms[0] + np.multiply(limits[:2], 1000 / rate_hz)).tolist()

        def template(span: slice) -> RateTemplate:
            return RateTemplate(
                bpm=bpm,
                n_beats=len(indices),
                xyz_uv=mean_uv[:, span],
                rate_hz=rate_hz,
                start_ms=float(self.times_ms[span][0]),
                qrs_onset_ms=onset_ms,
                t_offset_ms=t_offset_ms,
                touches_p=limits.touches_p,
            )

        return template(self.between_cuts), template(slice(known[0], known[-1] + 1))

    def _in_parts(self, indices: Ints) -> Iterator[Floats]:
        for start in range(0, len(indices), _BEATS_AT_ONCE):
            yield self.beats_uv(indices[start : start + _BEATS_AT_ONCE])
