"""The tie between a study and its recording."""

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from bspm.devices.recordings import read
from bspm.model.errors import AnalysisError, InputError
from bspm.model.layout import Layout
from bspm.model.recording import Recording
from bspm.model.study import Source, Study

_WINDOWS, _WINDOW_SAMPLES = 5, 64


class MissingRecordingError(AnalysisError):
    """The work needs the recording, and the study does not know where it is now."""


def source_of(recording: Recording) -> Source:
    return Source(
        name=recording.path.name if recording.path else "",
        path=recording.path.resolve() if recording.path else None,
        fingerprint=fingerprint(recording),
        format=recording.header.format,
        n_samples=recording.n_samples,
        options=dict(recording.options),
        simulated=recording.simulated,
    )


def fingerprint(recording: Recording) -> str:
    """From a few windows of samples, so that it is quick and survives an anonymised header."""
    digest = hashlib.blake2b(digest_size=16)
    digest.update(repr((recording.labels, float(recording.rate_hz), int(recording.n_samples))).encode())
    for start in np.linspace(0, max(recording.n_samples - _WINDOW_SAMPLES, 0), _WINDOWS).astype(int):
        window = recording.read(start, start + _WINDOW_SAMPLES)
        digest.update(np.nan_to_num(window).astype("<f4").tobytes())
    return digest.hexdigest()


def recording_of(study: Study) -> Recording:
    """The recording that the study came from, opened again where need be."""
    if study.recording is not None:
        return study.recording
    source = study.source
    if source.path is None or not source.path.exists():
        where = f"is no longer at {source.path}" if source.path else "is not named in the study"
        raise MissingRecordingError(
            f"This needs the recording, which {where}: point the study at it with "
            "`bspm analyze STUDY --recording FILE -o STUDY`."
        )
    return _matching(source, source.path)


def relink(study: Study, path: Path | str) -> Study:
    """The study, pointed at its recording in a new place."""
    path = Path(path)
    recording = _matching(study.source, path)
    source = replace(study.source, name=path.name, path=path.resolve())
    kept = study.settings.study.keep_source_name
    return replace(study, source=source if kept else study.source, recording=recording)


def without_source_name(study: Study) -> Study:
    """The study with no file's name or path in it, since those often hold the patient's name."""
    reading, own = study.settings.reading, study.layout is not None and not study.layout.nominal
    names = [study.source.name, Path(reading.torso).name, study.layout.name if study.layout and own else ""]

    def cleaned(notes: tuple[str, ...]) -> tuple[str, ...]:
        for name in filter(None, names):
            notes = tuple(note.replace(name, "the file") for note in notes)
        return notes

    def unnamed(layout: Layout | None) -> Layout | None:
        return replace(layout, name="own layout", notes=cleaned(layout.notes)) if layout and own else layout

    return replace(
        study,
        source=replace(study.source, name="", path=None),
        layout=unnamed(study.layout),
        whole_layout=unnamed(study.whole_layout),
        notes=cleaned(study.notes),
        settings=study.settings.changed(reading={"torso": ""}),
    )


def _matching(source: Source, path: Path) -> Recording:
    recording = read(path, **source.options)
    if fingerprint(recording) != source.fingerprint:
        raise InputError(f"{path} is not the recording that this study came from: its samples differ.")
    return recording
