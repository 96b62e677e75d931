"""The study of a finished live recording: an ordinary analysis of its file."""

from collections.abc import Sequence
from dataclasses import replace

from bspm.analysis.pipeline import analyze, update
from bspm.devices.recordings import read_with
from bspm.devices.streams.tape import Tape
from bspm.model.layout import Layout
from bspm.model.settings import Settings
from bspm.model.settings.reading import LAYOUT_FIELDS, ReadingSettings
from bspm.model.study import Study

_SPARE_MS = 50.0  # after the last beat's window


def final_study(tape: Tape, layout: Layout | None, settings: Settings, notes: Sequence[str]) -> Study:
    # The other reading options described the stream, and the file now says all that itself.
    kept = {name: getattr(settings.reading, name) for name in (*LAYOUT_FIELDS, "leads", "keep_flagged")}
    labels = tape.description.labels
    reading = ReadingSettings(labels=() if tape.stored_labels == labels else labels, **kept)
    recording = read_with(tape.path, reading)
    recording = replace(recording, notes=(*tape.notes, *notes, *recording.notes))
    return _with_asked_beats(analyze(recording, layout=layout, settings=replace(settings, reading=reading)))


def _with_asked_beats(study: Study) -> Study:
    """The recording runs on while the last beats settle, so its span is cut to the count that was asked."""
    asked, beats, template = study.settings.live.stop_beats, study.beats, study.template
    if asked is None or template.n_beats <= asked:
        return study
    after_ms = template.duration_ms - template.fiducial_ms + _SPARE_MS
    stop_s = beats.times_s[beats.averaged][asked - 1] + after_ms / 1000
    return update(study, study.settings.changed(study={"stop_s": stop_s}))
