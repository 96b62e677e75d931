"""The signals of a study or a recording, made ready for any export format."""

from dataclasses import replace

import numpy as np

from bspm.analysis.leads import twelve_leads, xyz
from bspm.analysis.signals import conditioned
from bspm.analysis.sources import recording_of
from bspm.model.arrays import Floats
from bspm.model.errors import InputError, check_choice, listing
from bspm.model.points import POINTS
from bspm.model.recording import Event, Recording, Segment, array_reader
from bspm.model.study import Study
from bspm.storage.exports.content import BeatMark, Export

SIGNALS = ("averaged", "conditioned", "raw")
_DERIVED = {"twelve": twelve_leads, "xyz": xyz}
LEADS = ("electrodes", *_DERIVED)


def export_of(study: Study, *, signal: str = "averaged", leads: str = "electrodes") -> Export:
    """The averaged beat, or the whole recording as it was conditioned for averaging."""
    check_choice("signal of a study", signal, SIGNALS[:2])
    check_choice("set of leads", leads, LEADS)
    whole = signal == "conditioned"
    recording = _conditioned(study) if whole else _averaged(study)
    if lost := [label for label in study.bad_leads if label not in recording.labels]:
        note = f"The bad leads {listing(lost, len(lost))} could not be rebuilt, and are left out."
        recording = replace(recording, notes=(note,))
    export = Export(
        recording=recording,
        layout=study.layout,
        kernel=study.kernel,
        interpolation=study.settings.maps.interpolation,
        subject=study.settings.study.subject,
        beats=_beat_marks(study) if whole else (),
    )
    if leads == "electrodes":
        return export
    derived = _DERIVED[leads](study)
    used = np.flatnonzero(derived.operator.any(axis=0))  # a gap in another lead must not spread to these

    def read_into(start: int, out: Floats) -> None:
        out[:] = derived.operator[:, used] @ recording.read(start, start + out.shape[1])[used]

    formed = replace(
        recording, labels=derived.labels, reader=read_into, bad_leads={}, notes=(derived.source,)
    )
    return replace(export, recording=formed, layout=None)


def part_of(export: Export, start_s: float = 0, stop_s: float | None = None) -> Export:
    """From one time to another, counted in recorded time from the first sample."""
    whole = export.recording
    stop_s = whole.duration_s if stop_s is None else min(stop_s, whole.duration_s)
    valid = 0 <= start_s < stop_s
    start, stop = (round(time_s * whole.rate_hz) if valid else 0 for time_s in (start_s, stop_s))
    if start == stop:
        raise InputError(
            f"No sample lies from {start_s:g} to {stop_s:g} s: choose a part of 0 to {whole.duration_s:g} s."
        )
    segments = [part for part in whole.segments if part.stop > start and part.start < stop]
    first_s = segments[0].start_s + (start - segments[0].start) / whole.rate_hz
    start_ms, stop_ms = 1000 * start / whole.rate_hz, 1000 * stop / whole.rate_hz
    recording = replace(
        whole,
        n_samples=stop - start,
        reader=lambda at, out: whole.reader(start + at, out),
        segments=tuple(
            Segment(max(s.start - start, 0), min(s.stop, stop) - start, max(s.start_s - first_s, 0))
            for s in segments
        ),
        events=_within(whole.events, start, stop),
        excluded=_within(whole.excluded, start, stop),
        marks_ms={point: ms - start_ms for point, ms in whole.marks_ms.items() if start_ms <= ms < stop_ms},
    )
    beats = [
        replace(beat, sample=beat.sample - start) for beat in export.beats if start <= beat.sample < stop
    ]
    return replace(export, recording=recording, beats=tuple(beats))


def _within(events: tuple[Event, ...], start: int, stop: int) -> tuple[Event, ...]:
    kept = []
    for event in events:
        first, end = max(event.sample, start), min(event.sample + event.n_samples, stop)
        if first < end or start <= event.sample < stop:
            kept.append(replace(event, sample=first - start, n_samples=end - first))
    return tuple(kept)


def _averaged(study: Study) -> Recording:
    template = study.template
    return Recording(
        labels=template.labels,
        rate_hz=template.rate_hz,
        n_samples=template.uv.shape[1],
        reader=array_reader(template.uv),
        path=study.source.path,
        bad_leads=_rebuilt(study),
        marks_ms={point: ms for point in POINTS if (ms := study.waves.common(point)) is not None},
        simulated=study.source.simulated,
    )


def _conditioned(study: Study) -> Recording:
    source = recording_of(study)
    study = replace(study, recording=source)

    def read_into(start: int, out: Floats) -> None:
        out[:] = conditioned(study, start, start + out.shape[1])

    return Recording(
        labels=study.template.labels,
        rate_hz=source.rate_hz,
        n_samples=source.n_samples,
        reader=read_into,
        segments=source.segments,
        events=source.events,
        excluded=source.excluded,
        path=source.path,
        bad_leads=_rebuilt(study),
        simulated=source.simulated,
    )


def _rebuilt(study: Study) -> dict[str, str]:
    labels = study.template.labels
    return {label: f"rebuilt ({why})" for label, why in study.bad_leads.items() if label in labels}


def _beat_marks(study: Study) -> tuple[BeatMark, ...]:
    beats = study.beats
    return tuple(map(BeatMark, beats.samples.tolist(), (beats.classes == 0).tolist(), beats.reasons))
