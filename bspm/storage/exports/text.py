"""CSV: a column of times and one for each lead, with the annotations in a second file."""

import csv
from pathlib import Path

import numpy as np

from bspm.devices.output import csv_cell, replacing, write_csv
from bspm.model.progress import Progress
from bspm.storage.exports.content import Export


def companions(path: Path) -> list[Path]:
    return [path.with_suffix(".annotations.csv")]


def write_text(export: Export, path: Path, progress: Progress) -> list[str]:
    recording, annotations = export.recording, export.annotations()
    headings = [label if label in recording.auxiliary else f"{label} (uV)" for label in recording.labels]
    row_format = "%.7f" + ",%.3f" * len(headings) + "\n"
    with replacing(path) as scratch:
        with scratch.open("w", newline="", encoding="utf-8") as file:
            file.write("# simulated\n" * recording.simulated)
            csv.writer(file, lineterminator="\n").writerow(["time (s)", *map(csv_cell, headings)])
            start = 0
            for uv in export.blocks(progress):
                table = np.vstack([export.times_s(start + np.arange(uv.shape[1])), uv]).T
                file.writelines((row_format % tuple(row.tolist())).replace("nan", "") for row in table)
                start += uv.shape[1]
        (beside,) = companions(path)
        if annotations or beside.exists():
            onsets_s = export.times_s(np.array([event.sample for event in annotations], int))
            rows = [
                (onset_s, event.n_samples / recording.rate_hz, event.sample, event.text)
                for onset_s, event in zip(onsets_s.tolist(), annotations, strict=True)
            ]
            write_csv(beside, ["time_s", "duration_s", "sample", "text"], rows)
    return []
