"""Samples with no description: NumPy arrays and .npy files, bare binary, and map3d's .pot frames."""

import re
from typing import Any

import numpy as np
from numpy.lib import format as npy

from bspm.devices.matrix import by_lead, from_matrix
from bspm.devices.source import SourceFile, library_errors
from bspm.devices.stored import BinaryMatrix, Matrix, Transposed
from bspm.devices.text import read_text, to_number
from bspm.model.errors import InputError
from bspm.model.recording import Recording
from bspm.model.settings.reading import ReadingSettings

NPY_MAGIC = b"\x93NUMPY"
_LARGEST_PLAUSIBLE = 1e12  # no stored potential is larger, in any unit


def read_array(array: Any, reading: ReadingSettings) -> Recording:
    try:
        values = np.array(array, ndmin=2)
    except (TypeError, ValueError) as error:
        raise InputError(f"The samples must be an array of numbers ({error}).") from error
    if values.dtype.kind not in "iuf":
        raise InputError(
            f"Cannot read {type(array).__name__} of {values.dtype}: give a path, numbers or an MNE Raw."
        )
    _check_shape("The array", values.shape)
    notes: list[str] = []
    return from_matrix("The array", by_lead(values, reading, notes), reading, notes, format="array")


def read_npy(source: SourceFile, reading: ReadingSettings) -> Recording:
    with source.opened() as file, library_errors(source.name, "a NumPy array"):
        read_header = (
            npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        )
        shape, by_column, dtype = read_header(file)
        offset = file.tell()
    if dtype.kind not in "iuf":
        raise InputError(f"{source.name} holds values of type {dtype}: save a plain array of real numbers.")
    shape = (1, *shape) if len(shape) == 1 else shape
    _check_shape(source.name, shape)
    if offset + shape[0] * shape[1] * dtype.itemsize > source.size:
        raise InputError(
            f"{source.name} claims {shape[0]} × {shape[1]} values, but holds fewer: copy it again."
        )
    stored = BinaryMatrix(source, offset, dtype, (shape[1], shape[0]) if by_column else (shape[0], shape[1]))
    matrix: Matrix = Transposed(stored) if by_column else stored
    notes: list[str] = []
    return from_matrix(source.name, by_lead(matrix, reading, notes), reading, notes, format="NumPy")


def read_binary(source: SourceFile, reading: ReadingSettings) -> Recording:
    """All channels of a sample together, unless `leads_in` is rows."""
    n_channels, dtype = reading.n_channels or 1, np.dtype(reading.sample_type).newbyteorder("<")
    n_samples, spare = divmod(source.size, n_channels * dtype.itemsize)
    if spare:  # more often a wrong count than a cut file, and a wrong count mixes the leads
        raise InputError(
            f"{source.name} has {source.size} bytes, which is no whole number of samples of {n_channels} "
            f"{reading.sample_type} channels: check `n_channels` and `sample_type`."
        )
    first = np.frombuffer(source.head[: len(source.head) // 8 * 8], dtype)
    with np.errstate(invalid="ignore"):
        if (np.abs(first.astype(float)) > _LARGEST_PLAUSIBLE).sum() > len(first) / 20:
            raise InputError(
                f"The bytes of {source.name} make no sense as {dtype.name}: check `sample_type`."
            )
    matrix: Matrix = Transposed(BinaryMatrix(source, 0, dtype, (n_samples, n_channels)))
    if reading.leads_in == "rows":
        matrix = BinaryMatrix(source, 0, dtype, (n_channels, n_samples))
    notes = [f"The file was read as bare {reading.sample_type} values of {n_channels} channels."]
    return from_matrix(source.name, matrix, reading, notes, format="bare binary")


def read_pot(source: SourceFile, reading: ReadingSettings) -> Recording:
    """The series of numbered files, one frame each, that this one belongs to."""
    stem = source.path.stem.rstrip("0123456789")
    pattern = re.compile(re.escape(stem) + "([0-9]+)" + re.escape(source.path.suffix))
    paths = {int(m[1]): path for path in source.path.parent.iterdir() if (m := pattern.fullmatch(path.name))}
    if stem == source.path.stem:
        paths = {1: source.path}
    if max(paths) - min(paths) >= len(paths):
        missing = next(number + 1 for number in sorted(paths) if number + 1 not in paths)
        raise InputError(
            f"Frame {missing} is missing from the series of {source.name}: copy all of its files."
        )
    frames: list[list[float]] = []
    for number in sorted(paths):
        frame = [to_number(cell) for cell in read_text(SourceFile.at(paths[number]), "a frame").split()]
        if np.isnan(frame).any() or (frames and len(frame) != len(frames[0])):
            raise InputError(
                f"{paths[number].name} is not one number for each lead of its series: copy it again."
            )
        frames.append(frame)
    notes = [f"{len(frames)} files of the series were read, one frame each."]
    return from_matrix(source.name, np.array(frames).T, reading, notes, format="map3d frames")


def _check_shape(name: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or min(shape) < 1:
        raise InputError(f"{name} has the shape {shape}: give leads × samples.")
