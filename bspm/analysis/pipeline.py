"""From a recording to a study."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
from threadpoolctl import threadpool_limits

from bspm.analysis.corrections import with_times_kept
from bspm.analysis.sources import recording_of, source_of, without_source_name
from bspm.analysis.steps.averaging import average
from bspm.analysis.steps.channels import Channels, choose_channels
from bspm.analysis.steps.filtering import filtered_recording
from bspm.analysis.steps.finishing import Groundwork, conditioner_for, finish
from bspm.analysis.steps.one_beat import is_one_beat, one_beat_notes, the_one_beat
from bspm.analysis.steps.search import Components, Detections, corrected, search
from bspm.analysis.steps.sorting import sort_beats
from bspm.analysis.steps.stretches import find_stretches
from bspm.analysis.steps.survey import Survey, survey
from bspm.analysis.steps.waves import delineate
from bspm.dsp.averaging.loops import is_compiled
from bspm.model.arrays import Ints
from bspm.model.errors import InputError, check_choice, check_type
from bspm.model.layout import Layout
from bspm.model.progress import COMPILING, Progress, silent
from bspm.model.recording import Recording
from bspm.model.settings import Settings
from bspm.model.study import Study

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
    old, settings = study.settings, with_times_kept(study, settings)
    # A length that is only pinned to what it already is changes nothing.
    pinned = settings.averaging.before_ms == study.template.fiducial_ms
    same = old.changed(averaging={"before_ms": settings.averaging.before_ms}) if pinned else old
    if _averaging_inputs(settings) != _averaging_inputs(same):
        return _analyze(recording_of(study), study.whole_layout or study.layout, settings, progress)
    waves = study.waves
    if settings.corrections != old.corrections:
        _check_labels(study.template.labels + tuple(study.bad_leads), settings)
        waves = delineate(study.template, study.good, settings)
    return _named(replace(study, settings=settings, waves=waves))


def check_rate(rate_hz: float) -> None:
    if rate_hz < _LOWEST_RATE_HZ:
        raise InputError(f"The rate is {rate_hz:g} Hz, but a QRS needs {_LOWEST_RATE_HZ} or more: check it.")


def _analyze(source: Recording, layout: Layout | None, settings: Settings, progress: Progress) -> Study:
    with threadpool_limits(1, "blas"):  # our own threads do the parallel work
        progress("Checking the electrodes" if is_compiled() else COMPILING, 0.0)
        channels = choose_channels(source.labels, layout, source.auxiliary)
        _check_labels(channels.labels, settings)
        stretches = find_stretches(source, settings.study)
        recording = filtered_recording(source, stretches, settings.filters)
        found = _find(source, recording, channels, stretches, settings, progress)
        components = Components(recording, channels, found.survey)
        mains_hz, edits = found.survey.mains_hz, settings.corrections
        if one_beat := is_one_beat(source, found.detections):
            beats, window = the_one_beat(components, found.detections)
            mains_hz = None if settings.conditioning.mains == "auto" else mains_hz
            notes = tuple(one_beat_notes(source, found.detections))
        else:
            detections = corrected(found.detections, components, edits.added_beats, edits.removed_beats)
            beats, window = sort_beats(detections, source, settings)
            notes = _missing(stretches, found.detections.stretches, source.rate_hz)
        known = Groundwork(
            source=source,
            channels=channels,
            bad_leads=found.survey.bad_leads,
            mains_hz=mains_hz,
            beats=beats,
            window=window,
            one_beat=one_beat,
            notes=notes,
        )
        mean = average(
            conditioner_for(known, recording, found.detections.stretches, settings),
            beats.places[beats.averaged],
            window,
            weighted=settings.averaging.weighted,
            mains_hz=mains_hz,
            done=lambda share: progress("Averaging", 0.5 + 0.4 * share),
        )
        progress("Finding the waves", 0.9)
        study = finish(known, mean, settings)
    progress("Finding the waves", 1.0)
    return _named(study)


def _find(
    source: Recording,
    recording: Recording,
    channels: Channels,
    stretches: Ints,
    settings: Settings,
    progress: Progress,
) -> _Found:
    """The faults and the detections, remembered so that a correction to the beats need not look again."""
    found, key = _last_found.get(source), (channels.labels, _search_inputs(settings))
    if found is None or found.key != key:
        looked = survey(source, channels, stretches, settings)
        detections = search(
            Components(recording, channels, looked),
            stretches,
            settings.detection,
            lambda share: progress("Finding beats", 0.05 + 0.4 * share),
        )
        found = _last_found[source] = _Found(key, looked, detections)
    return found


def _checked(
    recording: Recording, layout: Layout | None, bad_leads: Iterable[str], settings: Settings | None
) -> Settings:
    check_type("recording", recording, Recording, "bspm.read")
    check_type("layout", layout, Layout | None, "bspm.read_layout")
    check_type("settings", settings, Settings | None, "bspm.Settings or bspm.read_settings")
    check_rate(recording.rate_hz)
    settings = settings or Settings()
    marked = [bad_leads] if isinstance(bad_leads, str) else list(bad_leads)
    old = settings.corrections
    return settings.changed(
        corrections={
            "bad_leads": dict.fromkeys([*old.bad_leads, *marked]).keys(),
            "good_leads": [label for label in old.good_leads if label not in marked],
        }
    )


def _check_labels(labels: tuple[str, ...], settings: Settings) -> None:
    for label in settings.corrections.lead_limits_ms:
        check_choice("lead", label, dict.fromkeys(labels))


def _missing(asked: Ints, usable: Ints, rate_hz: float) -> tuple[str, ...]:
    lost_s = (np.diff(asked).sum() - np.diff(usable).sum()) / rate_hz
    return (
        (f"{lost_s:.3g} s were left out, where a lead has no values or all stand still.",) if lost_s else ()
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
    """With the source's name left out or put back, as the settings say."""
    if not study.settings.study.keep_source_name:
        return without_source_name(study)
    if study.source.path is None and study.recording is not None and study.recording.path is not None:
        return replace(study, source=source_of(study.recording))
    return study
