"""Where the electrodes are, and the torso they sit on. Millimetres, LPS: +x left, +y back, +z up.

Every point also has *unrolled* coordinates, which name the same piece of skin on any torso:

- turn: 0 at the right mid-axillary line, 0.25 at the sternum, 0.5 at the left mid-axillary line,
  0.75 at the spine, and back to 0 at 1;
- height: millimetres above the level of V1 and V2, as measured on the standard torso.

Flat maps are drawn in them, and maps from different layouts are compared in them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from bspm.model.arrays import Floats, Ints, Mask, Result


@dataclass(frozen=True, eq=False, kw_only=True)
class Torso(Result):
    """A triangle mesh of the skin, wound counter-clockwise as seen from outside."""

    vertices_mm: Floats = field(repr=False)  # vertices x 3
    faces: Ints = field(repr=False)  # triangles x 3, from 0
    unrolled: Floats = field(repr=False)  # vertices x (turn, height)
    builtin: bool = True  # False for the user's own mesh


@dataclass(frozen=True, eq=False, kw_only=True)
class Layout(Result):
    """Electrodes by label."""

    name: str
    labels: tuple[str, ...] = field(repr=False)
    xyz_mm: Floats = field(repr=False)  # electrodes x 3, in the torso's frame
    unrolled: Floats = field(repr=False)  # electrodes x (turn, height)
    mapped: Mask = field(repr=False)  # False for limb electrodes away from the torso's electrode field
    torso: Torso
    roles: Mapping[str, str] = field(default_factory=dict)  # role -> label
    cells: Ints | None = field(default=None, repr=False)  # on a grid: electrodes x (column, row), else -1
    nominal: bool = False  # the positions were not measured on this subject
    oriented: bool = True  # False where nothing tells which way the torso faces
    notes: tuple[str, ...] = ()

    def rows(self, labels: Iterable[str]) -> Ints:
        """Where these labels are in the layout's arrays."""
        row_of = {label: row for row, label in enumerate(self.labels)}
        return np.array([row_of[label] for label in labels], dtype=int)

    def same_as(self, other: "Layout") -> bool:
        """Whether these electrodes are in `other` too, at the same places on the same torso."""
        if not set(self.labels) <= set(other.labels):
            return False
        other = other.pick(self.labels)
        return (
            self.roles == other.roles
            and np.array_equal(self.xyz_mm, other.xyz_mm)
            and np.array_equal(self.torso.vertices_mm, other.torso.vertices_mm)
        )

    def pick(self, labels: Iterable[str]) -> Self:
        """These electrodes alone, in this order, on the same torso."""
        labels = tuple(labels)
        rows = self.rows(labels)
        return replace(
            self,
            labels=labels,
            xyz_mm=self.xyz_mm[rows],
            unrolled=self.unrolled[rows],
            mapped=self.mapped[rows],
            roles={role: label for role, label in self.roles.items() if label in labels},
            cells=None if self.cells is None else self.cells[rows],
        )


Kernel = Mapping[str, float]
"""The parameters of the interpolation that was chosen for one recording. Empty means a general default."""
