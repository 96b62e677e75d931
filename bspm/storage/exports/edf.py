"""BDF+ and EDF+, through pyEDFlib.

Left to itself, pyEDFlib drops the annotations that find no room, cuts long ones, and reports no full disk.
So room is made, long texts are split, and the finished file is checked.
"""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from bspm.devices.bdf_stream import UNDATED, record_shape
from bspm.devices.channels import ascii_labels, ascii_text, printable
from bspm.devices.edf_annotations import read_annotations
from bspm.devices.edf_header import CHANNEL_FIELDS, LENGTH_MARK, SIMULATED_MARK, read_header
from bspm.devices.output import replacing
from bspm.devices.own_marks import pieces
from bspm.devices.source import SourceFile
from bspm.model.arrays import Floats
from bspm.model.errors import InputError, listing
from bspm.model.progress import Progress
from bspm.model.recording import Event
from bspm.storage.exports.content import Export

MOST_LEADS = 576  # pyEDFlib's 640 signals, less those for annotations
_ANNOTATIONS_A_RECORD = 64
_ANNOTATION_BYTES = 40
_RECORDS_A_SECOND = (1, 2, 4, 5, 8, 10, 16, 20, 32, 50, 100)  # those whose length the header holds exactly
_LARGEST_UV = 9_999_999  # eight characters, with a sign
_COARSE_UV = 1.0


def write_edf(export: Export, path: Path, progress: Progress) -> list[str]:
    import pyedflib

    recording = export.recording
    notes: list[str] = []
    if len(recording.labels) > MOST_LEADS:
        raise InputError(
            f"BDF+ and EDF+ take {MOST_LEADS} leads, not {len(recording.labels)}: export as WFDB."
        )
    is_bdf = path.suffix.lower() == ".bdf"
    top = 2 ** (23 if is_bdf else 15) - 1
    annotations = [
        Event(event.sample, piece, event.n_samples)
        for event in export.annotations()
        for piece in pieces(printable(event.text) or "?", _ANNOTATION_BYTES)
    ]
    per_record, record_s = _records(recording.rate_hz, recording.n_samples, len(annotations))
    n_records, rate_hz = -(-recording.n_samples // per_record), per_record / record_s
    low, high = _ranges(export, progress, notes)
    steps_uv = (high - low) / (2 * top)
    if steps_uv.max() > _COARSE_UV:
        cure = "WFDB" if is_bdf else "BDF+"
        notes.append(f"The widest lead is stored in steps of {steps_uv.max():.3g} µV; {cure} is finer.")
    if padding := n_records * per_record - recording.n_samples:
        notes.append(f"The last sample is repeated {padding} times, to fill the last record.")

    file_type = pyedflib.FILETYPE_BDFPLUS if is_bdf else pyedflib.FILETYPE_EDFPLUS
    with replacing(path) as scratch:
        with pyedflib.EdfWriter(str(scratch), len(recording.labels), file_type) as writer:
            _describe(writer, export, record_s, _channels(export, rate_hz, low, high, top, notes))
            writer.set_number_of_annotation_signals(-(-len(annotations) // n_records))
            for uv in export.blocks(progress, multiple=per_record):
                steps = np.nan_to_num((uv - low[:, None]) / steps_uv[:, None]) - top
                steps = np.pad(steps, ((0, 0), (0, -uv.shape[1] % per_record)), "edge")
                for record in np.hsplit(np.rint(steps).astype(np.int32), steps.shape[1] // per_record):
                    if writer.blockWriteDigitalSamples(record.ravel()):
                        raise OSError("the disk took no more")
            for event in annotations:
                writer.writeAnnotation(event.sample / rate_hz, event.n_samples / rate_hz or -1, event.text)
        _check_whole(scratch, n_records, len(annotations))
    return notes


def _records(rate_hz: float, n_samples: int, n_annotations: int) -> tuple[int, float]:
    """Samples and seconds a record: the longest with room for the annotations and little padding."""
    samples, seconds = record_shape(rate_hz)
    shapes = [(samples // parts, seconds / parts) for parts in _RECORDS_A_SECOND if not samples % parts]
    roomy = [s for s in shapes if -(-n_samples // s[0]) * _ANNOTATIONS_A_RECORD >= n_annotations]
    if not roomy:
        raise InputError(f"BDF+ and EDF+ have no room for {n_annotations} annotations here: export as WFDB.")
    return next((shape for shape in roomy if -n_samples % shape[0] <= n_samples / 50), roomy[-1])


def _ranges(export: Export, progress: Progress, notes: list[str]) -> tuple[Floats, Floats]:
    """Whole microvolts with a margin, so that no peak looks clipped."""
    labels = export.recording.labels
    low = high = np.full(len(labels), np.nan)
    missing = np.zeros(len(labels), bool)
    for uv in export.blocks(lambda _, done: progress("Finding each lead's range", done)):
        low, high = np.fmin(low, np.fmin.reduce(uv, axis=1)), np.fmax(high, np.fmax.reduce(uv, axis=1))
        missing |= np.isnan(uv).any(axis=1)
    if missing.any():
        names = listing(np.array(labels)[missing])
        notes.append(f"The format has no missing value: those of {names} are stored as the lowest value.")
    low, high = np.nan_to_num(low), np.nan_to_num(high)
    margin = (high - low) / 10 + 100
    low, high = np.floor(low - margin), np.ceil(high + margin)
    if (wide := np.maximum(-low, high) > _LARGEST_UV).any():
        raise InputError(f"Lead {listing(np.array(labels)[wide])} reaches 10 V: check the unit (--unit).")
    return low, high


def _channels(
    export: Export, rate_hz: float, low: Floats, high: Floats, top: int, notes: list[str]
) -> list[dict[str, Any]]:
    labels = export.recording.labels
    names = ascii_labels(labels, CHANNEL_FIELDS["label"], notes)
    return [
        {
            "label": name,
            "dimension": "a.u." if label in export.recording.auxiliary else "uV",
            "sample_frequency": rate_hz,
            "physical_min": int(lowest),
            "physical_max": int(highest),
            "digital_min": -top,
            "digital_max": top,
        }
        for label, name, lowest, highest in zip(labels, names, low, high, strict=True)
    ]


def _describe(writer: Any, export: Export, record_s: float, channels: list[dict[str, Any]]) -> None:
    marks = [SIMULATED_MARK] * export.recording.simulated + [f"{LENGTH_MARK}{export.recording.n_samples}"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that the record length may not suit the rate: it does
        # pyEDFlib truncates the length to steps of 10 µs, so it gets a hair more.
        writer.setDatarecordDuration(math.nextafter(record_s, math.inf))
    writer.setSignalHeaders(channels)
    writer.setStartdatetime(UNDATED)
    writer.setPatientCode(ascii_text(export.subject).replace(" ", "_")[:50])
    writer.setRecordingAdditional(",".join(marks))


def _check_whole(path: Path, n_records: int, n_annotations: int) -> None:
    damage: list[str] = []
    try:
        source = SourceFile.at(path)
        header = read_header(source, damage)
        counts = header.n_records, len(read_annotations(source, header, damage)[1])
    except InputError as error:
        raise OSError("it came out incomplete, as on a full disk") from error
    if damage or counts != (n_records, n_annotations):
        raise OSError("it came out incomplete, as on a full disk")
