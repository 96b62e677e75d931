"""Body surface potential mapping: from a many-lead ECG recording to maps on a torso.

Names load on first use, so that `import bspm` is quick and brings in neither Qt nor VTK.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bspm.model.version import VERSION as __version__

if TYPE_CHECKING:
    from bspm import dsp, maps
    from bspm.analysis.late_potentials import late_potentials
    from bspm.analysis.pipeline import analyze
    from bspm.analysis.rhythm import rhythm
    from bspm.analysis.vectors import vectors
    from bspm.devices.layouts import read_layout
    from bspm.devices.recordings import read
    from bspm.devices.settings_file import read_settings
    from bspm.figures.plots import plot_comparison, plot_map, plot_vectors
    from bspm.model.errors import BspmError
    from bspm.model.recording import Recording
    from bspm.model.settings import Settings
    from bspm.storage.study_file import load, save
    from bspm.viewer.scripts import view

__all__ = [
    "BspmError",
    "Recording",
    "Settings",
    "__version__",
    "analyze",
    "dsp",
    "late_potentials",
    "load",
    "maps",
    "plot_comparison",
    "plot_map",
    "plot_vectors",
    "read",
    "read_layout",
    "read_settings",
    "rhythm",
    "save",
    "vectors",
    "view",
]

_FOLDERS = ("dsp", "maps")
_HOMES = {
    "BspmError": "bspm.model.errors",
    "Recording": "bspm.model.recording",
    "Settings": "bspm.model.settings",
    "analyze": "bspm.analysis.pipeline",
    "late_potentials": "bspm.analysis.late_potentials",
    "load": "bspm.storage.study_file",
    "plot_comparison": "bspm.figures.plots",
    "plot_map": "bspm.figures.plots",
    "plot_vectors": "bspm.figures.plots",
    "read": "bspm.devices.recordings",
    "read_layout": "bspm.devices.layouts",
    "read_settings": "bspm.devices.settings_file",
    "rhythm": "bspm.analysis.rhythm",
    "save": "bspm.storage.study_file",
    "vectors": "bspm.analysis.vectors",
    "view": "bspm.viewer.scripts",
}


def __getattr__(name: str) -> Any:
    if name in _FOLDERS:
        return import_module(f"bspm.{name}")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'bspm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
