"""The study file: one HDF5 file, with a group for each part, its arrays as datasets and the rest as JSON."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from bspm.devices.output import replacing
from bspm.devices.stored import check_inside
from bspm.model.beats import Beats
from bspm.model.errors import BspmError, InputError, check_type
from bspm.model.layout import Layout, Torso
from bspm.model.points import POINTS
from bspm.model.settings import Settings
from bspm.model.study import Applied, Source, Study
from bspm.model.template import Template
from bspm.model.version import VERSION
from bspm.model.waves import Waves

FORMAT, FORMAT_VERSION = "bspm study", 1

_PARTS: dict[str, type] = {
    "template": Template,
    "beats": Beats,
    "waves": Waves,
    "layout": Layout,
    "whole_layout": Layout,
    "torso": Torso,
    "source": Source,
    "applied": Applied,
    "settings": Settings,
}
"""The fields that are stored as groups, and their types."""

_PACKING = {"compression": "gzip", "compression_opts": 1, "shuffle": True}
_HDF5_LAYOUT = ("v110", "v110")  # in which the file's own structure has checksums too
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def save(study: Study, path: Path | str) -> None:
    """Write a study, whole or not at all. Its recording stays where it is."""
    check_type("study", study, Study, "bspm.analyze or bspm.load")
    path, source = Path(path), study.source.path
    inputs = source, study.recording.path if study.recording else None
    stored = replace(study, source=replace(study.source, path=_relative(source, path)))
    # Built in memory, since HDF5 does not recover from a disk that fills under it.
    with h5py.File(
        f"study-{id(stored)}", "w", driver="core", backing_store=False, libver=_HDF5_LAYOUT
    ) as file:
        file.attrs.update(
            format=np.bytes_(FORMAT), format_version=FORMAT_VERSION, written_by=np.bytes_(VERSION)
        )
        _write(file, stored)
        file.flush()
        image = file.id.get_file_image()
    with replacing(path, inputs=inputs) as scratch:
        scratch.write_bytes(image)


def load(path: Path | str) -> Study:
    """Open a saved study. Its recording is not needed."""
    path = Path(path)
    with _opened(path) as file:
        study: Study = _read(file, Study)
        _check(study)
    return replace(study, source=replace(study.source, path=_absolute(study.source.path, path)))


def is_study(path: Path | str) -> bool:
    """Told by content. A damaged file with a study's suffix counts, so that `load` can say what is wrong."""
    path = Path(path)
    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            if file.read(len(_HDF5_SIGNATURE)) != _HDF5_SIGNATURE:
                return False
        with h5py.File(path, "r", locking=False) as file:
            return _text(file, "format") == FORMAT
    except (OSError, RuntimeError, KeyError, TypeError, ValueError):
        return path.suffix.casefold() == ".bspm"


def recording_path(path: Path | str) -> Path | None:
    """Where a study's recording was; None for any other file."""
    try:
        with _opened(Path(path)) as file:
            return _absolute(_read(file["source"], Source).path, Path(path))
    except InputError:
        return None


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    if not is_study(path):
        raise InputError(f"{path.name} is not a bspm study: make one with `bspm analyze`.")
    try:
        with h5py.File(path, "r", locking=False) as file:
            if int(file.attrs["format_version"]) > FORMAT_VERSION:
                raise _NewerStudyError(
                    f"{path.name} was saved by a newer bspm ({_text(file, 'written_by')}; this is "
                    f"{VERSION}): upgrade bspm to open it."
                )
            yield file
    except _NewerStudyError:
        raise
    except (BspmError, OSError, RuntimeError, LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"The study {path.name} is damaged or cut short ({str(error).rstrip('.')}): "
            "analyse its recording again."
        ) from error


class _NewerStudyError(InputError):
    pass


def _text(file: h5py.File, name: str) -> str:
    value = file.attrs.get(name)
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _write(group: h5py.Group, part: Any) -> None:
    plain = part.to_dict() if isinstance(part, Settings) else {}
    for name in [] if plain else [item.name for item in fields(part) if item.name != "recording"]:
        value = getattr(part, name)
        if isinstance(value, np.ndarray):
            packing = _PACKING if isinstance(part, Torso) else {}  # noise does not pack, but a mesh does
            group.create_dataset(name, data=value, fletcher32=value.size > 0, **packing)
        elif name in _PARTS and value is not None:
            _write(group.create_group(name), value)
        else:
            plain[name] = value
    text = json.dumps(plain, default=_json_value).encode()
    group.create_dataset("json", data=np.frombuffer(text, np.uint8), fletcher32=True)


def _json_value(value: Any) -> Any:
    if isinstance(value, Path):
        return value.as_posix()
    return value.tolist() if hasattr(value, "tolist") else dict(value)


def _read(group: h5py.Group, kind: type) -> Any:
    values = {}
    for name in group:
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            raise ValueError(f"{name} lies in another place")
        if name in _PARTS:
            values[name] = _read(group[name], _PARTS[name])
        else:
            check_inside(name, group[name])
            values[name] = group[name][()]
    plain = json.loads(values.pop("json").tobytes())
    if kind is Settings:
        return Settings().changed(**plain)
    return kind(**values, **{name: tuple(v) if isinstance(v, list) else v for name, v in plain.items()})


def _check(study: Study) -> None:
    template, layout = study.template, study.layout
    fits = (
        template.uv.shape[0] == len(template.labels) == len(template.noise_uv)
        and template.scatter_uv.shape[1:] == template.uv.shape
        and study.waves.per_lead_ms.shape == (len(template.labels), len(POINTS))
        and len(study.beats.averaged) == len(study.beats.reasons) == len(study.beats)
        and (layout is None or layout.labels == template.labels[: len(layout.labels)])
    )
    if not fits:
        raise ValueError("its parts do not fit each other")


def _relative(recording: Path | None, study: Path) -> Path | None:
    """From the study's folder, so that the two can move together and no user's folder is given away."""
    if recording is None:
        return None
    try:
        return Path(os.path.relpath(recording.resolve(), study.resolve().parent))
    except ValueError:  # on another Windows drive
        return recording.resolve()


def _absolute(recording: Path | str | None, study: Path) -> Path | None:
    return None if recording is None else Path(os.path.normpath(study.resolve().parent / recording))
