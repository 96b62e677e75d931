"""A group of settings that checks its own values, and describes them for the window and the docs."""

import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import field, fields
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from bspm.model.errors import InputError, check_choice

_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def setting(default: Any, help: str, *, low: float | None = None, high: float | None = None) -> Any:
    """A field of a section. A number must lie between `low` and `high`, both included."""
    metadata = {"help": help, "low": low, "high": high}
    if isinstance(default, dict):
        return field(default_factory=default.copy, metadata=metadata)
    return field(default=default, metadata=metadata)


class Section:
    """Base of the frozen dataclasses in this folder.

    A field is a bool, int, float, str, Literal, tuple[X, ...] or Mapping[str, X]. It may be `X | None`
    where None is its default, since TOML cannot write None.
    """

    def __post_init__(self) -> None:
        for item in fields(self):  # type: ignore[arg-type]
            value = _checked(item.name, getattr(self, item.name), item.type, item.metadata)
            object.__setattr__(self, item.name, value)


def _checked(name: str, value: Any, kind: Any, limits: Mapping[str, Any]) -> Any:
    """`value` as plain Python of type `kind`."""
    origin, inner = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        given = next(option for option in inner if option is not NoneType)
        return None if value is None else _checked(name, value, given, limits)
    if origin is Literal:
        check_choice(name, value, inner)
        return value
    if origin is tuple:
        if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
            raise InputError(f"The setting {name} must be a list, but is {value!r}.")
        return tuple(_checked(name, member, inner[0], limits) for member in value)
    if origin is Mapping:
        if not isinstance(value, Mapping):
            raise InputError(f"The setting {name} must be a table of names and values, but is {value!r}.")
        return {str(key): _checked(f"{name}.{key}", value[key], inner[1], limits) for key in value}
    return _checked_scalar(name, value, kind, limits)


def _checked_scalar(name: str, value: Any, kind: type, limits: Mapping[str, Any]) -> Any:
    accepted = {int: numbers.Integral, float: numbers.Real}.get(kind, kind)
    if not isinstance(value, accepted) or (isinstance(value, bool) and kind is not bool):
        raise InputError(f"The setting {name} must be {_KINDS[kind]}, but is {value!r}.")
    value = kind(value)
    if kind is float and not math.isfinite(value):
        raise InputError(f"The setting {name} must be a finite number, but is {value}.")
    if limits.get("low") is not None and value < limits["low"]:
        raise InputError(f"The setting {name} must be at least {limits['low']:g}, but is {value:g}.")
    if limits.get("high") is not None and value > limits["high"]:
        raise InputError(f"The setting {name} must be at most {limits['high']:g}, but is {value:g}.")
    return value
