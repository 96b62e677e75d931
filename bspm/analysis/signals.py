"""A study's recording, conditioned as its template was: any window, any beat, any average."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from bspm.analysis.sources import recording_of
from bspm.analysis.steps.averaging import Average, average
from bspm.analysis.steps.channels import choose_channels
from bspm.analysis.steps.conditioning import Conditioner, GoodLeads, has_knot
from bspm.analysis.steps.filtering import filtered_recording
from bspm.analysis.steps.reference import Completion, choose_reference, completion, stays_as_recorded
from bspm.analysis.steps.sorting import Window, is_whole
from bspm.analysis.steps.stretches import find_stretches
from bspm.analysis.steps.template import as_template
from bspm.analysis.steps.waves import delineate
from bspm.analysis.steps.zero import Knot
from bspm.dsp.averaging.mains import away_from_qrs, hum
from bspm.model.arrays import Floats, Ints, Mask
from bspm.model.errors import AnalysisError, InputError, check_choice
from bspm.model.study import Study
from bspm.model.template import Template

_FRAME_S = 1.0  # the mains is fitted in frames of this length, which overlap by half


@dataclass(frozen=True)
class _Chain:
    conditioner: Conditioner
    complete: Completion
    knot: Knot
    has_knot: Mask  # of the beats
    window: Window


def conditioned(study: Study, start: int, stop: int) -> Floats:
    """The template's leads x samples, in µV. NaN where the recording was not analysed."""
    if not 0 <= start <= stop:
        raise InputError(f"Cannot read samples {start} to {stop}: a window runs forward from 0 or later.")
    chain, stop = _chain(study), min(stop, study.source.n_samples)
    leads = chain.conditioner.leads
    uv = np.full((len(leads.rows), max(stop - start, 0)), np.nan, np.float32)
    for first, last in leads.stretches.tolist():
        begin, end = max(first, start), min(last, stop)
        if begin < end:
            uv[:, begin - start : end - start] = _without_mains(
                study, chain.conditioner, begin, end, first, last
            )
    return chain.complete(uv).astype(float)


def each_beat(study: Study, indices: Iterable[int]) -> Iterator[Floats]:
    """Each beat, aligned and shaped as the template is. NaN where it reaches past a break or an end.

    An early or ectopic beat keeps the baseline of its neighbours, since a wave lies where its knot would.
    """
    chain, rate_hz, places = _chain(study), study.template.rate_hz, study.beats.places
    window, chosen = chain.window, _checked(study, indices)
    for place, own_knot in zip(places[chosen], chain.has_knot[chosen], strict=True):
        start = place - window.before
        uv = chain.conditioner.window(start, window.length, inside=place)
        if study.applied.mains_hz is not None:
            _subtract_hum(study, uv, start)
        if own_knot and np.isfinite(level := chain.knot.level(uv, rate_hz)).all():
            uv -= level
        yield chain.complete(uv).astype(float)


def single_beat(study: Study, index: int) -> Study:
    """The study with one beat in place of the average, and that beat's own wave points."""
    chain = _chain(study)
    (uv,) = each_beat(study, [index])
    if not np.isfinite(uv).all():
        raise AnalysisError("This beat is cut short by a break or an end of the recording: choose another.")
    alone = Average(uv, np.empty((0, *uv.shape)))
    rate_hz, rr_ms = study.template.rate_hz, study.beats.rr_ms[[index]]
    template = as_template(alone, study.template.labels, chain.window, Knot("none", None), rate_hz, rr_ms)
    # The user's limits belong to the average, and so to the beats of its shape only.
    own: dict[str, object] = {} if study.beats.averaged[index] else {"limits_ms": {}, "lead_limits_ms": {}}
    try:
        waves = delineate(template, study.good, study.settings.changed(corrections=own))
    except InputError:
        waves = study.waves
    return replace(study, template=template, waves=waves)


def average_of(
    study: Study, indices: Iterable[int], *, before_ms: float | None = None, after_ms: float | None = None
) -> Template:
    """The average of those of these beats that are whole. Its length defaults to the template's."""
    chain, rate_hz = _chain(study), study.template.rate_hz
    window = Window(
        chain.window.before if before_ms is None else round(before_ms * rate_hz / 1000),
        chain.window.after if after_ms is None else round(after_ms * rate_hz / 1000),
    )
    chosen = np.unique(_checked(study, indices))
    chosen = chosen[is_whole(study.beats.places[chosen], window, chain.conditioner.leads.stretches)]
    if not len(chosen):
        raise AnalysisError("None of these beats lies whole inside the recording: choose others.")
    weighted, mains_hz = study.settings.averaging.weighted, study.applied.mains_hz
    mean = average(
        chain.conditioner, study.beats.places[chosen], window, weighted=weighted, mains_hz=mains_hz
    )
    if not np.isfinite(mean.uv).all():
        each = chain.conditioner.beats(study.beats.places[chosen], window)
        known = chosen[[bool(np.isfinite(uv).all()) for uv in each]]
        return average_of(study, known, before_ms=before_ms, after_ms=after_ms)
    whole = Average(chain.complete(mean.uv), chain.complete(mean.scatter_uv))
    return as_template(
        whole, study.template.labels, window, Knot("none", None), rate_hz, study.beats.rr_ms[chosen]
    )


def rereferenced(study: Study, reference: str) -> Study:
    """The study against the "wilson" terminal or the "mean". It needs no recording."""
    check_choice("reference", reference, ("wilson", "mean"))
    if reference == study.applied.reference:
        return study
    template, good = study.template, study.good
    channels = choose_channels(template.labels, study.layout)
    if study.whole_layout is not None:  # so that a lost limb electrode is named as the cause
        choose_reference(
            reference, choose_channels(study.whole_layout.labels, study.whole_layout), study.bad_leads, None
        )
    choose_reference(reference, channels, study.bad_leads, None)
    complete = completion(channels, good, reference, study.kernel, study.settings.maps.interpolation)
    moved = Average(complete(template.uv[good]), complete(template.scatter_uv[:, good].astype(np.float32)))
    fresh = as_template(
        moved, template.labels, _window(template), Knot("none", None), template.rate_hz, np.empty(0)
    )
    return replace(
        study,
        template=replace(fresh, n_beats=template.n_beats, rr_ms=template.rr_ms),
        applied=replace(study.applied, reference=reference),
        settings=study.settings.changed(conditioning={"reference": reference}),
    )


@lru_cache(2)
def _chain(study: Study) -> _Chain:
    source, settings, template = recording_of(study), study.settings, study.template
    channels = choose_channels(source.labels, study.whole_layout or study.layout, source.auxiliary)
    good, stretches = ~channels.mask(study.bad_leads), find_stretches(source, settings.study)
    keeps = stays_as_recorded(settings.conditioning.reference, channels, source.reference)
    recording = filtered_recording(source, stretches, settings.filters)
    leads = GoodLeads(recording, channels.rows[good], channels.unipolar[good] & (not keeps), stretches)
    knot = Knot(study.applied.baseline, study.applied.knot_ms)
    reference = None if keeps else study.applied.reference
    return _Chain(
        Conditioner(leads, study.beats, knot.from_beat(template.fiducial_ms, template.rate_hz)),
        completion(channels, good, reference, study.kernel, settings.maps.interpolation),
        knot,
        has_knot(study.beats),
        _window(template),
    )


def _window(template: Template) -> Window:
    before = round(template.fiducial_ms * template.rate_hz / 1000)
    return Window(before, template.uv.shape[1] - 1 - before)


def _checked(study: Study, indices: Iterable[int]) -> Ints:
    chosen = np.array(list(indices), int)
    for index in chosen:
        study.beats.check_index(index)
    return chosen


def _without_mains(
    study: Study, conditioner: Conditioner, start: int, stop: int, first: int, last: int
) -> Floats:
    """The frames count from the stretch's start, so a sample is the same in whichever window it is read."""
    if study.applied.mains_hz is None:
        return conditioner.window(start, stop - start)
    hop = round(_FRAME_S / 2 * study.template.rate_hz)
    centres = first + hop * np.arange((start - first) // hop, (stop - 1 - first) // hop + 2)
    frames = np.clip(centres - hop, first, max(last - 2 * hop, first))
    begin, end = int(frames[0]), int(min(frames[-1] + 2 * hop, last))
    wide, uv = (
        conditioner.window(begin, end - begin),
        np.zeros((len(conditioner.leads.rows), stop - start), np.float32),
    )
    for centre, frame in zip(centres.tolist(), frames.tolist(), strict=True):
        clean = wide[:, frame - begin : frame - begin + 2 * hop].copy()
        _subtract_hum(study, clean, frame)
        low, high = max(centre - hop, start), min(centre + hop, stop)
        fade = np.cos(np.pi / 2 * (np.arange(low, high) - centre) / hop, dtype=np.float32) ** 2
        uv[:, low - start : high - start] += fade * clean[:, low - frame : high - frame]
    return uv


def _subtract_hum(study: Study, uv: Floats, start: float) -> None:
    rate_hz, samples, n = study.template.rate_hz, study.beats.samples, uv.shape[1]
    near = samples[slice(*np.searchsorted(samples, [start - rate_hz, start + n + rate_hz]))]
    weights, known = away_from_qrs(n, rate_hz, near - start), np.isfinite(uv).all(axis=0)
    if not known.all():
        weights = weights * (np.convolve(~known, np.ones(3), "same") == 0)
    assert study.applied.mains_hz is not None
    uv -= hum(uv if known.all() else np.nan_to_num(uv), rate_hz, study.applied.mains_hz, weights)
