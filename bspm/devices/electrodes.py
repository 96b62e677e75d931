"""Electrodes as a file describes them, and those that a mesh or a list of points implies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from bspm.devices import ecgsim
from bspm.devices.mat_files import is_mat
from bspm.devices.meshes import SURFACE_SUFFIXES, Surface, read_surface
from bspm.devices.source import SourceFile
from bspm.geometry.placement import MOST_ELECTRODES
from bspm.model.arrays import Floats, Ints
from bspm.model.errors import InputError
from bspm.model.leads import CHEST_ROLES, FRANK_ROLES, LIMB_ROLES, ROLES

_ECGSIM_AXES = "ECGSIM's axes were assumed (+x front, +y left, +z up); `axes` gives others."


@dataclass(frozen=True, kw_only=True)
class Electrodes:
    """In the file's own unit and axes. None is what the file does not say."""

    labels: tuple[str, ...]
    xyz: Floats = field(default_factory=lambda: np.empty((0, 3)))  # NaN where a role alone places one
    cells: Ints | None = None  # column and row, in place of `xyz`
    roles: Mapping[str, str] = field(default_factory=dict)
    mesh: tuple[Floats, Ints] | None = None  # in the same file
    torso: Path | None = None  # or in another
    unit: str | None = None
    axes: str | None = None
    notes: tuple[str, ...] = ()


def named_sites(labels: Sequence[str]) -> dict[str, str]:
    """The roles that the labels spell. V1 among V1 to V32 is a pin, and A among A to Z is a letter."""
    spelt = {label.upper(): label for label in labels}
    sites = list(LIMB_ROLES)
    if "V10" not in spelt:
        sites += CHEST_ROLES
    if spelt.keys() >= set(FRANK_ROLES) and "B" not in spelt:
        sites += FRANK_ROLES
    return {role: spelt[role] for role in sites if role in spelt}


def is_surface(source: SourceFile) -> bool:
    return is_mat(source.head) or source.path.suffix.lower() in SURFACE_SUFFIXES


def electrodes_of_surface(source: SourceFile) -> Electrodes:
    """An electrode on each point that has a channel, labelled with the channel's number."""
    surface = read_surface(source.path, electrodes=True)
    suffix = source.path.suffix.lower()
    if suffix == ".elec":
        return _ecgsim_electrodes(source, surface)
    count = len(surface.vertices)
    channels = np.arange(1, count + 1) if surface.channels is None else surface.channels
    nodes = np.unique(list(surface.named.values())) if suffix == ".leadlinks" else np.arange(count)
    nodes = nodes[channels[nodes] > 0]
    if len(nodes) > MOST_ELECTRODES:
        raise InputError(
            f"{source.name} has {len(nodes):,} points, too many for an electrode on each: "
            "give the electrodes as the layout, and this mesh as its torso."
        )
    nodes = nodes[np.argsort(channels[nodes])]
    labels = {
        node: surface.labels[node] if surface.labels else str(channels[node]) for node in nodes.tolist()
    }
    notes = [_ECGSIM_AXES] if suffix == ".tri" else []
    if len(nodes) < count or (surface.channels is not None and not surface.labels):
        notes.append(
            f"{len(nodes)} of the {count} points of {source.name} have a channel, and are electrodes."
        )
    elif not surface.labels:
        notes.append(f"Each point of {source.name} was taken as the electrode with its number.")
    named = {name: node for name, node in surface.named.items() if node in labels}
    # A .mat file states roles, where a .leadlinks file only names leads.
    sites = {r: r for r in ROLES if r in named} if is_mat(source.head) else named_sites(list(named))
    skin = read_surface(source.path) if is_mat(source.head) else surface
    return Electrodes(
        labels=tuple(labels.values()),
        xyz=surface.vertices[nodes],
        roles={role: labels[named[name]] for role, name in sites.items()},
        mesh=None if skin.faces is None else (skin.vertices, skin.faces),
        axes=ecgsim.AXES if suffix == ".tri" else None,
        notes=tuple(notes),
    )


def _ecgsim_electrodes(source: SourceFile, surface: Surface) -> Electrodes:
    """ECGSIM exports a case as ecgs/*.elec and model/thorax.tri."""
    notes = [_ECGSIM_AXES]
    labels, roles = tuple(map(str, range(1, len(surface.vertices) + 1))), {}
    system = ecgsim.lead_system(source.name)
    if system and len(system.electrodes) == len(labels):
        labels, roles = system.electrodes, dict(system.roles)
        notes.append(f"The electrodes were named as in ECGSIM's {system.word} lead system.")
    folder = source.path.parent
    thoraxes = (folder / "thorax.tri", folder.parent / "model" / "thorax.tri")
    return Electrodes(
        labels=labels,
        xyz=surface.vertices,
        roles=roles,
        torso=next(filter(Path.is_file, thoraxes), None),
        axes=ecgsim.AXES,
        notes=tuple(notes),
    )
