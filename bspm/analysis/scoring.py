"""The detectors and the delineator against the marks of an annotated WFDB database."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from bspm.devices.recordings import read_with
from bspm.devices.wfdb_files import header_for, read_annotations
from bspm.dsp.delineation.beats import delineate
from bspm.dsp.detection.detect import detect_beats
from bspm.dsp.filters import apply_filters
from bspm.dsp.marks import in_flutter, marked_beats, marked_waves, pairs
from bspm.model.arrays import Floats, Ints
from bspm.model.errors import InputError, check_choice, listing
from bspm.model.settings import Settings

WINDOW_S = 0.15  # within which a mark and a find are a pair, as in ANSI/AAMI EC57
USUAL_MARKS = ("atr", "q1c", "ii")  # of MIT-BIH, QTDB and LUDB
_NOT_MARKS = {"hea", "dat", "xyz", "mat", "txt", "xws"}
_PARTS = ("onset", "peak", "offset")
_SCORED = ("p_onset", "p_peak", "p_offset", "qrs_onset", "qrs_offset", "t_onset", "t_peak", "t_offset")


@dataclass(frozen=True, eq=False, kw_only=True)
class MarkedRecord:
    name: str
    uv: Floats = field(repr=False)  # the leads to score
    rate_hz: float
    samples: Ints = field(repr=False)
    symbols: list[str] = field(repr=False)

    @property
    def marks_waves(self) -> bool:
        return "(" in self.symbols or ")" in self.symbols


@dataclass(frozen=True)
class BeatScore:
    beats: int = 0
    missed: int = 0
    false: int = 0

    def __add__(self, other: "BeatScore") -> "BeatScore":
        return BeatScore(self.beats + other.beats, self.missed + other.missed, self.false + other.false)

    def to_dict(self) -> dict[str, Any]:
        right = self.beats - self.missed
        return {
            "beats": self.beats,
            "missed": self.missed,
            "false": self.false,
            "sensitivity_percent": _percent(right, self.beats),
            "predictivity_percent": _percent(right, right + self.false),
            "error_percent": _percent(self.missed + self.false, self.beats),
        }


@dataclass(frozen=True)
class WaveScore:
    errors_ms: Mapping[str, list[float]] = field(default_factory=dict)  # found less marked, by point
    marked: Mapping[str, int] = field(default_factory=dict)
    without_p: int = 0  # beats in records where no P wave is marked
    p_invented: int = 0  # those of them that were given one

    def __add__(self, other: "WaveScore") -> "WaveScore":
        return WaveScore(
            {name: self.errors_ms.get(name, []) + other.errors_ms.get(name, []) for name in _SCORED},
            {name: self.marked.get(name, 0) + other.marked.get(name, 0) for name in _SCORED},
            self.without_p + other.without_p,
            self.p_invented + other.p_invented,
        )

    def to_dict(self) -> dict[str, Any]:
        points = {
            name: {
                "marked": self.marked[name],
                "found_percent": _percent(len(errors), self.marked[name]),
                "mean_ms": float(np.mean(errors)) if errors else None,
                "sd_ms": float(np.std(errors)) if len(errors) > 1 else None,
            }
            for name, errors in self.errors_ms.items()
        }
        return {"points": points, "p_invented_percent": _percent(self.p_invented, self.without_p)}


def _percent(part: int, whole: int) -> float | None:
    return 100 * part / whole if whole else None


def marked_headers(paths: Iterable[Path], mark: str | None) -> tuple[list[Path], str]:
    """The headers of these records and folders that have marks, and the marks' extension."""
    headers = list(dict.fromkeys(header for path in paths for header in _headers(path)))
    for extension in [mark.lstrip(".")] if mark else USUAL_MARKS:
        marked = [header for header in headers if (header.parent / f"{header.stem}.{extension}").is_file()]
        if marked:
            return marked, extension
    stems = {(header.parent, header.stem) for header in headers}
    beside = (file for folder in {folder for folder, _ in stems} for file in folder.iterdir())
    others = sorted({file.suffix[1:] for file in beside if (file.parent, file.stem) in stems} - _NOT_MARKS)
    cure = f"choose --mark from {listing(others, 20)}" if others else "scoring needs an annotated database"
    raise InputError(f"No record has marks in a .{mark or ' or .'.join(USUAL_MARKS)} file: {cure}.")


def _headers(path: Path) -> list[Path]:
    if path.is_dir():
        found = [file for file in path.glob("*.hea") if not file.name.startswith(".")]
        headers = sorted(found, key=lambda file: (len(file.stem), file.stem))
    else:
        header = path if path.suffix == ".hea" and path.is_file() else header_for(path)
        headers = [header] if header else []
    if not headers:
        raise InputError(f"{path} is neither a WFDB record nor a folder with .hea files: check the path.")
    return headers


def read_marked(header: Path, mark: str, settings: Settings, *, all_leads: bool = False) -> MarkedRecord:
    """With the leads that the settings name; else the one that the marks are named after, else the first."""
    recording = read_with(header, settings.reading)
    labels = [label.lower() for label in recording.labels]
    for label in settings.detection.leads:
        check_choice(f"lead of record {header.stem}", label.lower(), labels)
    wanted: Sequence[str] = settings.detection.leads or [mark if mark.lower() in labels else labels[0]]
    rows = slice(None) if all_leads else [labels.index(label.lower()) for label in wanted]
    uv = apply_filters(recording.read()[rows], recording.rate_hz, settings.filters)
    samples, symbols = read_annotations(header, mark)
    return MarkedRecord(name=header.stem, uv=uv, rate_hz=recording.rate_hz, samples=samples, symbols=symbols)


def score(record: MarkedRecord, settings: Settings, *, waves: bool) -> BeatScore | WaveScore:
    beats = detect_beats(record.uv, record.rate_hz, settings=settings.detection)
    if not waves:
        return score_beats(record, beats)
    return score_waves(record, delineate(record.uv, record.rate_hz, beats, settings=settings.waves))


def score_beats(record: MarkedRecord, found: Ints) -> BeatScore:
    marked, found = (
        beats[~in_flutter(beats, record.samples, record.symbols)]
        for beats in (marked_beats(record.samples, record.symbols), found)
    )
    right = len(pairs(marked, found, WINDOW_S * record.rate_hz)[0])
    return BeatScore(len(marked), len(marked) - right, len(found) - right)


def score_waves(record: MarkedRecord, points: Mapping[str, Floats]) -> WaveScore:
    """Only some beats are marked in such databases, so a find without a mark is no error."""
    waves = marked_waves(record.samples, record.symbols)
    errors_ms, counts = {}, {}
    for name in _SCORED:
        wave, part = name.split("_")
        marked, found = (at[np.isfinite(at)] for at in (waves[wave][:, _PARTS.index(part)], points[name]))
        marks, finds = pairs(marked, found, WINDOW_S * record.rate_hz)
        errors_ms[name] = ((found[finds] - marked[marks]) * 1000 / record.rate_hz).tolist()
        counts[name] = len(marked)
    if len(waves["p"]):
        return WaveScore(errors_ms, counts)
    return WaveScore(errors_ms, counts, len(points["p_onset"]), int(np.isfinite(points["p_onset"]).sum()))
