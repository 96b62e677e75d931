"""Open a layout: a built-in one by name, a table of electrodes, or a mesh or electrode file."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from bspm.devices.electrodes import Electrodes, electrodes_of_surface, is_surface, named_sites
from bspm.devices.layout_table import read_layout_table
from bspm.devices.meshes import read_mesh
from bspm.devices.source import SourceFile
from bspm.geometry.builtin import BUILTIN_LAYOUTS, builtin_layout
from bspm.geometry.placement import layout_from_grid, layout_from_points
from bspm.model.errors import InputError, check_choice, listing
from bspm.model.layout import Layout
from bspm.model.settings.reading import LAYOUT_FIELDS, ReadingSettings


def read_layout(path_or_name: os.PathLike[str] | str, **options: Any) -> Layout:
    """A built-in layout, a layout CSV, or a mesh or electrode file.

    The options say what the file does not: `torso` (a mesh file), `layout_unit` ("mm", "cm", "m"),
    `axes` (where +x, +y and +z point, as in "LPS") and `roles` ({"V1": label, ...}).
    """
    for option in options:
        check_choice("layout option", option, LAYOUT_FIELDS)
    given = {key: os.fspath(v) if isinstance(v, os.PathLike) else v for key, v in options.items()}
    return read_layout_with(
        path_or_name, ReadingSettings(**{k: v for k, v in given.items() if v is not None})
    )


def read_layout_with(path_or_name: os.PathLike[str] | str, reading: ReadingSettings) -> Layout:
    """`read_layout`, with its options as a settings section."""
    name = os.fspath(path_or_name)
    if _is_name(name):
        layout = builtin_layout(name)
        _refuse_torso(name, reading.torso)
        return replace(layout, roles=_with_roles(name, layout.labels, layout.roles, reading.roles))
    source = SourceFile.at(name)
    found = electrodes_of_surface(source) if is_surface(source) else read_layout_table(source, reading)
    return _placed(source.name, found, reading)


def _is_name(text: str) -> bool:
    """A bare word that is no file is a name, so that a misspelt one gets the list of them."""
    if os.path.isfile(text):  # noqa: PTH113  Path.is_file raises on a name that is too long
        return False
    word = text.partition(":")[0]
    return word in BUILTIN_LAYOUTS or (len(word) > 1 and word.replace("-", "_").isidentifier())


def _placed(name: str, found: Electrodes, reading: ReadingSettings) -> Layout:
    notes = list(found.notes)
    roles = _with_roles(name, found.labels, found.roles, reading.roles)
    sites = named_sites(found.labels).items()
    if named := {role: label for role, label in sites if role not in roles and label not in roles.values()}:
        notes.append(f"The labels {listing(named.values(), 16)} were taken as roles.")
        roles |= named
    torso = reading.torso or found.torso
    if found.cells is not None:
        _refuse_torso(name, torso)
        layout = layout_from_grid(name, found.labels, found.cells, roles=roles)
    else:
        if torso:
            notes.append(f"The torso is {Path(torso).name}.")
        layout = layout_from_points(
            name,
            found.labels,
            found.xyz,
            roles=roles,
            mesh=read_mesh(torso) if torso else found.mesh,
            unit=found.unit if reading.layout_unit == "auto" else reading.layout_unit,
            axes=reading.axes or found.axes,
        )
    return replace(layout, notes=(*notes, *layout.notes))


def _with_roles(
    name: str, labels: Sequence[str], own: Mapping[str, str], given: Mapping[str, str]
) -> dict[str, str]:
    for label in given.values():
        check_choice(f"electrode of {name}", label, labels)
    return {role: label for role, label in own.items() if label not in given.values()} | dict(given)


def _refuse_torso(name: str, torso: str | Path | None) -> None:
    if torso:
        raise InputError(
            f"The layout {name} has no coordinates, so it cannot be put on {Path(torso).name}: "
            "give the electrodes' x, y and z, or leave the torso out."
        )
