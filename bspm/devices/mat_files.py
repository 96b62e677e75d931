"""The variables of a MATLAB file, v5 or v7.3, under dotted names such as `ts.potvals`."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from bspm.devices.source import SourceFile, library_errors
from bspm.devices.stored import Hdf5Matrix, Transposed, check_inside

Variables = dict[str, Any]
"""Each is text, a list of texts, or a matrix of real numbers. A large v7.3 matrix stays on disk."""

_DEEPEST = 8  # structs within structs
_MOST_ELEMENTS = 5000  # of a cell or struct array
_LOADED_VALUES = 1 << 16


def is_mat(head: bytes) -> bool:
    return head.startswith(b"MATLAB ") and head[126:128] in (b"IM", b"MI")


def read_variables(source: SourceFile) -> Variables:
    with source.opened() as file, library_errors(source.name, "a MATLAB file"):
        if source.head.startswith(b"MATLAB 7.3"):
            import h5py

            with h5py.File(file) as hdf5:
                return dict(_walk_hdf5(source, hdf5, "", 0))
        from scipy.io import loadmat

        with warnings.catch_warnings():
            warnings.simplefilter("error")  # it only warns of a variable that it cannot read
            loaded = loadmat(file)
    return {key: leaf for name in loaded if name[:2] != "__" for key, leaf in _walk(loaded[name], name, 0)}


def beside(variables: Variables, name: str, *fields: str) -> Any:
    """The first of `fields`, in any case, in the struct that holds `name` or in one around it."""
    lowered = {key.lower(): value for key, value in variables.items()}
    parents = name.lower().split(".")[:-1]
    for depth in range(len(parents), -1, -1):
        for field in fields:
            value = lowered.get(".".join([*parents[:depth], field]))
            if value is not None:
                return value
    return None


def is_matrix(value: object) -> bool:
    return len(getattr(value, "shape", ())) == 2


def _walk(value: Any, name: str, depth: int) -> Iterator[tuple[str, Any]]:
    if not isinstance(value, np.ndarray) or not value.size or depth > _DEEPEST:
        return
    if value.dtype.kind == "U":
        texts = [str(text).strip() for text in value.ravel()]
        yield name, texts[0] if len(texts) == 1 else texts
    elif value.dtype.kind in "biuf":
        matrix = np.atleast_2d(np.asarray(value).squeeze() if value.ndim > 2 else value)
        if matrix.ndim == 2:
            yield name, matrix
    elif value.dtype.kind == "O" and all(getattr(v, "dtype", np.dtype(int)).kind == "U" for v in value.flat):
        yield name, ["".join(cell.ravel()) for cell in value.flat]
    elif value.dtype.kind in "OV":
        for number, element in enumerate(value.ravel()[:_MOST_ELEMENTS], start=1):
            stem = name if value.size == 1 else f"{name}({number})"
            for field in value.dtype.names or [""]:
                yield from _walk(
                    element[field] if field else element, f"{stem}.{field}".rstrip("."), depth + 1
                )


def _walk_hdf5(source: SourceFile, node: Any, name: str, depth: int) -> Iterator[tuple[str, Any]]:
    import h5py

    if depth > _DEEPEST or node.attrs.get("MATLAB_empty"):
        return
    if isinstance(node, h5py.Group):
        for key in node:
            if not key.startswith("#") and isinstance(node.get(key, getlink=True), h5py.HardLink):
                yield from _walk_hdf5(source, node[key], f"{name}.{key}".lstrip("."), depth + 1)
        return
    check_inside(source.name, node)
    if node.attrs.get("MATLAB_class") in (b"char", "char"):
        texts = ["".join(map(chr, row)).strip() for row in np.atleast_2d(node[()].T)]
        yield name, texts[0] if len(texts) == 1 else texts
    elif node.dtype.kind in "biuf" and node.ndim == 2 and node.size > _LOADED_VALUES:
        yield name, Transposed(Hdf5Matrix(source, node.name, node.shape))  # MATLAB stores column by column
    elif node.dtype.kind in "biuf":
        yield from _walk(np.asarray(node[()]).T, name, depth)
    elif node.dtype == h5py.ref_dtype and node.size <= _MOST_ELEMENTS:
        leaves = [
            leaf
            for number, reference in enumerate(node[()].ravel(), start=1)
            for leaf in _walk_hdf5(
                source, node.file[reference], name + f"({number})" * (node.size > 1), depth + 1
            )
        ]
        if len(leaves) == node.size and all(isinstance(value, str) for _, value in leaves):
            yield name, [value for _, value in leaves]
        else:
            yield from leaves
