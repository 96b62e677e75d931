"""The header of an EDF or BDF file (Kemp et al. 1992; Kemp and Olivan 2003)."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bspm.devices.channels import check_channel_count, printable
from bspm.devices.source import SourceFile
from bspm.model.errors import InputError

BDF_MAGIC = b"\xffBIOSEMI"
BLOCK_BYTES = 256
RECORD_COUNT_OFFSET = 236
SIMULATED_MARK = "bspm_simulated"  # in the recording field
LENGTH_MARK = "bspm_samples="  # in the recording field, where the last record is padded

FILE_FIELDS = {
    "magic": 8,
    "subject": 80,
    "recording": 80,
    "date": 8,
    "time": 8,
    "header size": 8,
    "type": 44,
    "record count": 8,
    "record length": 8,
    "channel count": 4,
}
CHANNEL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "filter": 80,
    "samples per record": 8,
    "reserved": 32,
}


@dataclass(frozen=True)
class Channel:
    label: str
    unit: str
    filter: str
    physical: tuple[float, float]  # NaN where unreadable
    digital: tuple[float, float]
    per_record: int
    offset: int  # bytes from the start of a record

    @property
    def is_annotation(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")

    @property
    def gain(self) -> float:
        """Physical units a step; NaN where the header gives no calibration."""
        physical, digital = self.physical[1] - self.physical[0], self.digital[1] - self.digital[0]
        return physical / digital if physical and digital else math.nan


@dataclass(frozen=True)
class EdfHeader:
    fields: Mapping[str, str]
    channels: tuple[Channel, ...]
    sample_bytes: int
    record_bytes: int
    record_s: float
    n_records: int  # those that the file really holds
    unfinished: bool  # its writer has not closed it

    @property
    def size(self) -> int:
        return BLOCK_BYTES * (len(self.channels) + 1)

    @property
    def format(self) -> str:
        family = "BDF" if self.sample_bytes == 3 else "EDF"
        plus = re.match(r"[BE]DF(\+[CD])", self.fields["type"])
        return family + (plus[1] if plus else "")

    @property
    def started(self) -> str:
        """ISO date and time, or the header's own text where that is no date."""
        text = f"{self.fields['date']} {self.fields['time']}"
        parts = [int(part) for part in re.findall(r"[0-9]+", text)]
        if len(parts) != 6 or parts[2] > 99:
            return text.strip()
        day, month, year, hour, minute, second = parts
        year += 1900 if year >= 85 else 2000  # the standard's clipping date
        return f"{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}"


def is_edf(head: bytes) -> bool:
    """A row of text can start like EDF, but does not go on to a date and a time."""
    if head.startswith(BDF_MAGIC):
        return True
    return head.startswith(b"0       ") and b"\n" not in head[:168] and not _is_numbers(head[:BLOCK_BYTES])


def _is_numbers(block: bytes) -> bool:
    return bool(re.fullmatch(rb"[-+.,eE\d\s]*", block)) and not re.match(
        rb"(\d\d\.\d\d\.\d\d){2}", block[168:]
    )


def read_header(source: SourceFile, notes: list[str]) -> EdfHeader:
    name = source.name
    if source.size < BLOCK_BYTES:
        raise InputError(f"{name} ends inside its header, after {source.size} bytes: copy it again.")
    fields = _split(source.head[:BLOCK_BYTES], FILE_FIELDS, 1)[0]
    count = _whole(name, fields, "channel count")
    check_channel_count(name, count)
    size = BLOCK_BYTES * (count + 1)
    if source.size < size:
        raise InputError(
            f"{name} ends inside its header, after {source.size} of {size} bytes: copy it again."
        )
    if _number(fields["header size"]) != size:
        raise InputError(
            f"{name} gives its header size as {fields['header size']!r}, "
            f"but {count} channels take {size} bytes: "
            "the header is damaged, so copy or export it again."
        )
    block = np.empty(size - BLOCK_BYTES, np.uint8)
    with source.opened(same_start=RECORD_COUNT_OFFSET) as file:
        source.fill(file, BLOCK_BYTES, block)
    sample_bytes = 3 if source.head.startswith(BDF_MAGIC) else 2
    channels = _channels(name, _split(block.tobytes(), CHANNEL_FIELDS, count), sample_bytes)
    record_bytes = sample_bytes * sum(channel.per_record for channel in channels)
    claimed = _whole(name, fields, "record count")
    n_records = _records_held(name, claimed, source.size - size, record_bytes, notes)
    record_s = _number(fields["record length"])
    return EdfHeader(fields, channels, sample_bytes, record_bytes, record_s, n_records, claimed <= 0)


def pack(widths: Mapping[str, int], rows: Sequence[Mapping[str, object]]) -> bytes:
    """Header fields as the file stores them: each field for all rows, then the next field."""
    packed = b""
    for field, width in widths.items():
        for row in rows:
            value = row.get(field, "")
            text = value if isinstance(value, bytes) else str(value).encode()
            if len(text) > width:
                raise InputError(f"The {field} {value!r} is longer than BDF's {width} bytes: shorten it.")
            packed += text.ljust(width)
    return packed


def decode_field(raw: bytes) -> str:
    """The standard asks for ASCII, but real files hold UTF-8 and Windows code pages."""
    try:
        return printable(raw.decode())
    except UnicodeDecodeError:
        return printable(raw.decode("cp1252", errors="replace"))


def _split(block: bytes, widths: Mapping[str, int], count: int) -> list[dict[str, str]]:
    rows: list[dict[str, str]] = [{} for _ in range(count)]
    at = 0
    for field, width in widths.items():
        texts: dict[bytes, str] = {}  # most channels repeat each other
        for row in rows:
            raw = block[at : at + width]
            if raw not in texts:
                texts[raw] = decode_field(raw)
            row[field] = texts[raw]
            at += width
    return rows


def _channels(name: str, rows: Iterable[Mapping[str, str]], sample_bytes: int) -> tuple[Channel, ...]:
    channels, offset = [], 0
    for row in rows:
        per_record = _whole(name, row, "samples per record")
        if per_record < 1:
            raise InputError(
                f"{name} gives channel {row['label']!r} {per_record} samples per record: "
                "the header is damaged, so copy or export it again."
            )
        physical = _number(row["physical minimum"]), _number(row["physical maximum"])
        digital = _number(row["digital minimum"]), _number(row["digital maximum"])
        channels.append(
            Channel(row["label"], row["unit"], row["filter"], physical, digital, per_record, offset)
        )
        offset += per_record * sample_bytes
    return tuple(channels)


def _records_held(name: str, claimed: int, data_bytes: int, record_bytes: int, notes: list[str]) -> int:
    held, spare = divmod(data_bytes, record_bytes)
    if not held:
        raise InputError(
            f"{name} holds {data_bytes} bytes of samples, less than one record of {record_bytes}: "
            "the recording was stopped at once, or the file is damaged."
        )
    if claimed <= 0:
        notes.append(
            f"The header gives no record count, as in an unfinished recording; {held} records were found."
        )
    elif claimed > held:
        notes.append(
            f"The file is cut short: {held} of its {claimed} records are whole, and those were read."
        )
    elif claimed < held or spare:
        extra = data_bytes - claimed * record_bytes
        notes.append(f"{extra} bytes follow the {claimed} records that the header counts, and were not read.")
        return claimed
    return held


def _number(text: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if abs(value) < 1e20 else math.nan


def _whole(name: str, fields: Mapping[str, str], field: str) -> int:
    value = _number(fields[field])
    if not value.is_integer():
        raise InputError(
            f"{name} gives its {field} as {fields[field]!r}, which is no whole number: "
            "the header is damaged, so copy or export it again."
        )
    return int(value)
