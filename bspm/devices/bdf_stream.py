"""A BDF file that is written as its samples arrive, and opens even if the writer is killed."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from fractions import Fraction
from io import FileIO
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from bspm.devices import edf_header
from bspm.devices.biosemi_status import CMS_IN_RANGE
from bspm.model.arrays import Ints
from bspm.model.errors import InputError, OutputError

_TOP = 2**23 - 1
_LONGEST_RECORD_S = 20
UNDATED = datetime(1985, 1, 1)  # the standard's first day


class BdfWriter:
    """Appends whole records to `path`, with a Status channel after `labels`.

    `close` pads the last record and states the true length in the header, where `bspm.read` finds it.
    Values past the range, and NaN, are stored as clipped. The file is written in place: to replace an
    older one safely, give it the scratch path of `bspm.devices.output.replacing`.
    """

    def __init__(
        self,
        path: Path | str,
        labels: Sequence[str],
        rate_hz: float,
        *,
        step_uv: float = 1 / 32,
        simulated: bool = False,
    ) -> None:
        self.path = Path(path)
        self.n_samples = 0
        per_record, self._record_s = record_shape(rate_hz)
        self._simulated = simulated
        self._started = UNDATED if simulated else datetime.now()  # a seed always gives the same file
        # Whole microvolts fit the header's eight characters, and keep a step of 1/32 µV exact.
        top_uv = min(math.floor(_TOP * step_uv), 9_999_999)
        if top_uv < 1:
            raise InputError(f"A step of {step_uv:g} µV is too small for BDF: use about 0.03 µV.")
        self.top_uv = top_uv
        self._top = round(top_uv / step_uv)
        self._steps_per_uv = self._top / top_uv
        self._record = np.empty((len(labels) + 1, per_record), "<i4")
        channels = [_channel(label, "uV", top_uv, self._top, per_record) for label in labels]
        channels.append(_channel("Status", "Boolean", _TOP, _TOP, per_record))
        header = self._file_header(-1) + edf_header.pack(edf_header.CHANNEL_FIELDS, channels)
        with self._writing():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._file = FileIO(self.path, "w")
            self._append(header)

    def write(self, uv: ArrayLike, status: ArrayLike | None = None) -> None:
        """Add leads x samples. `status` is BioSemi's 24 bits, for each sample or for all."""
        uv = np.asarray(uv)
        if uv.ndim != 2 or len(uv) != len(self._record) - 1:
            raise InputError(
                f"{self.path.name} takes {len(self._record) - 1} leads x samples, not {uv.shape}."
            )
        bits = np.broadcast_to(np.asarray(CMS_IN_RANGE if status is None else status), uv.shape[1:])
        per_record, done = self._record.shape[1], 0
        while done < uv.shape[1]:
            at = self.n_samples % per_record
            count = min(per_record - at, uv.shape[1] - done)
            steps = np.rint(uv[:, done : done + count] * self._steps_per_uv)
            self._record[:-1, at : at + count] = np.fmin(np.fmax(steps, -self._top), self._top)
            self._record[-1, at : at + count] = bits[done : done + count]
            done += count
            self.n_samples += count
            if at + count == per_record:
                with self._writing():
                    self._append(_three_bytes(self._record))

    def close(self) -> None:
        if self._file.closed:
            return
        n_records, rest = divmod(self.n_samples, self._record.shape[1])
        with self._writing(), self._file:
            if rest:
                self._record[:, rest:] = self._record[:, rest - 1 : rest]
                self._append(_three_bytes(self._record))
            self._file.seek(0)
            self._append(self._file_header(n_records + bool(rest), padded=bool(rest)))
            os.fsync(self._file.fileno())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _append(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[self._file.write(rest) :]

    @contextmanager
    def _writing(self) -> Iterator[None]:
        """After a failure the file is left as it is: its whole records still open."""
        try:
            yield
        except OSError as error:
            if hasattr(self, "_file"):
                self._file.close()
            raise OutputError(f"Could not write {self.path}: {error.strerror}.") from error

    def _file_header(self, n_records: int, *, padded: bool = False) -> bytes:
        marks = [edf_header.SIMULATED_MARK] * self._simulated
        marks += [f"{edf_header.LENGTH_MARK}{self.n_samples}"] * padded
        fields = {
            "magic": edf_header.BDF_MAGIC,
            "subject": "Simulated" if self._simulated else "X",
            "recording": " ".join(marks) or "X",
            "date": f"{self._started:%d.%m.%y}",
            "time": f"{self._started:%H.%M.%S}",
            "header size": edf_header.BLOCK_BYTES * (len(self._record) + 1),
            "type": "24BIT",
            "record count": n_records,
            "record length": self._record_s,
            "channel count": len(self._record),
        }
        return edf_header.pack(edf_header.FILE_FIELDS, [fields])


def record_shape(rate_hz: float) -> tuple[int, int]:
    """Samples and seconds of the shortest record of whole seconds that gives this rate."""
    ratio = Fraction(rate_hz).limit_denominator(_LONGEST_RECORD_S) if 0 < rate_hz < math.inf else Fraction(0)
    if not ratio or not math.isclose(ratio, rate_hz, rel_tol=1e-4):
        raise InputError(f"BDF and EDF cannot hold a rate of {rate_hz:g} Hz: use another format.")
    return ratio.numerator, ratio.denominator


def _channel(label: str, unit: str, physical: int, digital: int, per_record: int) -> dict[str, object]:
    status = label == "Status" and unit == "Boolean"
    return {
        "label": label,
        "transducer": "Triggers and Status" if status else "Electrode",
        "unit": unit,
        "physical minimum": -physical - status,
        "physical maximum": physical,
        "digital minimum": -digital - status,
        "digital maximum": digital,
        "samples per record": per_record,
    }


def _three_bytes(values: Ints) -> bytes:
    quads = values.view(np.uint8).reshape(-1, 4)
    triples = np.empty((len(quads), 3), np.uint8)
    for byte in range(3):  # three long copies are far quicker than millions of short ones
        triples[:, byte] = quads[:, byte]
    return triples.tobytes()
