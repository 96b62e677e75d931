"""One recording of a batch: the work on it, and the receipt that says it need not be done again."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from bspm.cohort.studies import stamp
from bspm.devices.output import replacing
from bspm.model.errors import BspmError, InputError
from bspm.model.settings import Settings
from bspm.model.study import Study
from bspm.model.version import VERSION

_RECEIPTS = ".batch"
_RECEIPT_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class Job:
    name: str
    recording: Path
    study: Path
    layout: str | None  # a built-in name or an absolute path
    settings: Settings
    key: str  # of everything that the study depends on
    version: str = VERSION  # of the batch, which on a cluster need not be the worker's

    @property
    def receipt(self) -> Path:
        return self.study.parent / _RECEIPTS / f"{self.study.stem}.json"


def key_of(*facts: Any) -> str:
    return hashlib.sha256(json.dumps([VERSION, *facts], sort_keys=True).encode()).hexdigest()


def kept_row(job: Job) -> dict[str, Any] | None:
    """The row of an earlier run, if the study and all that it came from are as they were."""
    receipt = _receipt(job)
    return receipt["row"] if receipt and receipt["study"] == stamp(job.study) else None


def run_job(job: Job) -> dict[str, Any]:
    """Analyse and measure. A study that was corrected since the last run is measured as it now is."""
    from threadpoolctl import threadpool_limits

    from bspm.cohort.measures import all_measures

    _check_worker(job)
    os.environ.setdefault("BSPM_THREADS", "1")
    with threadpool_limits(1):
        study = _saved(job) if _receipt(job) else None
        study = study or _analysed(job)
        row = {"subject": study.subject, **all_measures(study)}
    receipt = {"version": _RECEIPT_VERSION, "key": job.key, "study": stamp(job.study), "row": row}
    with replacing(job.receipt) as scratch:
        scratch.write_text(json.dumps(receipt), encoding="utf-8")
    return row


def _check_worker(job: Job) -> None:
    if job.version != VERSION:
        raise InputError(f"The worker has bspm {VERSION}, but the batch has {job.version}: install the same.")
    if not (job.recording.parent.is_dir() and job.study.parent.is_dir()):
        raise InputError(
            f"The worker cannot see {job.recording.parent} or {job.study.parent}: "
            "every machine needs both folders under the same paths."
        )


def _receipt(job: Job) -> dict[str, Any] | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        receipt = json.loads(job.receipt.read_bytes())
        if (receipt["version"], receipt["key"]) == (_RECEIPT_VERSION, job.key) and "subject" in receipt[
            "row"
        ]:
            return {"study": receipt["study"], "row": dict(receipt["row"])}
    return None


def _saved(job: Job) -> Study | None:
    from bspm.storage.study_file import load

    with suppress(BspmError):
        return load(job.study)
    return None


def _analysed(job: Job) -> Study:
    from bspm.analysis.pipeline import analyze
    from bspm.devices.layouts import read_layout_with
    from bspm.devices.recordings import read_with
    from bspm.storage.study_file import save

    # First, so that a kill cannot leave the old receipt vouching for the new study.
    job.receipt.unlink(missing_ok=True)
    earlier = _saved(job)
    try:
        layout = read_layout_with(job.layout, job.settings.reading) if job.layout else None
        study = analyze(read_with(job.recording, job.settings.reading), layout=layout, settings=job.settings)
    except Exception:
        if earlier:
            _set_aside(job.study)  # it no longer belongs to the recording, and must not pass for its study
        raise
    if earlier and earlier.settings.corrections != study.settings.corrections:
        _set_aside(job.study)  # someone's work
    save(study, job.study)
    return study


def _set_aside(study: Path) -> None:
    names = (study.with_name(f"{study.name}.{number}.bak") for number in count(1))
    study.rename(next(name for name in names if not name.exists()))
