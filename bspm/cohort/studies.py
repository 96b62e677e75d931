"""From files to a cohort's members, and from a member back to measures of its study."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from bspm.cohort.members import Member
from bspm.model.errors import AnalysisError, InputError
from bspm.model.progress import Progress, silent
from bspm.model.study import Study
from bspm.storage.study_file import load

T = TypeVar("T")

STUDY_SUFFIX = ".bspm"
_KEPT_MEASURES = 4096  # each is some kilobytes


def study_files(paths: Iterable[Path]) -> list[Path]:
    """These files, and the studies in these folders and below."""
    files = []
    for path in paths:
        inside = sorted(path.rglob(f"[!.]*{STUDY_SUFFIX}"), key=_by_number) if path.is_dir() else [path]
        if not inside:
            raise InputError(f"{path} holds no studies: make them from its recordings with `bspm batch`.")
        files += inside
    return files


def _by_number(path: Path) -> str:
    """So that 2 comes before 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), path.as_posix())


def read_members(files: Sequence[Path], *, progress: Progress = silent) -> list[Member]:
    members = []
    for place, path in enumerate(files):
        progress("Reading the studies", place / len(files))
        members.append(member_of(load(path), path))
    return members


def member_of(study: Study, path: Path) -> Member:
    if study.layout is None:
        raise InputError(
            f"{path.name} has no electrode positions, so it gives no maps: analyse it with --layout."
        )
    named = study.settings.study.subject or study.source.name
    return Member(
        subject=study.subject if named else study.subject.replace("Unnamed", path.stem),
        path=path.resolve(),
        source=study.source.name,
        fingerprint=study.source.fingerprint,
    )


def stamp(path: Path) -> list[int] | None:
    """What tells that a file has changed, without reading it."""
    with suppress(OSError):
        status = path.stat()
        return [status.st_size, status.st_mtime_ns]
    return None


def measured(member: Member, measure: Callable[..., T], *args: Hashable) -> T | str:
    """`measure(study, *args)`, or the reason why the study does not give it. Kept until the file changes."""
    if (now := stamp(member.path)) is None:
        raise InputError(
            f"The study of {member.subject} is not at {member.path}: put it back, or remove the subject."
        )
    fingerprint, found = _measured(member.path, tuple(now), measure, args)
    if fingerprint != member.fingerprint:
        raise InputError(
            f"{member.path} now holds another recording than that of {member.subject}: "
            "remove the subject, and add the study again if it is the right one."
        )
    return found


@lru_cache(maxsize=_KEPT_MEASURES)
def _measured(
    path: Path, version: Hashable, measure: Callable[..., Any], args: tuple[Any, ...]
) -> tuple[str, Any]:
    study = load(path)
    try:
        return study.source.fingerprint, measure(study, *args)
    except AnalysisError as error:
        return study.source.fingerprint, str(error)
