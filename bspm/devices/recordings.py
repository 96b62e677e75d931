"""Open a recording of any format, which is told by the file's content."""

import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from bspm.devices import arrays, dalhousie, ecgsim, gtec_hdf5, mne_raw, wfdb_files, xdf
from bspm.devices.adjustments import amplitude_warning, relabelled, with_leads
from bspm.devices.delimited import read_delimited
from bspm.devices.edf import read_edf
from bspm.devices.edf_header import is_edf
from bspm.devices.mat_files import is_mat
from bspm.devices.mat_recordings import read_mat
from bspm.devices.meshes import SURFACE_SUFFIXES
from bspm.devices.source import GeometryFileError, SourceFile
from bspm.devices.text import head_text
from bspm.model.errors import InputError, MissingOptionError, check_choice
from bspm.model.recording import Recording
from bspm.model.settings.reading import LAYOUT_FIELDS, ReadingSettings

Reader = Callable[[SourceFile, ReadingSettings], Recording]


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: tuple[str, ...]  # the usual ones, for file dialogs and for folders of recordings
    matches: Callable[[SourceFile], bool]
    read: Reader


FORMATS = (
    Format("BDF and EDF", (".bdf", ".edf"), lambda file: is_edf(file.head), read_edf),
    Format("MATLAB", (".mat",), lambda file: is_mat(file.head), read_mat),
    Format(
        "g.Recorder", (".hdf5", ".h5"), lambda f: f.head.startswith(gtec_hdf5.HDF5_MAGIC), gtec_hdf5.read_gtec
    ),
    Format("XDF", (".xdf",), lambda file: file.head.startswith(xdf.XDF_MAGIC), xdf.read_xdf),
    Format("NumPy", (".npy",), lambda file: file.head.startswith(arrays.NPY_MAGIC), arrays.read_npy),
    Format("ECGSIM", (".refecg",), ecgsim.is_ecgsim, ecgsim.read_ecgsim),
    Format("WFDB", (".hea",), wfdb_files.is_header, wfdb_files.read_wfdb),
    Format("Dalhousie", (".dat",), dalhousie.is_dalhousie, dalhousie.read_dalhousie),
    Format("map3d frames", (".pot",), lambda file: file.path.suffix.lower() == ".pot", arrays.read_pot),
    Format(
        "Text", (".csv", ".tsv", ".txt", ".asc"), lambda file: head_text(file) is not None, read_delimited
    ),
)
"""The first that matches reads the file."""

_OTHER_KINDS = {
    b"PK\x03\x04": "a zip archive or a spreadsheet: unpack it, or save it as CSV or .npy",
    b"\xd0\xcf\x11\xe0": "an Office document: save the samples as CSV",
    b"\x1f\x8b\x08": "compressed with gzip: unpack it first",
    b"%PDF": "a PDF document: give the amplifier's own file",
    b"\x89PNG": "a picture: give the amplifier's own file",
    b"\xff\xd8\xff\xe0": "a picture: give the amplifier's own file",
}


def read(source: Any, **options: Any) -> Recording:
    """Open a file, an array or an MNE Raw. The samples stay where they are until they are asked for.

    The options are the fields of `ReadingSettings`: `rate_hz` and `unit` ("uV", "mV", "V") where the
    source does not state them, `labels`, `leads`, `delimiter` and so on. `MissingOptionError` names one
    that is needed.
    """
    for option in options:
        check_choice("reading option", option, _recording_options(ReadingSettings()))
    return read_with(source, ReadingSettings(**{k: v for k, v in options.items() if v is not None}))


def read_with(source: Any, reading: ReadingSettings) -> Recording:
    """`read`, with its options as a settings section."""
    if isinstance(source, str | os.PathLike):
        file = SourceFile.at(wfdb_files.header_for(Path(source)) or Path(source))
        name, recording = file.name, replace(_reader_of(file, reading)(file, reading), path=file.path)
    elif mne_raw.is_raw(source):
        name, recording = "The Raw object", mne_raw.read_raw(source, reading)
    else:
        name, recording = "The array", arrays.read_array(source, reading)
    if reading.labels:
        recording = relabelled(name, recording, reading.labels)
    if reading.leads:
        recording = with_leads(recording, reading.leads)
    warning = amplitude_warning(recording)
    defaults = _recording_options(ReadingSettings())
    return replace(
        recording,
        notes=(*recording.notes, warning) if warning else recording.notes,
        excluded=() if reading.keep_flagged else recording.excluded,
        options={key: value for key, value in _recording_options(reading).items() if value != defaults[key]},
    )


def _recording_options(reading: ReadingSettings) -> dict[str, Any]:
    return {key: value for key, value in asdict(reading).items() if key not in LAYOUT_FIELDS}


def _reader_of(file: SourceFile, reading: ReadingSettings) -> Reader:
    if not file.size:
        raise InputError(f"{file.name} is empty: check that the recording was saved.")
    if file.path.suffix.lower() in SURFACE_SUFFIXES:
        raise GeometryFileError(
            f"{file.name} describes a torso or its electrodes, not a recording: give it with --layout."
        )
    for magic, kind in _OTHER_KINDS.items():
        if file.head.startswith(magic):
            raise InputError(f"{file.name} is {kind}.")
    for format in FORMATS:
        if format.matches(file):
            return format.read
    if reading.n_channels is None:
        raise MissingOptionError(
            f"{file.name} is not a recording in a format that bspm knows: "
            "if it is bare binary, give `n_channels` in the [reading] settings.",
            "n_channels",
        )
    return arrays.read_binary
