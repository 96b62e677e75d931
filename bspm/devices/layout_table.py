"""A layout as a table: each electrode's label, its place, and perhaps its role."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from bspm.devices.electrodes import Electrodes
from bspm.devices.meshes import read_mesh
from bspm.devices.source import SourceFile
from bspm.devices.tables import Table, read_table
from bspm.devices.text import read_text
from bspm.devices.text_numbers import Dialect, find_decimal
from bspm.geometry.frames import UNITS_MM
from bspm.model.arrays import Floats, Ints
from bspm.model.errors import InputError, MissingOptionError, check_choice, listing
from bspm.model.leads import ROLES
from bspm.model.settings.reading import ReadingSettings

_SPELLINGS = {
    "label": ("label", "labels", "name", "electrode", "channel", "id", "number"),
    "lead": ("lead",),
    "x": ("x",),
    "y": ("y",),
    "z": ("z",),
    "column": ("column", "col", "strip"),
    "row": ("row",),
    "node": ("node", "vertex"),
    "role": ("role", "roles", "site"),
}
_XYZ, _GRID, _NODE = ("x", "y", "z"), ("column", "row"), ("node",)
_STATEMENT = re.compile(r'[#%"\s]*(torso|unit|axes)s?\s*[:=]\s*(.*?)[\s,;"]*', re.IGNORECASE)
_SUMMARIES = ("total", "sum", "mean", "average", "celkem")  # rows that a spreadsheet adds
_ROLES = {role.casefold(): role for role in ROLES}


def read_layout_table(source: SourceFile, reading: ReadingSettings) -> Electrodes:
    name = source.name
    notes: list[str] = []
    text = read_text(source, "a layout", encoding=reading.encoding, notes=notes)
    table = read_table(name, text, _SPELLINGS, lambda found: bool(_place_columns(found)))
    table = table or read_table(name, text, _SPELLINGS, lambda found: "node" in found)
    if table is None:
        raise InputError(
            f"{name} has no header of a layout: start it with the line label,x,y,z or label,column,row."
        )
    table = _with_unit_row(table)
    if not table.rows:
        raise InputError(f"{name} lists no electrodes: add a line for each under the header.")
    stated = {m[1].lower(): m[2] for m in map(_STATEMENT.fullmatch, table.title) if m}
    columns = _place_columns(table.units) or _NODE
    labels = _labels(name, table, columns, notes)
    values = _numbers(name, table, columns, reading)
    found = Electrodes(
        labels=labels,
        roles=_roles(name, table, labels),
        torso=source.path.parent / stated["torso"] if stated.get("torso") else None,
        unit=_unit(name, table, stated.get("unit", "")),
        axes=stated.get("axes"),
        notes=tuple(notes),
    )
    if columns == _XYZ:
        return replace(found, xyz=values)
    if columns == _GRID:
        return replace(found, cells=_whole(name, table, values, range(100_000), "a column and a row"))
    torso = reading.torso or found.torso
    if not torso:
        raise MissingOptionError(
            f"{name} puts its electrodes on the nodes of a mesh: "
            "add the line # torso: FILE above the header, or set `torso` in [reading].",
            "torso",
        )
    vertices = read_mesh(torso)[0]
    nodes = _whole(name, table, values, range(1, len(vertices) + 1), f"a node from 1 to {len(vertices)}")
    return replace(found, xyz=np.where(nodes > 0, vertices[nodes[:, 0] - 1], np.nan))


def _with_unit_row(table: Table) -> Table:
    """A first row of units, as if they stood in the headings."""
    units = {axis: row.get(axis, "").strip("()[]").lower() for _, row in table.rows[:1] for axis in _XYZ}
    if not units or not set(units.values()) <= UNITS_MM.keys():
        return table
    return replace(table, units={**table.units, **units}, rows=table.rows[1:])


def _place_columns(found: Collection[str]) -> tuple[str, ...]:
    """Coordinates need no labels beside them."""
    kinds = (_XYZ, _GRID, _NODE) if "label" in found or "lead" in found else (_XYZ,)
    return next((columns for columns in kinds if all(column in found for column in columns)), ())


def _labels(name: str, table: Table, places: Sequence[str], notes: list[str]) -> tuple[str, ...]:
    column = next((column for column in ("label", "lead", "node") if column in table.units), None)
    if column == "lead" and places == _NODE and all(row[column].isdecimal() for _, row in table.rows):
        # Some recordings number their channels by lead and some by node, and both would seem to match.
        raise InputError(
            f"{name} numbers both leads and nodes: rename the column lead to label if the recording's "
            "channels are the leads, or remove it if they are the nodes."
        )
    if column is None:
        notes.append(f"{name} has no column named label, so its electrodes were numbered from 1.")
        return tuple(map(str, range(1, len(table.rows) + 1)))
    for line, row in table.rows:
        if not row[column]:
            raise InputError(f"{name}, line {line}, has no label: give it the name of its channel.")
        if row[column].casefold() in _SUMMARIES:
            raise InputError(f"{name}, line {line}, is a {row[column]} row, not an electrode: remove it.")
    return tuple(row[column] for _, row in table.rows)


def _numbers(name: str, table: Table, columns: Sequence[str], reading: ReadingSettings) -> Floats:
    """A row is all numbers, or all NaN."""
    cells = [[row[column] for column in columns] for _, row in table.rows]
    try:
        decimal = find_decimal(name, cells, table.delimiter, ReadingSettings())
    except MissingOptionError:  # the setting may be meant for the recording, so it only settles a doubt
        decimal = find_decimal(name, cells, table.delimiter, reading)
    dialect = Dialect(table.delimiter, decimal)
    rows = []
    for (line, _), row in zip(table.rows, cells, strict=True):
        try:
            values = [dialect.value(cell) for cell in row]
        except ValueError:
            values = [math.inf]
        if any(map(math.isinf, values)) or len(set(map(math.isnan, values))) > 1 or ":" in "".join(row):
            raise InputError(
                f"{name}, line {line}, has {listing(repr(cell[:20]) for cell in row)} as its "
                f"{listing(columns)}: give a number for each, with one decimal mark throughout."
            )
        rows.append(values)
    return np.array(rows)


def _whole(name: str, table: Table, values: Floats, allowed: range, what: str) -> Ints:
    """-1 for an empty cell."""
    for (line, _), row in zip(table.rows, values.tolist(), strict=True):
        if not all(math.isnan(value) or (value.is_integer() and int(value) in allowed) for value in row):
            raise InputError(
                f"{name}, line {line}, has {listing(f'{value:g}' for value in row)} where {what} "
                "should be: give whole numbers."
            )
    return np.nan_to_num(values, nan=-1).astype(int)


def _roles(name: str, table: Table, labels: Sequence[str]) -> dict[str, str]:
    roles: dict[str, str] = {}
    for (line, row), label in zip(table.rows, labels, strict=True):
        cell = row.get("role", "")
        if cell.casefold() in ("", "-", "na", "n/a", "nan", "none", "null"):
            continue
        role = _ROLES.get(cell.casefold(), cell)
        check_choice(f"role in {name}, line {line},", role, ROLES)
        if roles.setdefault(role, label) != label:
            raise InputError(
                f"{name}, line {line}, gives the role {role} to {label} as well as {roles[role]}: keep one."
            )
    return roles


def _unit(name: str, table: Table, in_title: str) -> str | None:
    units = {table.units.get(column, "") for column in _XYZ} | {in_title.lower()}
    units.discard("")
    if len(units) > 1:
        raise InputError(f"{name} gives its coordinates in {listing(sorted(units))}: use one unit.")
    for unit in units:
        check_choice(f"unit of length in {name}", unit, UNITS_MM)
    return next(iter(units), None)
