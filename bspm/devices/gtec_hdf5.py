"""g.tec's g.Recorder files."""

from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

import numpy as np

from bspm.devices.channels import printable
from bspm.devices.matrix import from_matrix
from bspm.devices.source import SourceFile, library_errors
from bspm.devices.stored import Hdf5Matrix, Transposed, check_inside
from bspm.devices.text import to_number
from bspm.model.errors import InputError
from bspm.model.recording import Event, Header, Recording
from bspm.model.settings.reading import ReadingSettings

HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"
_SAMPLES = "RawData/Samples"


def read_gtec(source: SourceFile, reading: ReadingSettings) -> Recording:
    import h5py

    with source.opened() as file, library_errors(source.name, "a g.Recorder file"), h5py.File(file) as hdf5:
        if _SAMPLES not in hdf5:
            if "template" in hdf5 or source.path.suffix == ".bspm":
                raise InputError(
                    f"{source.name} is a study, not a recording: open it with bspm.load or bspm view."
                )
            raise InputError(
                f"{source.name} is HDF5 without {_SAMPLES}: only g.Recorder's HDF5 files can be read."
            )
        samples = _dataset(source, hdf5, _SAMPLES)
        if samples.ndim != 2 or samples.dtype.kind not in "iuf":
            raise InputError(
                f"{_SAMPLES} in {source.name} is no matrix of numbers: record or export it again."
            )
        shape = samples.shape
        task, device, subject = (
            _xml(source, hdf5, f"RawData/{part}Description")
            for part in ("AcquisitionTask", "DAQDevice", "Subject")
        )
        events = _markers(source, hdf5, shape[0])

    channels = task.findall("ChannelProperties/ChannelProperties")
    described = len(channels) == shape[1]
    rate = task.findtext("SamplingFrequency")
    recording = from_matrix(
        source.name,
        Transposed(Hdf5Matrix(source, _SAMPLES, shape)),
        reading,
        []
        if described
        else [f"The file describes {len(channels)} of its {shape[1]} channels, which were numbered."],
        format="g.Recorder HDF5",
        labels=[channel.findtext("ChannelName", "") for channel in channels] if described else None,
        units=device.findtext("Unit", ""),
        rate_hz=to_number(rate) if rate else None,
    )
    triggers = {
        label
        for label, channel in zip(recording.labels, channels, strict=False)
        if described and channel.findtext("IsTriggerChannel") == "true"
    }
    name = printable(f"{subject.findtext('FirstName', '')} {subject.findtext('LastName', '')}")
    started = printable(task.findtext("RecordingDateBegin", "")[:19].replace("T", " "))
    return replace(
        recording,
        events=events,
        auxiliary=recording.auxiliary | triggers,
        header=Header(recording.header.format, name, started),
    )


def _dataset(source: SourceFile, hdf5: Any, name: str) -> Any:
    dataset = hdf5[name]
    if dataset.file != hdf5:
        raise InputError(f"{source.name} keeps {name} in another file: save it again as one file.")
    check_inside(source.name, dataset)
    return dataset


def _xml(source: SourceFile, hdf5: Any, name: str) -> ElementTree.Element:
    """An empty element where the file has no such description."""
    if name not in hdf5:
        return ElementTree.Element("none")
    return ElementTree.fromstring(np.ravel(_dataset(source, hdf5, name)[()])[0])


def _markers(source: SourceFile, hdf5: Any, n_samples: int) -> tuple[Event, ...]:
    if "AsynchronData/Time" not in hdf5:
        return ()
    names = {
        item.findtext("ID"): printable(item.findtext("Description") or item.findtext("Name") or "")
        for item in _xml(source, hdf5, "AsynchronData/AsynchronSignalTypes")
    }
    times, kinds, values = (
        _dataset(source, hdf5, f"AsynchronData/{field}")[()].ravel().astype(int).tolist()
        for field in ("Time", "TypeID", "Value")
    )
    events = [
        Event(time, (names.get(str(kind)) or f"Marker {kind}") + f" = {value}" * (value != 1), code=kind)
        for time, kind, value in zip(times, kinds, values, strict=True)
        if 0 <= time < n_samples
    ]
    return tuple(sorted(events, key=lambda event: event.sample))
