"""PhysioNet's WFDB records and annotations, through the wfdb library."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bspm.devices.channels import printable
from bspm.devices.matrix import from_matrix
from bspm.devices.own_marks import beat_mark, rejoined, with_own_marks
from bspm.devices.source import SourceFile, library_errors
from bspm.model.arrays import Ints
from bspm.model.errors import InputError
from bspm.model.recording import Event, Recording
from bspm.model.settings.reading import ReadingSettings

OWN_ANNOTATIONS = "annotations by bspm in .qrs"  # a comment in the header

_LASTING = re.compile(r"(.*) \[(\d{1,12}) samples\]")
_MOST_SAMPLES_A_BYTE = 1000  # more than FLAC can pack
_KIND = "a WFDB record"
_RECORD_LINE = re.compile(rb"\s*(#[^\n]*\n\s*)*[-\w]+(/\d+)?[ \t]+\d+[^\n]*\n\s*(#[^\n]*\n\s*)*\S+[ \t]+\d+")
_MICROVOLTS = re.compile(rb"/(\xc2?\xb5|\xce\xbc)V")  # wfdb drops the µ, and would report volts


def header_for(path: Path) -> Path | None:
    """The header of the record that `path` names, without a suffix or by one of its signal files."""
    if not path.name:
        return None
    if not path.exists():
        header = path.with_name(f"{path.name}.hea")
        return header if header.is_file() else None
    header = path.with_suffix(".hea")
    if path.suffix in (".dat", ".xyz", ".mat") and header.is_file():
        return header if path.name.encode() in SourceFile.at(header).head else None
    return None


def is_header(source: SourceFile) -> bool:
    return source.path.suffix == ".hea"


@dataclass(frozen=True)
class _Signals:
    record: str
    files: tuple[SourceFile, ...]
    shape: tuple[int, int]

    def __getitem__(self, window: tuple[slice, slice]) -> NDArray[Any]:
        import wfdb

        samples = range(self.shape[1])[window[1]]
        with library_errors(self.files[0].name, _KIND):
            values = wfdb.rdrecord(self.record, sampfrom=samples.start, sampto=samples.stop).p_signal
        for file in self.files:
            file.check_unchanged()
        return np.asarray(values.T[window[0]])


def read_wfdb(source: SourceFile, reading: ReadingSettings) -> Recording:
    import wfdb

    record = str(source.path.with_suffix(""))
    if not _RECORD_LINE.match(source.head):
        raise InputError(f"{source.name} is no WFDB header with signals: check that it is a whole copy.")
    notes = []
    with library_errors(source.name, _KIND):
        header = wfdb.rdheader(record)
        files = [SourceFile.at(source.path.parent / name) for name in set(getattr(header, "file_name", ()))]
        if files and (header.sig_len or 0) > _MOST_SAMPLES_A_BYTE * sum(file.size for file in files):
            raise InputError(f"{source.name} claims {header.sig_len} samples, but its files hold far fewer.")
        if header.sig_len:
            # Reading the last sample shows that the signal files are whole.
            described = wfdb.rdrecord(record, sampfrom=header.sig_len - 1)
            matrix = _Signals(record, (source, *files), (described.n_sig, header.sig_len))
        else:
            described = wfdb.rdrecord(record)
            matrix = described.p_signal.T
    if any(count > 1 for count in described.samps_per_frame or ()):
        notes.append(f"Signals with several samples a frame were averaged to {described.fs:g} Hz.")
    micro = _MICROVOLTS.search(source.head)
    units = ["uV" if micro and unit == "V" else unit or "mV" for unit in described.units]
    recording = from_matrix(
        source.name,
        matrix,
        reading,
        notes,
        format="WFDB",
        labels=[name or "" for name in described.sig_name],
        units=units,
        rate_hz=float(described.fs),
    )
    comments = described.comments or ()
    recording = replace(recording, simulated="simulated" in comments)
    if OWN_ANNOTATIONS in comments and source.path.with_suffix(".qrs").is_file():
        return with_own_marks(replace(recording, events=_own_events(source.path)))
    return _with_reference_marks(recording, source.path)


def _with_reference_marks(recording: Recording, header: Path) -> Recording:
    """The .atr file's annotations as events. The analysis never looks at them."""
    if not header.with_suffix(".atr").is_file():
        return recording
    try:
        marks = _annotation_file(header, "atr")
    except InputError:
        return replace(recording, notes=(*recording.notes, "The .atr file is damaged, and was left out."))
    events = tuple(
        Event(int(sample), printable(f"{symbol} {note}"))
        for sample, symbol, note in zip(marks.sample, marks.symbol, marks.aux_note, strict=True)
        if 0 <= sample < recording.n_samples
    )
    return replace(recording, events=events)


def note_of(event: Event) -> str:
    """A WFDB annotation has no length, so its note carries that."""
    return event.text + f" [{event.n_samples} samples]" * bool(event.n_samples)


def _own_events(header: Path) -> tuple[Event, ...]:
    annotations = _annotation_file(header, "qrs")
    events = []
    for sample, symbol, note in zip(
        annotations.sample, annotations.symbol, annotations.aux_note, strict=True
    ):
        text = printable(note.encode("latin-1").decode(errors="replace"))
        events.append(Event(int(sample), beat_mark(text) if symbol in "NQ" else text))
    spans = [(event, _LASTING.fullmatch(event.text)) for event in rejoined(events)]
    return tuple(Event(event.sample, span[1], int(span[2])) if span else event for event, span in spans)


def read_annotations(path: Path | str, extension: str) -> tuple[Ints, list[str]]:
    """The samples and symbols in an annotation file of the record at `path`."""
    annotations = _annotation_file(Path(path), extension)
    return np.asarray(annotations.sample, dtype=np.int64), [str(symbol) for symbol in annotations.symbol]


def _annotation_file(path: Path, extension: str) -> Any:
    import wfdb

    record = path.with_suffix("") if path.suffix in (".hea", ".dat", f".{extension}") else path
    source = SourceFile.at(f"{record}.{extension}")
    with library_errors(source.name, "WFDB annotations"):
        return wfdb.rdann(str(record.absolute()), extension)
