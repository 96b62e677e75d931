"""From a recording to a study."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
from threadpoolctl import threadpool_limits

from bspm.analysis.sources import recording_of, source_of, without_source_name
from bspm.analysis.steps.averaging import Average, average, probe_beats
from bspm.analysis.steps.channels import Channels, choose_channels
from bspm.analysis.steps.conditioning import Conditioner, GoodLeads
from bspm.analysis.steps.filtering import filtered_recording
from bspm.analysis.steps.one_beat import is_one_beat, the_one_beat
from bspm.analysis.steps.reference import choose_reference, completion, stays_as_recorded
from bspm.analysis.steps.search import Components, Detections, corrected, search
from bspm.analysis.steps.sorting import Window, sort_beats, usual_rr_ms
from bspm.analysis.steps.stretches import find_stretches
from bspm.analysis.steps.survey import Survey, survey
from bspm.analysis.steps.template import as_template
from bspm.analysis.steps.waves import delineate, found_points_ms
from bspm.analysis.steps.zero import Knot, choose_knot
from bspm.dsp.averaging.loops import is_compiled
from bspm.dsp.averaging.mains import away_from_qrs, hum
from bspm.geometry.kernels import choose_kernel
from bspm.geometry.misfits import find_misfits
from bspm.model.beats import Beats
from bspm.model.errors import InputError
from bspm.model.layout import Layout
from bspm.model.progress import Progress, silent
from bspm.model.recording import Recording
from bspm.model.settings import Settings
from bspm.model.study import Applied, Study

COMPILING = "Compiling, on this first run only"
MISFIT = "at odds with its neighbours"

_LOWEST_RATE_HZ = 100


@dataclass(frozen=True, eq=False)
class _Found:
    """What the pass through the whole recording gave, and the settings that it depends on."""

    key: object
    survey: Survey
    detections: Detections


_last_found: WeakKeyDictionary[Recording, _Found] = WeakKeyDictionary()


def analyze(
    recording: Recording,
    *,
    layout: Layout | None = None,
    bad_leads: Iterable[str] = (),
    settings: Settings | None = None,
    progress: Progress = silent,
) -> Study:
    """Find the faulty electrodes and the beats, average the beats, and delineate the average.

    One averaged beat is a valid input too. `bad_leads` are rebuilt from their neighbours.
    """
    settings = _checked(recording, layout, bad_leads, settings)
    _last_found.pop(recording, None)
    return _analyze(recording, layout, settings, progress)


def update(study: Study, settings: Settings, *, progress: Progress = silent) -> Study:
    """The study under new settings. Only the steps that they touch are redone."""
    old = study.settings
    if _averaging_inputs(settings) != _averaging_inputs(old):
        return _analyze(recording_of(study), study.whole_layout or study.layout, settings, progress)
    waves = study.waves
    if settings.corrections != old.corrections:
        waves = delineate(study.template, study.good, settings)
    return _named(replace(study, settings=settings, waves=waves))


def _analyze(source: Recording, layout: Layout | None, settings: Settings, progress: Progress) -> Study:
    with threadpool_limits(1, "blas"):  # our own threads do the parallel work
        return _named(_steps(source, layout, settings, progress))


def _steps(source: Recording, layout: Layout | None, settings: Settings, progress: Progress) -> Study:
    rate_hz, asked = source.rate_hz, settings.conditioning
    channels = choose_channels(source.labels, layout, source.auxiliary)
    stretches = find_stretches(source, settings.study)
    recording = filtered_recording(source, stretches, settings.filters)

    progress("Checking the electrodes" if is_compiled() else COMPILING, 0.0)
    found, key = _last_found.get(source), (channels.labels, _search_inputs(settings))
    known = found if found is not None and found.key == key else None
    looked = known.survey if known else survey(source, channels, stretches, settings)
    components = Components(recording, channels, looked)
    detections = (
        known.detections
        if known
        else search(
            components, stretches, settings.detection, lambda x: progress("Finding beats", 0.05 + 0.4 * x)
        )
    )
    _last_found[source] = _Found(key, looked, detections)

    mains_hz = looked.mains_hz
    if is_one_beat(source, detections):
        beats, window = the_one_beat(components, detections)
        mains_hz = None if asked.mains == "auto" else mains_hz
    else:
        edits = settings.corrections
        detections = corrected(detections, components, edits.added_beats, edits.removed_beats)
        beats, window = sort_beats(detections, source, settings)

    good = ~channels.mask(looked.bad_leads)
    keeps = stays_as_recorded(asked.reference, channels, source.reference)
    leads = GoodLeads(
        recording, channels.rows[good], channels.unipolar[good] & (not keeps), detections.stretches
    )
    knot = _first_knot(leads, beats, window, mains_hz, settings)
    conditioner = Conditioner(leads, beats, knot.from_beat(window.before * 1000 / rate_hz, rate_hz))
    mean = average(
        conditioner,
        beats.places[beats.averaged],
        window,
        weighted=settings.averaging.weighted,
        mains_hz=mains_hz,
        done=lambda x: progress("Averaging", 0.5 + 0.4 * x),
    )
    progress("Finding the waves", 0.9)
    study = finish(source, channels, dict(looked.bad_leads), beats, window, mean, mains_hz, settings)
    progress("Finding the waves", 1.0)
    return study


def _first_knot(
    leads: GoodLeads, beats: Beats, window: Window, mains_hz: float | None, settings: Settings
) -> Knot:
    """From the waves of a few beats, themselves zeroed at a guess."""
    rate_hz, asked = leads.recording.rate_hz, settings.conditioning.baseline
    fiducial_ms, rr_ms = window.before * 1000 / rate_hz, usual_rr_ms(beats.rr_ms[beats.averaged])
    guess = choose_knot(asked, None, fiducial_ms=fiducial_ms, rr_ms=rr_ms, mains_hz=mains_hz)
    if asked == "none" or len(beats) == 1:
        return guess
    conditioner = Conditioner(leads, beats, guess.from_beat(fiducial_ms, rate_hz))
    uv = np.mean(probe_beats(conditioner, beats.places[beats.averaged], window), axis=0)
    if mains_hz is not None:
        uv -= hum(uv, rate_hz, mains_hz, away_from_qrs(window.length, rate_hz, np.array([window.before])))
    points_ms = found_points_ms(uv.astype(float), rate_hz, fiducial_ms, rr_ms, settings)
    return choose_knot(asked, points_ms, fiducial_ms=fiducial_ms, rr_ms=rr_ms, mains_hz=mains_hz)


def finish(
    source: Recording,
    channels: Channels,
    bad_leads: dict[str, str],
    beats: Beats,
    window: Window,
    mean: Average,
    mains_hz: float | None,
    settings: Settings,
) -> Study:
    """The study of an average of the good leads."""
    rate_hz, asked, layout, kernel = source.rate_hz, settings.conditioning, channels.layout, {}
    averaged = good = ~channels.mask(bad_leads)
    if layout is not None:
        n = len(layout.labels)
        uv = np.zeros((len(good), window.length))
        uv[good] = mean.uv
        if asked.find_bad_leads:
            misfits = [layout.labels[row] for row in find_misfits(layout, uv[:n], good[:n])]
            bad_leads |= {label: MISFIT for label in misfits if label not in settings.corrections.good_leads}
        good = ~channels.mask(bad_leads)
        kernel = choose_kernel(layout, uv[:n], good[:n])
    reference, notes = choose_reference(asked.reference, channels, bad_leads, source.reference)
    keeps = stays_as_recorded(asked.reference, channels, source.reference)
    complete = completion(channels, good, None if keeps else reference, kernel, settings.maps.interpolation)
    mean = Average(complete(mean.uv[good[averaged]]), complete(mean.scatter_uv[:, good[averaged]]))

    fiducial_ms, rr_ms = window.before * 1000 / rate_hz, beats.rr_ms[beats.averaged]
    points_ms = found_points_ms(
        mean.uv[complete.measured].astype(float), rate_hz, fiducial_ms, usual_rr_ms(rr_ms), settings
    )
    knot = choose_knot(
        asked.baseline, points_ms, fiducial_ms=fiducial_ms, rr_ms=usual_rr_ms(rr_ms), mains_hz=mains_hz
    )
    template = as_template(mean, complete.labels, window, knot, rate_hz, rr_ms)
    kept = layout.pick(label for label in layout.labels if label in complete.labels) if layout else None
    return Study(
        template=template,
        beats=beats,
        waves=delineate(template, complete.measured, settings),
        layout=kept,
        whole_layout=layout if layout and kept and kept.labels != layout.labels else None,
        bad_leads={label: bad_leads[label] for label in channels.labels if label in bad_leads},
        settings=settings,
        source=source_of(source),
        applied=Applied(reference=reference, baseline=knot.kind, knot_ms=knot.span_ms, mains_hz=mains_hz),
        kernel=kernel,
        notes=(*source.notes, *(layout.notes if layout else ()), *channels.notes, *notes),
        recording=source,
    )


def _checked(
    recording: Recording, layout: Layout | None, bad_leads: Iterable[str], settings: Settings | None
) -> Settings:
    for name, value, kind, maker in [
        ("recording", recording, Recording, "bspm.read"),
        ("layout", layout, Layout | None, "bspm.read_layout"),
        ("settings", settings, Settings | None, "bspm.Settings"),
    ]:
        if not isinstance(value, kind):
            raise InputError(f"The {name} must come from {maker}, but is a {type(value).__name__}.")
    if recording.rate_hz < _LOWEST_RATE_HZ:
        raise InputError(
            f"The rate is {recording.rate_hz:g} Hz, but a QRS needs {_LOWEST_RATE_HZ} or more: check the rate."
        )
    settings = settings or Settings()
    marked = [bad_leads] if isinstance(bad_leads, str) else list(bad_leads)
    old = settings.corrections
    return settings.changed(
        corrections={
            "bad_leads": dict.fromkeys([*old.bad_leads, *marked]).keys(),
            "good_leads": [label for label in old.good_leads if label not in marked],
        }
    )


def _search_inputs(settings: Settings) -> tuple[object, ...]:
    edits, asked = settings.corrections, settings.conditioning
    span = settings.study.start_s, settings.study.stop_s
    return (
        span,
        edits.bad_leads,
        edits.good_leads,
        asked.mains,
        asked.find_bad_leads,
        settings.filters,
        settings.detection,
    )


def _averaging_inputs(settings: Settings) -> tuple[object, ...]:
    return (
        _search_inputs(settings),
        settings.conditioning,
        settings.averaging,
        settings.waves,
        settings.maps.interpolation,
        replace(settings.corrections, limits_ms={}, lead_limits_ms={}),
    )


def _named(study: Study) -> Study:
    if not study.settings.study.keep_source_name:
        return without_source_name(study)
    return study
