"""The built-in layouts. Their positions are nominal: on the standard torso, measured on nobody."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from bspm.geometry.nominal import grid_places, nominal_layout
from bspm.model.errors import InputError, check_choice
from bspm.model.layout import Layout
from bspm.model.leads import ACTIVETWO_PINS, CHEST_ROLES, FRANK_ROLES, LIMB_ROLES

_ACTIVETWO_LIMBS = ("EXG1", "EXG2", "EXG3")
# Few strips go where the field is richest: five on the front and left, three on the back and right.
_EIGHT_STRIPS = np.array([0.09, 0.2, 0.278, 0.368, 0.48, 0.64, 0.79, 0.94])
_SPARE_CHANNELS = 3  # more than these beside the named electrodes, and the recording is something else


@dataclass(frozen=True)
class BuiltinLayout:
    description: str
    build: Callable[[str], Layout]  # from the name with its options
    options: bool = False


@lru_cache(maxsize=16)
def builtin_layout(name: str) -> Layout:
    """A layout by name. `cardiag80` takes its numbering after a colon: `cardiag80:rows,start=5`."""
    base, _, options = name.partition(":")
    check_choice("layout", base, BUILTIN_LAYOUTS)
    if options and not BUILTIN_LAYOUTS[base].options:
        raise InputError(f"The layout {base} has no options, but was given {options!r}: leave them out.")
    return BUILTIN_LAYOUTS[base].build(name)


def guess_layout(labels: Iterable[str]) -> Layout | None:
    """The layout whose sites the labels name. Amplifier pins and numbers say nothing about places."""
    spelt = {label.upper(): label for label in labels}
    for name, roles in (("standard10", LIMB_ROLES + CHEST_ROLES), ("frank7", FRANK_ROLES)):
        if set(roles) <= spelt.keys() and len(spelt) <= len(roles) + _SPARE_CHANNELS:
            layout = builtin_layout(name).pick(roles)
            own = {role: spelt[role] for role in roles}
            return replace(layout, labels=tuple(own.values()), roles=own)
    return None


def _grid(
    name: str, labels: Sequence[str], limbs: Sequence[str], places: np.ndarray, cells: np.ndarray
) -> Layout:
    return nominal_layout(
        name,
        [*labels, *limbs],
        np.vstack([places, np.full((len(limbs), 2), np.nan)]),
        roles=dict(zip(LIMB_ROLES, limbs, strict=True)),
        cells=np.vstack([cells, np.full((len(limbs), 2), -1)]),
    )


def _by_column(n_columns: int, n_rows: int) -> np.ndarray:
    return np.column_stack(np.divmod(np.arange(n_columns * n_rows), n_rows))


def _numbers(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _cardiag(name: str) -> Layout:
    cells, start = _by_column(16, 5), 1
    for option in filter(None, name.partition(":")[2].replace(" ", "").split(",")):
        if option == "rows":
            cells = _by_column(5, 16)[:, ::-1]
        elif re.fullmatch(r"start=([1-9]|1[0-6])", option):
            start = int(option.removeprefix("start="))
        elif option != "columns":
            raise InputError(
                f"The layout cardiag80 has no option {option!r}: use columns or rows, and start=1 to "
                "start=16, as in cardiag80:rows,start=5."
            )
    cells[:, 0] = (cells[:, 0] + start - 1) % 16
    return _grid(name, _numbers(80), LIMB_ROLES, grid_places(cells), cells)


def _activetwo(name: str, *, n_strips: int, length: int) -> Layout:
    cells = _by_column(n_strips, length)
    places = grid_places(cells, turns=_EIGHT_STRIPS if n_strips == len(_EIGHT_STRIPS) else None)
    return _grid(name, ACTIVETWO_PINS[: len(cells)], _ACTIVETWO_LIMBS, places, cells)


def _grid192(name: str) -> Layout:
    cells = _by_column(16, 12)
    return _grid(name, _numbers(192), LIMB_ROLES, grid_places(cells), cells)


def _at_sites(name: str, *, roles: Sequence[str]) -> Layout:
    return nominal_layout(name, roles, np.full((len(roles), 2), np.nan), roles={role: role for role in roles})


BUILTIN_LAYOUTS = {
    "cardiag80": BuiltinLayout("CARDIAG: 16 columns of 5, labelled 1 to 80", _cardiag, options=True),
    "activetwo64": BuiltinLayout(
        "ActiveTwo: 8 strips of 8, A1 to B32, limbs on EXG1 to EXG3",
        partial(_activetwo, n_strips=8, length=8),
    ),
    "activetwo128": BuiltinLayout(
        "ActiveTwo: 16 strips of 8, A1 to D32, limbs on EXG1 to EXG3",
        partial(_activetwo, n_strips=16, length=8),
    ),
    "activetwo256": BuiltinLayout(
        "ActiveTwo: 32 strips of 8, A1 to H32, limbs on EXG1 to EXG3",
        partial(_activetwo, n_strips=32, length=8),
    ),
    "grid192": BuiltinLayout("16 columns of 12, labelled 1 to 192", _grid192),
    "frank7": BuiltinLayout("Frank's seven: A, C, E, F, H, I, M", partial(_at_sites, roles=FRANK_ROLES)),
    "standard10": BuiltinLayout(
        "The standard ten: RA, LA, LL, V1 to V6; RL is the ground and carries no signal",
        partial(_at_sites, roles=LIMB_ROLES + CHEST_ROLES),
    ),
}
