"""Signal processing: arrays in, arrays out. Signals are leads x samples, in µV."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bspm.dsp.delineation.beats import delineate
    from bspm.dsp.detection.detect import detect_beats
    from bspm.dsp.simson import simson

__all__ = ["delineate", "detect_beats", "simson"]

_HOMES = {"delineate": "delineation.beats", "detect_beats": "detection.detect", "simson": "simson"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__


class _Package(ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the module `simson` would otherwise bind it here and hide the function of that name.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
