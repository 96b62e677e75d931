"""A folder of recordings to studies and one table of every measure."""

import hashlib
from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from bspm.cohort.batch_files import Found, find_recordings
from bspm.cohort.batch_job import Job, kept_row, key_of, run_job
from bspm.cohort.batch_workers import on_dask, on_this_machine
from bspm.cohort.measures import COLUMNS
from bspm.cohort.studies import stamp
from bspm.devices.layouts import read_layout_with
from bspm.devices.output import write_csv
from bspm.model.errors import BspmError, InputError, OutputError
from bspm.model.progress import Progress, silent
from bspm.model.settings import Settings
from bspm.model.settings.corrections import Corrections
from bspm.model.threads import cores

RESULTS = "results.csv"
HEADER = ("file", "subject", "status", "error", "study", *COLUMNS)

_MOST_WORKERS = 1024
_Row = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Batch:
    results: Path
    done: tuple[str, ...]  # the recordings that were analysed or measured in this run
    kept: tuple[str, ...]  # those that an earlier run had finished
    failed: dict[str, str]  # with the reason
    passed_over: tuple[str, ...]  # files that are no recordings


def run_batch(
    folder: Path | str,
    output: Path | str,
    *,
    layout: Path | str | None = None,
    settings: Settings | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Batch:
    """Do what is missing or changed, on this machine's cores or on the workers of a Dask scheduler.

    Workers on this machine are fresh processes, so a script calls this under `if __name__ == "__main__":`.
    """
    folder, output, settings = Path(folder).absolute(), Path(output).absolute(), settings or Settings()
    _check_options(settings, workers, scheduler)
    ignored = [output / RESULTS, *[output] * (output.resolve() != folder.resolve())]
    layout_file = Path(layout).absolute() if layout and Path(layout).is_file() else None
    found, passed_over = find_recordings(folder, ignored=[*ignored, *filter(None, [layout_file])])
    jobs, rows = _plan(found, output, str(layout_file or layout or ""), settings)
    kept = {job.name: row for job in jobs if (row := kept_row(job))}
    # The longest first, so that no worker is left alone with one at the end.
    waiting = sorted(
        (job for job in jobs if job.name not in kept), key=lambda job: stamp(job.recording) or []
    )[::-1]
    rows |= kept
    _prepare(output, waiting)
    run = (
        partial(on_dask, address=scheduler)
        if scheduler
        else partial(on_this_machine, workers=workers or cores())
    )
    try:
        if waiting:
            with closing(run(run_job, waiting)) as outcomes:
                for outcome in outcomes:
                    if outcome is not None:
                        rows[outcome[0].name] = _row(outcome[1])
                    progress(f"{len(rows)} of {len(found)} recordings", len(rows) / len(found))
    finally:
        write_csv(output / RESULTS, HEADER, _table(found, rows))
        _sweep(waiting)
    failed = {one.name: rows[one.name]["error"] for one in found if "error" in rows[one.name]}
    return Batch(
        results=output / RESULTS,
        done=tuple(job.name for job in jobs if job.name not in kept and job.name not in failed),
        kept=tuple(kept),
        failed=failed,
        passed_over=tuple(passed_over),
    )


def _check_options(settings: Settings, workers: int | None, scheduler: str | None) -> None:
    if workers is not None and scheduler:
        raise InputError("A scheduler has its own workers: give either --workers or --scheduler.")
    if workers is not None and not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"The number of workers is {workers}, but must be from 1 to {_MOST_WORKERS}.")
    if settings.study.subject:
        raise InputError(
            "The settings would call every subject of the batch the same: remove [study] subject."
        )
    own = settings.corrections
    if own != Corrections(bad_leads=own.bad_leads, good_leads=own.good_leads):
        raise InputError(
            "The settings correct the beats or wave limits of one recording: remove them from [corrections]."
        )


def _plan(
    found: list[Found], output: Path, layout: str, settings: Settings
) -> tuple[list[Job], dict[str, _Row]]:
    """The jobs, and the rows of recordings whose own layout cannot be read."""

    @cache
    def digest(name: str) -> str:
        read = read_layout_with(name, settings.reading)
        facts = repr((read.name, read.labels, sorted(read.roles.items()))).encode()
        return hashlib.sha256(facts + read.xyz_mm.tobytes() + read.torso.vertices_mm.tobytes()).hexdigest()

    if layout:
        digest(layout)  # a fault in the layout of all is no one recording's
    jobs, rows, values = [], {}, settings.to_dict()
    for one in found:
        own = layout or (str(one.layout) if one.layout else None)
        try:
            key = key_of(
                one.name, [stamp(path) for path in (one.path, *one.parts)], own and digest(own), values
            )
        except BspmError as error:
            rows[one.name] = _row(error)
        else:
            study = output / one.study
            jobs.append(
                Job(name=one.name, recording=one.path, study=study, layout=own, settings=settings, key=key)
            )
    return jobs, rows


def _prepare(output: Path, waiting: list[Job]) -> None:
    try:
        for folder in {output, *(job.study.parent for job in waiting)}:
            folder.mkdir(parents=True, exist_ok=True)
        if waiting:  # after a kill, no table is better than the last run's beside this run's studies
            (output / RESULTS).unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(
            f"Could not write to {error.filename} ({error.strerror}): choose another folder."
        ) from error


def _row(outcome: _Row | BaseException) -> _Row:
    if not isinstance(outcome, BaseException):
        return outcome
    text = " ".join(str(outcome).split())
    return {
        "error": text if isinstance(outcome, BspmError) else f"Unexpected {type(outcome).__name__}: {text}"
    }


def _table(found: list[Found], rows: dict[str, _Row]) -> Iterable[list[Any]]:
    for one in found:
        row = rows.get(one.name)
        status = "pending" if row is None else "failed" if "error" in row else "ok"
        cells = (row or {}) | {
            "file": one.name,
            "status": status,
            "study": one.study if status == "ok" else None,
        }
        yield [cells.get(column) for column in HEADER]


def _sweep(jobs: list[Job]) -> None:
    """Remove the half-written files of workers that were killed."""
    for folder, suffix in {(path.parent, path.suffix) for job in jobs for path in (job.study, job.receipt)}:
        for path in folder.glob(f".partial-????????{suffix}"):
            with suppress(OSError):
                path.unlink()
