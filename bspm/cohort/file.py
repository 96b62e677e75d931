"""The cohort file: JSON that names each study by its path from the file's own folder."""

import json
import os
from pathlib import Path
from typing import Any

from bspm.cohort.members import Cohort, Member
from bspm.devices.output import replacing
from bspm.devices.source import SourceFile
from bspm.devices.text import head_text, read_text
from bspm.model.errors import InputError

SUFFIX = ".cohort"
_FORMAT = "bspm cohort"
_VERSION = 1
_MEMBER_KEYS = ("subject", "group", "study", "source", "fingerprint")


def is_cohort(path: Path | str) -> bool:
    return Path(path).is_file() and f'"{_FORMAT}"' in (head_text(SourceFile.at(path)) or "")


def save_cohort(cohort: Cohort, path: Path | str) -> None:
    folder = Path(path).resolve().parent
    rows = [
        (member.subject, member.group, _from(folder, member.path), member.source, member.fingerprint)
        for member in cohort.members
    ]
    content = {
        "format": _FORMAT,
        "version": _VERSION,
        "name": cohort.name,
        "controls": cohort.controls,
        "members": [dict(zip(_MEMBER_KEYS, row, strict=True)) for row in rows],
    }
    with replacing(path, inputs=[member.path for member in cohort.members]) as scratch:
        text = json.dumps(content, indent=2, ensure_ascii=False) + "\n"
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace")


def load_cohort(path: Path | str) -> Cohort:
    """The studies themselves are read when a statistic needs them."""
    source = SourceFile.at(path)
    if not is_cohort(path):
        raise InputError(f"{source.name} is not a cohort: make one with `bspm cohort create`.")
    try:
        content = json.loads(read_text(source, "a cohort"))
        if content["version"] > _VERSION:
            raise InputError(
                f"{source.name} is a cohort of version {content['version']}, but this program reads up to "
                f"version {_VERSION}: update bspm."
            )
        members = tuple(_member(row, source.path.resolve().parent) for row in content["members"])
        return Cohort(name=_text(content, "name"), members=members, controls=_text(content, "controls"))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{source.name} is damaged ({cause}): restore it, or make it again.") from error


def _member(row: Any, folder: Path) -> Member:
    subject, group, study, source, fingerprint = (_text(row, key) for key in _MEMBER_KEYS)
    path = (folder / study).resolve()
    return Member(subject=subject, group=group, path=path, source=source, fingerprint=fingerprint)


def _text(table: Any, key: str) -> str:
    if not isinstance(text := table[key], str):
        raise TypeError(f"{key} is not text")
    return text


def _from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # another drive
        return path.as_posix()
