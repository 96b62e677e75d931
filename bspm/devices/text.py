"""Text as people save it: any Unicode form, a Windows code page, and numbers in any country's spelling."""

import codecs
import math
import re

from bspm.devices.source import SourceFile
from bspm.model.errors import InputError

MAX_SMALL_TEXT_BYTES = 100_000_000  # layouts, meshes, groups and settings are read whole
DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Bytes that are common Czech, Slovak and Polish letters in Windows-1250, and rare in western text.
_CENTRAL_EUROPEAN = frozenset("ěščřžůťňďĚŠČŘŽŤłąśźŁ".encode("cp1250")) - frozenset("èÈ".encode("cp1252"))
_NOT_LATIN = re.compile(rb"[\x80-\x9f\xa1-\xff]{5}|(?<![A-Za-z\x80-\xff])[\xa1-\xff]{4}(?![A-Za-z])")
_STRAY = re.compile("[\udc80-\udcff]+")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


def find_encoding(sample: bytes, given: str = "") -> str:
    """By the byte-order mark, else the user's word, else the bytes themselves."""
    for mark, encoding in _MARKS.items():
        if sample.startswith(mark):
            return encoding
    if given:
        try:
            b"a".decode(given, errors="replace")
        except (LookupError, ValueError):
            raise InputError(f"Unknown encoding {given!r}: use a name such as utf-8 or cp1250.") from None
        return given
    for encoding, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes) > 0:
            return encoding
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)
    strays = text.count("\ufffd")
    if 2 * strays < len(text) - len(text.encode("ascii", "ignore")) or not strays:
        return "utf-8"
    return "cp1250" if _CENTRAL_EUROPEAN.intersection(sample) else "cp1252"


def head_text(source: SourceFile) -> str | None:
    """The start of the file, or None if it is no text."""
    text = source.head.decode(find_encoding(source.head), errors="replace")
    return None if _CONTROL.search(text.rstrip("\0") or text) else text


def read_text(source: SourceFile, what: str, *, encoding: str = "", notes: list[str] | None = None) -> str:
    """A whole small file, with plain line ends. `what` is the kind of file expected, for errors."""
    if head_text(source) is None:
        kind = "a spreadsheet or an archive" if source.head.startswith((b"PK", b"\xd0\xcf")) else "not text"
        raise InputError(
            f"{source.name} is {kind}, but {what} is plain text: check the name, or save it as text."
        )
    if source.size > MAX_SMALL_TEXT_BYTES:
        raise InputError(f"{source.name} is over {MAX_SMALL_TEXT_BYTES / 1e6:.0f} MB, too large for {what}.")
    with source.opened() as file:
        raw = file.readall()
    found = find_encoding(raw, encoding)
    if notes is not None:
        note_code_page(found, encoding, notes)
    return re.sub(r"\r+\n|\r", "\n", _decoded(raw, found)).replace("\ufeff", "").rstrip("\x1a\0")


def _decoded(raw: bytes, encoding: str) -> str:
    """A stray byte in UTF-8 is most often a letter that a Windows program added."""
    if not encoding.startswith("utf-8"):
        return raw.decode(encoding, errors="replace")
    text = raw.decode(encoding, errors="surrogateescape")
    return _STRAY.sub(lambda m: m[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text)


def read_names(source: SourceFile, what: str) -> str:
    """`read_text` for a file whose every letter counts: a code page that is not Latin cannot be told."""
    text = read_text(source, what)
    if find_encoding(source.head).startswith("cp") and _NOT_LATIN.search(source.head):
        raise InputError(f"{source.name} is neither Unicode nor in a Latin code page: save it as UTF-8.")
    return text


def note_code_page(found: str, given: str, notes: list[str]) -> None:
    if found.startswith("cp") and not given:
        notes.append(
            f"The text is not Unicode and was read as {found}; `encoding` in [reading] gives another."
        )


def to_number(cell: str) -> float:
    """A number with a decimal point or comma; NaN if the cell is none."""
    text = cell.strip().replace("−", "-").replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) else math.nan
