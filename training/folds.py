"""The records of a database in three folds, and the command line that both trainings share."""

import argparse
from pathlib import Path

FOLDS = 3


def in_folds(folder: Path) -> list[tuple[Path, int]]:
    """Each record's path without a suffix, and its fold."""
    headers = sorted(folder.glob("*.hea"))
    if not headers:
        raise SystemExit(f"{folder} holds no WFDB records.")
    return [(header.with_suffix(""), i % FOLDS) for i, header in enumerate(headers)]


def training_records(folder: Path, hold_out: int | None) -> list[Path]:
    return [stem for stem, fold in in_folds(folder) if fold != hold_out]


def arguments(description: str, weights_file: Path) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="holds PhysioNet's mitdb, ludb, qtdb and nstdb")
    parser.add_argument(
        "--hold-out", type=int, choices=range(FOLDS), help="leave out this third of the records"
    )
    parser.add_argument(
        "-o", "--output", type=Path, default=weights_file, help="by default the package's own"
    )
    return parser.parse_args()
