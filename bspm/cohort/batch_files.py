"""Which files of a folder are recordings, and what their studies are called."""

import os
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from bspm.cohort.studies import STUDY_SUFFIX
from bspm.devices.recordings import FORMATS
from bspm.devices.source import SourceFile
from bspm.devices.tables import read_table
from bspm.devices.text import head_text
from bspm.devices.wfdb_files import header_for
from bspm.model.errors import InputError

MAX_RECORDINGS = 100_000
SUFFIXES = frozenset(suffix for format in FORMATS for suffix in format.suffixes)

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
_LAYOUT_COLUMNS = {"label": ("label", "name", "electrode"), "place": ("z", "row", "node")}
_SUBJECT_COLUMNS = {"subject": ("subject", "patient", "file", "study", "id"), "fact": ("group", "status")}


@dataclass(frozen=True)
class Found:
    path: Path
    name: str  # from the batch's folder, with forward slashes
    study: str  # likewise, from the output folder
    parts: tuple[Path, ...]  # the signal files of a WFDB header
    layout: Path | None  # a layout file of the same name beside it


def find_recordings(folder: Path, *, ignored: Collection[Path] = ()) -> tuple[list[Found], list[str]]:
    """The recordings in the folder and below, and the names of the files that were passed over."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder: give the folder that holds the recordings.")
    recordings, layouts, others = [], {}, []
    parts: dict[Path, list[Path]] = {}
    for path in _files(folder, {path.resolve() for path in ignored}):
        if header := _header_of(path):
            parts.setdefault(header, []).append(path)
        elif _has_columns(path, _LAYOUT_COLUMNS):
            layouts[path.with_name(path.stem.removesuffix(".layout"))] = path
        elif path.suffix.lower() in SUFFIXES and not _has_columns(path, _SUBJECT_COLUMNS):
            recordings.append(path)
        elif path.suffix != STUDY_SUFFIX:
            others.append(path.relative_to(folder).as_posix())
        if len(recordings) > MAX_RECORDINGS:
            raise InputError(f"{folder} holds over {MAX_RECORDINGS} recordings: run its parts one by one.")
    if not recordings:
        raise InputError(f"{folder} holds no recordings: their names end in {', '.join(sorted(SUFFIXES))}.")
    names = [path.relative_to(folder) for path in recordings]
    return [
        Found(path, name.as_posix(), study, tuple(parts.get(path, ())), layouts.get(path.with_suffix("")))
        for path, name, study in zip(recordings, names, _study_names(names), strict=True)
    ], others


def _files(folder: Path, ignored: Collection[Path]) -> Iterator[Path]:
    """In the order of their names, without what is hidden. A linked folder is entered once."""
    seen = {folder.resolve(), *ignored}

    def refuse(error: OSError) -> None:
        raise InputError(f"Could not look into {error.filename} ({error.strerror}): move it, or get access.")

    for root, folders, files in os.walk(folder, onerror=refuse, followlinks=True):
        inside = {Path(root, name).resolve(): name for name in sorted(folders) if not name.startswith(".")}
        folders[:] = [name for real, name in inside.items() if real not in seen]
        seen.update(inside)
        paths = (Path(root, name) for name in sorted(files) if not name.startswith("."))
        yield from (path for path in paths if Path(os.path.realpath(path)) not in ignored)


def _header_of(path: Path) -> Path | None:
    with suppress(InputError):
        return header_for(path)
    return None


def _has_columns(path: Path, columns: Mapping[str, tuple[str, ...]]) -> bool:
    """A table of electrodes or of subjects is text like a recording, but tells itself by its header."""
    if path.suffix.lower() in _TABLE_SUFFIXES:
        with suppress(InputError):
            lines = (head_text(SourceFile.at(path)) or "").splitlines()[:10]
            return any(read_table(path.name, line, columns, lambda found: len(found) == 2) for line in lines)
    return False


def _study_names(names: list[Path]) -> list[str]:
    """a.bdf gives a.bspm, unless a.edf or A.bdf would give the same on some file system."""
    stems = Counter(name.with_suffix("").as_posix().casefold() for name in names)
    taken: Counter[str] = Counter()
    studies = []
    for name in names:
        stem = name.with_suffix("").as_posix()
        stem = stem if stems[stem.casefold()] == 1 else name.as_posix()
        taken[stem.casefold()] += 1
        number = taken[stem.casefold()]
        studies.append(f"{stem}{f' ({number})' * (number > 1)}{STUDY_SUFFIX}")
    return studies
