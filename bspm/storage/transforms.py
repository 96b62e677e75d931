"""A time-frequency result with its parameters, as a MATLAB file or a CSV."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bspm.devices.output import replacing, write_csv
from bspm.model.errors import InputError

FORMAT_VERSION = 1
TRANSFORM_SUFFIXES = (".mat", ".csv")


class Transform(NamedTuple):
    parameters: Mapping[str, Any]  # text, numbers and tuples of numbers
    arrays: Mapping[str, NDArray[Any]]  # for MATLAB
    header: Sequence[str]  # for the CSV
    rows: Sequence[Sequence[object]]


def save_transform(transform: Transform, path: Path | str) -> None:
    """In a CSV the parameters come first, on lines that start with #."""
    suffix = Path(path).suffix.lower()
    if suffix not in TRANSFORM_SUFFIXES:
        raise InputError(f"Cannot write {path}: end its name with {' or '.join(TRANSFORM_SUFFIXES)}.")
    parameters = {"format_version": FORMAT_VERSION, **transform.parameters}
    if suffix == ".csv":
        first, *rest = ([f"# {name}", *_cells(value)] for name, value in parameters.items())
        write_csv(path, first, [*rest, transform.header, *transform.rows])
        return
    from scipy.io import savemat

    struct = {
        name: value if isinstance(value, str) else np.array(value, float)
        for name, value in parameters.items()
    }
    with replacing(path) as scratch, scratch.open("wb") as file:
        savemat(file, {"parameters": struct, **transform.arrays}, do_compression=True)


def _cells(value: Any) -> Sequence[Any]:
    """Text stays on its line, so that a reader can skip the parameters by their #."""
    if isinstance(value, str):
        return [" ".join(value.split())]
    return value if isinstance(value, tuple) else [value]
