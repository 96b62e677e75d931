"""A study to maps, and maps compared. Names load on first use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bspm.maps.comparison import compare
    from bspm.maps.difference import differential
    from bspm.maps.isochrones import isochronic
    from bspm.maps.potentials import immediate, integral

__all__ = ["compare", "differential", "immediate", "integral", "isochronic"]

_HOMES = {
    "compare": "bspm.maps.comparison",
    "differential": "bspm.maps.difference",
    "immediate": "bspm.maps.potentials",
    "integral": "bspm.maps.potentials",
    "isochronic": "bspm.maps.isochrones",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'bspm.maps' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
