"""The running average.

Whenever the recording has doubled or the heart rate has moved, it is averaged afresh as it would be offline.
In between, new beats join the sums on the same faults, shape, window and knot.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from bspm.analysis.signals import each_beat, single_beat
from bspm.analysis.steps.averaging import FEWEST_TO_WEIGH, Average, Scales, Sum, add_up, combined, probe_beats
from bspm.analysis.steps.channels import Channels
from bspm.analysis.steps.conditioning import Conditioner, GoodLeads
from bspm.analysis.steps.filtering import filtered_recording
from bspm.analysis.steps.finishing import Groundwork, conditioner_for, finish
from bspm.analysis.steps.reference import Completion, completion, stays_as_recorded
from bspm.analysis.steps.search import Components, search
from bspm.analysis.steps.sorting import averaged_shape, sort_beats
from bspm.analysis.steps.stretches import find_stretches, less
from bspm.analysis.steps.survey import Survey, survey
from bspm.analysis.steps.template import as_template
from bspm.analysis.steps.zero import Knot
from bspm.dsp.averaging.alignment import SAME_CLASS
from bspm.dsp.filters import margin_s
from bspm.model.arrays import Floats, Mask
from bspm.model.beats import SAME_BEAT_S, Beats
from bspm.model.errors import AnalysisError
from bspm.model.recording import Recording
from bspm.model.settings import Settings
from bspm.model.study import Study

_FIRST_S = 6.0  # before the first average
_APART_S = 3.0  # between two tries at a fresh average, or a tenth of the span if that is more
_MOVED = 0.04  # of the median interval, which sets the window and the knot
_CONTEXT_S = 10.0  # before the new beats, for the detector, the usual interval and the baseline
_EDGE_S = 0.15  # a beat this near the end has not wholly arrived
_SETTLED_S = 4.0  # by now a beat is settled, even if no others follow


@dataclass(frozen=True, eq=False)
class _Basis:
    """What stays the same until the next fresh average."""

    known: Groundwork
    survey: Survey
    shape: Floats
    leads: GoodLeads
    scales: Scales | None
    study: Study
    complete: Completion


class RunningAverage:
    """`study` is for display: its wave limits are the last fresh average's, and its scatter has two sets."""

    def __init__(self, channels: Channels, settings: Settings) -> None:
        self.settings = settings
        self.study: Study | None = None
        self.beats: Beats | None = None  # with the latest, which are not in the average yet
        self._channels = channels
        self._basis: _Basis | None = None
        self._sums: list[Sum] = []
        self._settled = 0.0  # the beats before this sample are dealt with
        self._fresh_s, self._earliest_s = 0.0, _FIRST_S  # the spans of the last fresh average and the next

    def update(self, recording: Recording) -> None:
        """Take in what is new. After an `AnalysisError`, the average stands as it was."""
        span_s = recording.duration_s - self.settings.study.start_s
        if span_s >= self._earliest_s and (span_s >= 2 * self._fresh_s or self._rate_has_moved()):
            self._earliest_s = span_s + max(_APART_S, span_s / 10)
            self._start_afresh(recording)
            self._fresh_s = span_s
        elif self._basis is not None:
            self._go_on(self._basis, recording)

    def idle_s(self, recording: Recording) -> float:
        """The time since the last beat that is, or will be, averaged."""
        samples = self.beats.samples[self.beats.averaged] if self.beats else np.empty(0)
        return float(recording.n_samples - samples[-1]) / recording.rate_hz if len(samples) else 0.0

    def last_beat(self, recording: Recording) -> Study | None:
        """The latest whole beat in the average's place. One of another shape gets wave limits of its own."""
        if (study := self.study) is None or (beats := self.beats) is None or self._basis is None:
            return None
        last = recording.n_samples - self._basis.known.window.after - 1
        last = recording.n_samples - self._basis.known.window.after - 1
        index = int(np.flatnonzero(beats.places < last)[-1])
        so_far = replace(study, beats=beats, recording=recording)
        (uv,) = each_beat(so_far, [index])
        if not np.isfinite(uv).all():
            return None
        if beats.correlations[index] < SAME_CLASS:
            return single_beat(so_far, index)
        alone = replace(study.template, uv=uv, n_beats=1, scatter_uv=np.empty((0, *uv.shape)))
        return replace(so_far, template=alone)

    def _rate_has_moved(self) -> bool:
        if self._basis is None or self.study is None:
            return False
        then_ms, now_ms = self._basis.study.template.rr_ms, self.study.template.rr_ms
        return bool(then_ms and now_ms and abs(now_ms / then_ms - 1) > _MOVED)

    def _start_afresh(self, source: Recording) -> None:
        channels, settings, rate_hz = self._channels, self.settings, source.rate_hz
        stretches = find_stretches(source, settings.study)
        recording = filtered_recording(source, stretches, settings.filters)
        looked = survey(source, channels, stretches, settings)
        found = search(Components(recording, channels, looked), stretches, settings.detection, None)
        every, window = sort_beats(found, source, settings)
        settled = self._settled_before(every, source)
        beats = _picked(every, every.samples < settled)
        if not beats.averaged.any():
            raise AnalysisError("No beat has been averaged yet.")
        known = Groundwork(
            source=source,
            channels=channels,
            bad_leads=looked.bad_leads,
            mains_hz=looked.mains_hz,
            beats=every,
            window=window,
        )
        conditioner = conditioner_for(known, recording, found.stretches, settings)
        places, scales = beats.places[beats.averaged], None
        if settings.averaging.weighted and len(places) >= FEWEST_TO_WEIGH:
            scales = Scales(probe_beats(conditioner, places, window), window, rate_hz)
        halves = np.array_split(places, min(2, len(places)))
        sums = [add_up(conditioner.beats(half, window), scales) for half in halves]
        study = finish(replace(known, beats=beats), combined(sums, window, rate_hz, known.mains_hz), settings)
        shape = averaged_shape(found, every, rate_hz)
        self._basis = _Basis(known, looked, shape, conditioner.leads, scales, study, self._completion(study))
        self._sums, self._settled, self.beats, self.study = sums, settled, every, study

    def _go_on(self, basis: _Basis, source: Recording) -> None:
        assert self.study is not None
        settings, window, rate_hz = self.settings, basis.known.window, source.rate_hz
        since = self._settled
        stretches = less(find_stretches(source, settings.study), [(0, int(since - _CONTEXT_S * rate_hz))])
        if not len(stretches):  # the amplifier flags it all
            return
        recording = filtered_recording(source, stretches, settings.filters)
        found = search(
            Components(recording, self._channels, basis.survey), stretches, settings.detection, None
        )
        lengths = {"before_ms": window.before * 1000 / rate_hz, "after_ms": window.after * 1000 / rate_hz}
        try:
            recent, _ = sort_beats(found, source, settings.changed(averaging=lengths), like=basis.shape)
        except AnalysisError:
            self._settled = max(since, source.n_samples - _SETTLED_S * rate_hz)
            return
        self.beats = _joined(self.study.beats, _picked(recent, recent.samples >= since))
        settled = self._settled_before(recent, source)
        new = _picked(recent, (recent.samples >= since) & (recent.samples < settled))
        # In twos at least, since a beat is weighed against its neighbour.
        if new.averaged.sum() < 2 and settled - since < _SETTLED_S * rate_hz:
            return
        if new.averaged.any():
            leads = replace(basis.leads, recording=recording, stretches=found.stretches)
            knot = _knot(basis.study).from_beat(basis.study.template.fiducial_ms, rate_hz)
            added = add_up(
                Conditioner(leads, recent, knot).beats(new.places[new.averaged], window), basis.scales
            )
            self._sums.sort(key=lambda part: float(part.weights.sum()))
            self._sums[0] += added
        self._settled, self.study = settled, self._grown(basis, _joined(self.study.beats, new))

    def _completion(self, study: Study) -> Completion:
        channels, settings = self._channels, self.settings
        keeps = stays_as_recorded(settings.conditioning.reference, channels, None)
        good, reference = ~channels.mask(study.bad_leads), None if keeps else study.applied.reference
        return completion(channels, good, reference, study.kernel, settings.maps.interpolation)

    def _grown(self, basis: _Basis, beats: Beats) -> Study:
        """The basis's study with the present sums. Its layout stays the same object, so maps draw quickly."""
        study, known, complete, channels = basis.study, basis.known, basis.complete, self._channels
        mean = combined(self._sums, known.window, study.template.rate_hz, known.mains_hz)
        rows = ~channels.mask(study.bad_leads)[~channels.mask(known.bad_leads)]  # less the misfits
        whole = Average(complete(mean.uv[rows]), complete(mean.scatter_uv[:, rows]))
        rate_hz, rr_ms = study.template.rate_hz, beats.rr_ms[beats.averaged]
        template = as_template(whole, complete.labels, known.window, _knot(study), rate_hz, rr_ms)
        return replace(study, template=template, beats=beats)

    def _settled_before(self, beats: Beats, source: Recording) -> float:
        """A beat is settled once two more have come: their knots shape its baseline, and one may be ectopic.

        The limit lies clear of any beat, so that a later search cannot find one on its other side.
        """
        rate_hz = source.rate_hz
        end = source.n_samples - (_EDGE_S + margin_s(self.settings.filters)) * rate_hz
        arrived = beats.samples[beats.samples < end]
        limit = max(end - _SETTLED_S * rate_hz, arrived[-2] - 1 if len(arrived) > 1 else 0)
        near = arrived[np.abs(arrived - limit) <= SAME_BEAT_S * rate_hz]
        return float(near[0] - SAME_BEAT_S * rate_hz if len(near) else limit)


def _knot(study: Study) -> Knot:
    return Knot(study.applied.baseline, study.applied.knot_ms)


def _picked(beats: Beats, chosen: Mask) -> Beats:
    arrays = {item.name: np.asarray(getattr(beats, item.name))[chosen] for item in fields(Beats)}
    return _beats(arrays)


def _joined(first: Beats, second: Beats) -> Beats:
    return _beats({f.name: np.append(getattr(first, f.name), getattr(second, f.name)) for f in fields(Beats)})


def _beats(arrays: dict[str, np.ndarray]) -> Beats:
    return Beats(reasons=tuple(map(str, arrays.pop("reasons"))), **arrays)
