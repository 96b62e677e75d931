"""Matrices that stay on disk and are sliced like arrays."""

import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from bspm.devices.source import SourceFile, library_errors
from bspm.model.errors import InputError

_SPOOL_MEMORY_BYTES = 16 << 20


class Matrix(Protocol):
    """What the readers need of a two-dimensional array."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, window: tuple[slice, slice], /) -> NDArray[Any]: ...


@dataclass(frozen=True)
class Transposed:
    matrix: Matrix

    @property
    def shape(self) -> tuple[int, ...]:
        return self.matrix.shape[::-1]

    def __getitem__(self, window: tuple[slice, slice]) -> NDArray[Any]:
        return self.matrix[window[1], window[0]].T


class Scratch:
    """A nameless temporary file that is written once, and then read like a `SourceFile`."""

    def __init__(self) -> None:
        self.size = 0
        self._file = tempfile.SpooledTemporaryFile(_SPOOL_MEMORY_BYTES)  # noqa: SIM115  it lives as long as we do
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def append(self, data: bytes) -> None:
        try:
            self.size += self._file.write(data)
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"The samples do not fit in {tempfile.gettempdir()} ({error.strerror}): "
                "free some space, or set TMPDIR to another folder."
            ) from error

    @contextmanager
    def opened(self) -> Iterator[Any]:
        with self._lock:
            yield self._file

    def fill(self, file: Any, offset: int, array: NDArray[Any]) -> None:
        file.seek(offset)
        file.readinto(array.reshape(-1).view(np.uint8).data)


@dataclass(frozen=True)
class BinaryMatrix:
    """Row after row, from `offset` in a file."""

    source: SourceFile | Scratch
    offset: int
    dtype: np.dtype[Any]
    shape: tuple[int, int]

    def __getitem__(self, window: tuple[slice, slice]) -> NDArray[Any]:
        with self.source.opened() as file:
            return _slice(
                self.shape, self.dtype, window, lambda at, a: self.source.fill(file, self.offset + at, a)
            )


@dataclass(frozen=True)
class Hdf5Matrix:
    source: SourceFile
    dataset: str
    shape: tuple[int, ...]

    def __getitem__(self, window: tuple[slice, slice]) -> NDArray[Any]:
        import h5py

        with self.source.opened() as file, library_errors(self.source.name, "HDF5"), h5py.File(file) as hdf5:
            return np.asarray(hdf5[self.dataset][window])


class Spool:
    """Rows parsed once from a format that cannot be read by window."""

    def __init__(self, n_columns: int) -> None:
        self.shape = (0, n_columns)
        self._scratch = Scratch()

    def append(self, rows: NDArray[Any]) -> None:
        self._scratch.append(np.asarray(rows, np.float64).tobytes())
        self.shape = (self.shape[0] + len(rows), self.shape[1])

    def __getitem__(self, window: tuple[slice, slice]) -> NDArray[Any]:
        return BinaryMatrix(self._scratch, 0, np.dtype(np.float64), self.shape)[window]


def check_inside(name: str, dataset: Any) -> None:
    """Refuse an HDF5 dataset whose values lie in other files, or were never written."""
    if dataset.external or dataset.is_virtual:
        raise InputError(f"{name} keeps {dataset.name} in other files: save it again as one file.")
    # Deflate shrinks data about a thousand times at most.
    if dataset.nbytes > 1100 * dataset.id.get_storage_size() + 4096:
        raise InputError(
            f"{name} claims {dataset.shape} values in {dataset.name} but holds far fewer: copy it again."
        )


def _slice(
    shape: tuple[int, int],
    dtype: np.dtype[Any],
    window: tuple[slice, slice],
    fill: Callable[[int, Any], None],
) -> NDArray[Any]:
    rows, columns = (range(size)[part] for size, part in zip(shape, window, strict=True))
    row_bytes = shape[1] * dtype.itemsize
    if shape[0] >= shape[1] or len(columns) == shape[1]:  # short rows: read them whole
        block = np.empty((len(rows), shape[1]), dtype)
        fill(rows.start * row_bytes, block)
        return block[:, window[1]]
    block = np.empty((len(rows), len(columns)), dtype)
    for row, values in zip(rows, block, strict=True):
        fill(row * row_bytes + columns.start * dtype.itemsize, values)
    return block
