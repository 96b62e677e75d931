"""The variables of a MATLAB file, v5 or v7.3, under dotted names such as `ts.potvals`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bspm.devices.mat_v5 import DEEPEST, LOADED_VALUES, MOST_ELEMENTS, read_v5
from bspm.devices.source import SourceFile, library_errors
from bspm.devices.stored import Hdf5Matrix, Transposed, check_inside

Variables = dict[str, Any]
"""Each is text, a list of texts, or a matrix of real numbers. A large matrix stays on disk."""


def is_mat(head: bytes) -> bool:
    return head.startswith(b"MATLAB ") and head[126:128] in (b"IM", b"MI")


def is_v73(head: bytes) -> bool:
    return head[124:128] in (b"\0\2IM", b"\2\0MI")


def read_variables(source: SourceFile) -> Variables:
    if is_v73(source.head):
        import h5py

        with source.opened() as file, library_errors(source.name, "a MATLAB file"), h5py.File(file) as hdf5:
            return dict(_walk_hdf5(source, hdf5, "", 0))
    return {name: value for name, value in read_v5(source).items() if not isinstance(value, str) or value}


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


def _walk_hdf5(source: SourceFile, node: Any, name: str, depth: int) -> Iterator[tuple[str, Any]]:
    import h5py

    if depth > DEEPEST or node.attrs.get("MATLAB_empty"):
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
    elif node.dtype.kind in "biuf" and node.ndim == 2 and node.size > LOADED_VALUES:
        yield name, Transposed(Hdf5Matrix(source, node.name, node.shape))  # MATLAB stores column by column
    elif node.dtype.kind in "biuf":
        matrix = np.asarray(node[()]).T
        matrix = np.atleast_2d(matrix.squeeze() if matrix.ndim > 2 else matrix)
        if matrix.ndim == 2 and matrix.size:
            yield name, matrix
    elif node.dtype == h5py.ref_dtype and node.size <= MOST_ELEMENTS:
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
