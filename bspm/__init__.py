"""Body surface potential mapping: from a many-lead ECG recording to maps on a torso.

Names load on first use, so that `import bspm` is quick and brings in neither Qt nor VTK.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bspm.model.version import VERSION as __version__

if TYPE_CHECKING:
    from bspm import dsp, maps
    from bspm.analysis.pipeline import analyze
    from bspm.devices.layouts import read_layout
    from bspm.devices.recordings import read
    from bspm.model.errors import BspmError
    from bspm.model.recording import Recording
    from bspm.model.settings import Settings
    from bspm.storage.study_file import load, save

__all__ = [
    "BspmError",
    "Recording",
    "Settings",
    "__version__",
    "analyze",
    "dsp",
    "load",
    "maps",
    "read",
    "read_layout",
    "save",
]

_FOLDERS = ("dsp", "maps")
_HOMES = {
    "BspmError": "bspm.model.errors",
    "Recording": "bspm.model.recording",
    "Settings": "bspm.model.settings",
    "analyze": "bspm.analysis.pipeline",
    "load": "bspm.storage.study_file",
    "read": "bspm.devices.recordings",
    "read_layout": "bspm.devices.layouts",
    "save": "bspm.storage.study_file",
}


def __getattr__(name: str) -> Any:
    if name in _FOLDERS:
        return import_module(f"bspm.{name}")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'bspm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
