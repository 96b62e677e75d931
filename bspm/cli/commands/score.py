"""`bspm score`."""

from functools import reduce
from operator import add
from pathlib import Path
from typing import Annotated, Any

import typer

from bspm.cli.inputs import chosen_settings, protect
from bspm.cli.options import (
    JsonOption,
    SettingsOption,
    flag,
    given,
    output_flag,
)
from bspm.cli.printing import progress_bar, say_saved, show, table
from bspm.model.errors import InputError

_BEAT_COLUMNS = ("beats", "missed", "false", "sensitivity %", "predictivity %", "errors %")
_POINT_COLUMNS = ("marked", "found %", "mean ms", "SD ms")
_LIMITS = {
    "p_onset": "P onset",
    "p_offset": "P end",
    "qrs_onset": "QRS onset",
    "qrs_offset": "QRS end",
    "t_offset": "T end",
}


def command(
    paths: Annotated[
        list[Path], typer.Argument(metavar="DATABASE...", help="Folders of WFDB records, or single records.")
    ],
    mark: Annotated[
        str | None, flag("EXT", "The marks' extension; by default the first of atr, q1c and ii.")
    ] = None,
    detector: Annotated[
        str | None, flag("D", "wavelet (the default), pan-tompkins, afonso, derivative or peaks.")
    ] = None,
    leads: Annotated[
        list[str] | None,
        flag("LABEL", "Repeat it. By default the lead named EXT, or else the first.", "--lead"),
    ] = None,
    all_leads: Annotated[bool, typer.Option("--all-leads", help="Use all leads together.")] = False,
    output: Annotated[Path | None, output_flag("FILE.csv", "Write the scores as a table.")] = None,
    settings: SettingsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Score a detector, or the delineator, on an annotated database.

    Marks with wave limits score the delineator; marks of beats alone score the detector.
    """
    from bspm.analysis.scoring import marked_headers, read_marked, score
    from bspm.devices.output import write_csv

    if leads and all_leads:
        raise InputError("--lead and --all-leads exclude each other: give one of them.")
    if output and output.suffix.lower() != ".csv":
        raise InputError(f"The scores are a table, but the output is {output.name}: give a .csv file.")
    protect(output, settings)
    chosen = chosen_settings(settings).changed(detection=given(detector=detector, leads=leads or None))
    headers, mark = marked_headers(paths, mark)
    scores, waves = [], None
    with progress_bar() as progress:
        for number, header in enumerate(headers):
            progress(f"Record {header.stem}", number / len(headers))
            record = read_marked(header, mark, chosen, all_leads=all_leads)
            waves = record.marks_waves if waves is None else waves
            scores.append(score(record, chosen, waves=waves))
    records = [{"record": header.stem} | one.to_dict() for header, one in zip(headers, scores, strict=True)]
    total = reduce(add, scores).to_dict()
    rows = [*records, {"record": "total"} | total]
    if output:
        flat = [_flat(row) for row in rows]
        write_csv(output, list(flat[0]), (list(row.values()) for row in flat))
        say_saved(output)
    if as_json:
        show(
            {"detector": chosen.detection.detector, "mark": mark, "records": records, "total": total},
            as_json=True,
        )
    else:
        (_print_waves if waves else _print_beats)(
            rows, f"the .{mark} marks, detector {chosen.detection.detector}"
        )


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    points = row.get("points", {})
    figures = {f"{name}_{figure}": value for name in points for figure, value in points[name].items()}
    return {name: value for name, value in row.items() if name != "points"} | figures


def _print_beats(rows: list[dict[str, Any]], against: str) -> None:
    cells = ([_fixed(value, 2) for value in row.values()] for row in rows)
    table(["record", *_BEAT_COLUMNS], cells, title=f"Beats against {against}")


def _print_waves(rows: list[dict[str, Any]], against: str) -> None:
    def error(point: dict[str, Any]) -> str | None:
        if point["sd_ms"] is None:
            return "missed" if point["found_percent"] == 0 else None
        return f"{point['mean_ms']:+6.1f} ± {point['sd_ms']:4.1f}"

    cells = ([row["record"], *(error(row["points"][name]) for name in _LIMITS)] for row in rows[:-1])
    table(["record", *_LIMITS.values()], cells, title=f"Waves against {against}: mean ± SD of the error, ms")
    total = rows[-1]
    cells = (
        [name, *(_fixed(value, 1) for value in point.values())] for name, point in total["points"].items()
    )
    table(["point", *_POINT_COLUMNS], cells, title="\nAll records")
    if total["p_invented_percent"] is not None:
        typer.echo(
            f"\nIn records with no P wave marked, {total['p_invented_percent']:.1f} % of the beats got one."
        )


def _fixed(value: Any, digits: int) -> Any:
    return round(value, digits) if isinstance(value, float) else value
