"""The variables of a MATLAB v5 file, which `save` writes unless it is told -v7.3.

SciPy's reader loads everything at once, trusts the sizes that a file claims, and crashes the process on
some damaged files. Here each size is checked against the bytes that hold it, and large matrices stay on disk.
"""

import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bspm.devices.source import SourceFile
from bspm.devices.stored import BinaryMatrix, Scratch, Transposed
from bspm.model.errors import InputError

DEEPEST = 8  # structs within structs
MOST_ELEMENTS = 5000  # that are looked at in one cell or struct array
LOADED_VALUES = 1 << 16  # a larger matrix stays on disk

_MOST_ARRAYS = 200_000  # in the whole file
_HEADER_BYTES, _TAG_BYTES = 128, 8
_PACKED_BYTES = 1 << 14  # unpacked at once, into at most a thousand times as many
_LONGEST_TEXT_BYTES = 1 << 24
_ARRAY, _COMPRESSED = 14, 15
_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_LETTERS = {1: "latin-1", 2: "latin-1", 4: "utf-16", 16: "utf-8", 17: "utf-16", 18: "utf-32"}
_CELL, _STRUCT, _OBJECT, _CHAR, _NUMERIC = 1, 2, 3, 4, range(6, 16)
_COMPLEX = 0x800

Leaves = Iterator[tuple[str, Any]]


@dataclass(frozen=True)
class _Element:
    store: SourceFile | Scratch
    kind: int
    start: int
    size: int


def read_v5(source: SourceFile) -> dict[str, Any]:
    file = _File(source)
    whole = _Element(source, 0, _HEADER_BYTES, source.size - _HEADER_BYTES)
    return {
        name: leaf
        for element in file.parts(whole)
        for name, leaf in file.leaves(file.unpacked(element) if element.kind == _COMPRESSED else element)
    }


class _File:
    def __init__(self, source: SourceFile) -> None:
        self._name = source.name
        self._order = "<" if source.head[126:128] == b"IM" else ">"
        self._n_arrays = 0

    def parts(self, outer: _Element) -> Iterator[_Element]:
        at, end = outer.start, outer.start + outer.size
        while end - at >= _TAG_BYTES:
            kind, size = _read(outer.store, at, _TAG_BYTES).view(f"{self._order}u4").tolist()
            if kind >> 16:  # up to four bytes share their tag's place
                self._check(kind >> 16 <= 4)
                yield _Element(outer.store, kind & 0xFFFF, at + 4, kind >> 16)
                size = 0
            else:
                self._check(size <= end - at - _TAG_BYTES)
                yield _Element(outer.store, kind, at + _TAG_BYTES, size)
            at += _TAG_BYTES + size + (0 if kind == _COMPRESSED else -size % 8)

    def unpacked(self, packed: _Element) -> _Element:
        scratch, unpacker = Scratch(), zlib.decompressobj()
        try:
            for at in range(0, packed.size, _PACKED_BYTES):
                chunk = _read(packed.store, packed.start + at, min(_PACKED_BYTES, packed.size - at))
                scratch.append(unpacker.decompress(chunk.data))
                self._check(scratch.size <= 2**32 + _TAG_BYTES)  # the most that a tag can count
        except zlib.error as error:
            raise self._damaged() from error
        self._check(unpacker.eof)  # so its checksum was right
        return self._next(self.parts(_Element(scratch, 0, 0, scratch.size)))

    def leaves(self, array: _Element, name: str = "", depth: int = 0) -> Leaves:
        """Texts and real matrices: none from sparse or complex ones, functions or the newer classes."""
        self._n_arrays += 1
        if self._n_arrays > _MOST_ARRAYS:
            raise InputError(f"{self._name} holds over {_MOST_ARRAYS} arrays: save the recording alone.")
        self._check(array.kind == _ARRAY)
        if not array.size or depth > DEEPEST:
            return
        parts = self.parts(array)
        flags = self._integers(self._next(parts))[0]
        kind = flags & 0xFF
        if flags & _COMPLEX or kind not in (_CELL, _STRUCT, _OBJECT, _CHAR, *_NUMERIC):
            return
        shape = self._integers(self._next(parts))
        self._check(len(shape) >= 2 and min(shape) >= 0)
        own_name = self._text(self._next(parts))
        name = name or own_name
        if not name:  # the workings of the newer classes
            return
        if kind == _CHAR:
            yield name, self._rows(self._next(parts), shape) if math.prod(shape) else ""
        elif kind == _CELL:
            yield from self._cells(parts, math.prod(shape), name, depth)
        elif kind in (_STRUCT, _OBJECT):
            yield from self._fields(islice(parts, kind == _OBJECT, None), math.prod(shape), name, depth)
        elif math.prod(shape) and (matrix := self._matrix(self._next(parts), shape)) is not None:
            yield name, matrix

    def _cells(self, parts: Iterator[_Element], count: int, name: str, depth: int) -> Leaves:
        cells = [
            list(self.leaves(self._next(parts), name + f"({number})" * (count > 1), depth + 1))
            for number in range(1, min(count, MOST_ELEMENTS) + 1)
        ]
        leaves = [leaf for cell in cells for leaf in cell]
        if leaves and all(len(cell) <= 1 for cell in cells) and all(isinstance(v, str) for _, v in leaves):
            yield name, [cell[0][1] if cell else "" for cell in cells]
        else:
            yield from leaves

    def _fields(self, parts: Iterator[_Element], count: int, name: str, depth: int) -> Leaves:
        width, names = self._integers(self._next(parts))[0], self._text(self._next(parts))
        self._check(width > 0 or not names)
        fields = [names[at : at + width].partition("\0")[0] for at in range(0, len(names), width or 1)]
        for number in range(1, min(count, MOST_ELEMENTS) + 1):
            for field in fields:
                stem = name + f"({number})" * (count > 1)
                yield from self.leaves(self._next(parts), f"{stem}.{field}", depth + 1)

    def _matrix(self, values: _Element, shape: list[int]) -> Any:
        """None where it has more than two long sides."""
        dtype = self._dtype(values)
        self._check(math.prod(shape) * dtype.itemsize == values.size)
        if len(shape) > 2:
            long = [side for side in shape if side > 1]
            shape = [1] * (2 - len(long)) + long
        if len(shape) > 2:
            return None
        by_column = Transposed(BinaryMatrix(values.store, values.start, dtype, (shape[1], shape[0])))
        return by_column if math.prod(shape) > LOADED_VALUES else by_column[:, :]

    def _rows(self, letters: _Element, shape: list[int]) -> str | list[str]:
        if shape[0] > MOST_ELEMENTS or letters.size > _LONGEST_TEXT_BYTES:
            return ""
        text = self._text(letters)
        rows = [text[row :: shape[0]].strip(" \0") for row in range(shape[0])]
        return rows[0] if len(rows) == 1 else rows

    def _text(self, element: _Element) -> str:
        self._check(element.kind in _LETTERS and element.size <= _LONGEST_TEXT_BYTES)
        encoding = _LETTERS[element.kind]
        if encoding in ("utf-16", "utf-32"):
            encoding += "-le" if self._order == "<" else "-be"
        return _read(element.store, element.start, element.size).tobytes().decode(encoding, "replace")

    def _integers(self, element: _Element) -> list[int]:
        dtype = self._dtype(element)
        self._check(dtype.kind in "iu" and 0 < element.size <= 256 and not element.size % dtype.itemsize)
        return _read(element.store, element.start, element.size).view(dtype).tolist()

    def _dtype(self, element: _Element) -> np.dtype[Any]:
        self._check(element.kind in _NUMBERS)
        return np.dtype(self._order + _NUMBERS[element.kind])

    def _next(self, parts: Iterator[_Element]) -> _Element:
        for part in parts:
            return part
        raise self._damaged()

    def _check(self, sound: bool) -> None:
        if not sound:
            raise self._damaged()

    def _damaged(self) -> InputError:
        return InputError(
            f"{self._name} is a damaged MATLAB file, which does not hold what it claims: "
            "check that it is a whole copy."
        )


def _read(store: SourceFile | Scratch, offset: int, size: int) -> NDArray[np.uint8]:
    data = np.empty(size, np.uint8)
    with store.opened() as file:
        store.fill(file, offset, data)
    return data
