"""The noise of X, Y and Z between beats, and what averaging makes of it. Both read the recording."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from bspm.analysis.late_potentials import filtered_qrs, qrs_limits_ms
from bspm.analysis.leads import xyz
from bspm.analysis.signals import conditioned, each_beat
from bspm.dsp.bidirectional import filter_inward, n_samples, rms
from bspm.model.arrays import Floats, Ints, Result
from bspm.model.errors import AnalysisError
from bspm.model.leads import FRANK_LEADS
from bspm.model.progress import Progress, silent
from bspm.model.study import Study

MOST_BEATS = 1000  # of a longer recording, spread evenly over it

_CLEAR_MS = 10.0  # kept between a stretch and the waves on its sides
_STRETCH_MS = (16.0, 200.0)  # the least and the most
_LEAST_TP_MS = 40.0
_TP_PERCENTILE = 10  # of the TP segments' lengths: the shorter ones are left out


@dataclass(frozen=True, eq=False, kw_only=True)
class BeatNoise(Result):
    """The isoelectric stretches, each less its straight line. The values are one for each of X, Y, Z."""

    stretches_uv: Floats = field(repr=False)  # stretches x 3 x samples
    rate_hz: float
    segment: str  # "TP", or "PR" where the heart rate leaves no TP segment
    frequencies_hz: Floats = field(repr=False)
    density_uv2_per_hz: Floats = field(repr=False)  # 3 x frequencies

    @property
    def rms_uv(self) -> Floats:
        return np.sqrt(np.mean(self.stretches_uv**2, axis=(0, 2)))

    @property
    def peak_to_peak_uv(self) -> Floats:
        """The median over the stretches."""
        return np.median(np.ptp(self.stretches_uv, axis=2), axis=0)

    def to_dict(self) -> dict[str, Any]:
        return {
            "segment": self.segment,
            "stretches": len(self.stretches_uv),
            "rms_uv": dict(zip(FRANK_LEADS, self.rms_uv.tolist(), strict=True)),
            "peak_to_peak_uv": dict(zip(FRANK_LEADS, self.peak_to_peak_uv.tolist(), strict=True)),
        }


class Noise(NamedTuple):
    between_beats: BeatNoise
    by_count_uv: Floats

    def to_dict(self) -> dict[str, Any]:
        """The noise of 1, 2, 4 ... beats, and of all."""
        most = len(self.by_count_uv)
        counts = sorted({most, *(2**power for power in range(most.bit_length()))})
        return {
            "between_beats": self.between_beats.to_dict(),
            "noise_by_beats_uv": {str(count): float(self.by_count_uv[count - 1]) for count in counts},
        }


def measure_noise(study: Study, *, progress: Progress = silent) -> Noise:
    return Noise(noise_between_beats(study, progress=progress), noise_by_count(study, progress=progress))


def noise_between_beats(study: Study, *, progress: Progress = silent) -> BeatNoise:
    """Before each averaged beat, as it enters the average: with the baseline and the mains removed."""
    from scipy.signal import detrend, periodogram

    operator, template = xyz(study).operator, study.template
    segment, beats, end_ms, length_ms = _stretches(study)
    length = n_samples(length_ms, template.rate_hz)
    stops = study.beats.samples[beats] + round((end_ms - template.fiducial_ms) * template.rate_hz / 1000)
    stretches = np.empty((len(stops), len(FRANK_LEADS), length))
    for index, stop in enumerate(stops.tolist()):
        progress("Measuring the noise", index / len(stops))
        stretches[index] = operator @ conditioned(study, stop - length, stop)
    stretches = stretches[np.isfinite(stretches).all(axis=(1, 2))]
    if not len(stretches):
        raise AnalysisError(f"Every {segment} segment has missing values, so its noise cannot be measured.")
    stretches = detrend(stretches)
    frequencies_hz, density = periodogram(stretches, template.rate_hz, window="hann", detrend=False)
    return BeatNoise(
        stretches_uv=stretches,
        rate_hz=template.rate_hz,
        segment=segment,
        frequencies_hz=frequencies_hz,
        density_uv2_per_hz=density.mean(axis=0),
    )


def noise_by_count(study: Study, *, progress: Progress = silent) -> Floats:
    """Simson's noise, in µV, in the plain mean of the first 1, 2, 3 ... of the averaged beats."""
    leads, rate_hz = xyz(study), study.template.rate_hz
    qrs, beats = filtered_qrs(study, leads), _thinned(np.flatnonzero(study.beats.averaged))
    if len(beats) < 2:
        raise AnalysisError("The noise against the number of beats takes two or more averaged beats.")
    split = round(qrs.split_ms * rate_hz / 1000)
    total, noise_uv = np.zeros_like(leads.uv), np.empty(len(beats))
    for index, beat in enumerate(each_beat(study, beats)):
        progress("Averaging beat by beat", index / len(beats))
        total += leads.operator @ beat
        filtered = filter_inward(total / (index + 1), rate_hz, split, study.settings.late_potentials)
        noise_uv[index] = rms(np.linalg.norm(filtered, axis=0), rate_hz, *qrs.noise_span_ms)
    return noise_uv


def _stretches(study: Study) -> tuple[str, Ints, float, float]:
    """The segment's name, the beats that it precedes, its end on the template, and its length."""
    waves, beats, (shortest_ms, longest_ms) = study.waves, study.beats, _STRETCH_MS
    qrs_onset_ms = qrs_limits_ms(study)[0]
    paired = np.flatnonzero(beats.averaged & np.roll(beats.averaged, 1) & np.isfinite(beats.rr_ms))
    if not len(paired):
        raise AnalysisError("The noise between beats takes two averaged beats in a row.")
    if waves.t_offset_ms is not None:
        end_ms = (qrs_onset_ms if waves.p_onset_ms is None else waves.p_onset_ms) - _CLEAR_MS
        room_ms = beats.rr_ms[paired] - (waves.t_offset_ms + _CLEAR_MS - end_ms)
        length_ms = min(longest_ms, float(np.percentile(room_ms, _TP_PERCENTILE)))
        if length_ms >= _LEAST_TP_MS:
            return "TP", _thinned(paired[room_ms >= length_ms]), end_ms, length_ms
    if waves.p_offset_ms is not None and qrs_onset_ms - waves.p_offset_ms - _CLEAR_MS >= shortest_ms:
        length_ms = qrs_onset_ms - waves.p_offset_ms - _CLEAR_MS
        return "PR", _thinned(paired), qrs_onset_ms - _CLEAR_MS / 2, length_ms
    raise AnalysisError("The beats have neither a TP nor a PR segment in which to measure the noise.")


def _thinned(beats: Ints) -> Ints:
    return beats[np.linspace(0, len(beats) - 1, min(len(beats), MOST_BEATS)).round().astype(int)]
