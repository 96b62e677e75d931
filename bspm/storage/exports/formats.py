"""The table of export formats. The output's suffix chooses one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from bspm.devices.output import refuse_input
from bspm.model.errors import check_choice
from bspm.model.progress import Progress, silent
from bspm.storage.exports import edf, matlab, paraview, text, wfdb
from bspm.storage.exports.content import Export


@dataclass(frozen=True)
class ExportFormat:
    name: str
    signal: str  # what it is usually wanted for
    write: Callable[[Export, Path, Progress], list[str]]  # returns what the user should know of the file
    companions: Callable[[Path], list[Path]] = lambda path: []  # other files that it may write


EXPORTS = {
    ".bdf": ExportFormat("BDF+", "conditioned", edf.write_edf),
    ".edf": ExportFormat("EDF+", "conditioned", edf.write_edf),
    ".hea": ExportFormat("WFDB", "conditioned", wfdb.write_wfdb, wfdb.companions),
    ".csv": ExportFormat("CSV", "averaged", text.write_text, text.companions),
    ".mat": ExportFormat("MATLAB, for map3d and PFEIFER", "averaged", matlab.write_matlab),
    ".vtkhdf": ExportFormat("VTKHDF, for ParaView", "averaged", paraview.write_vtkhdf),
    ".pvd": ExportFormat("VTK files, for older ParaView", "averaged", paraview.write_pvd),
}


def export_format(path: Path | str) -> ExportFormat:
    suffix = Path(path).suffix.lower()
    check_choice("suffix for an export", suffix, EXPORTS)
    return EXPORTS[suffix]


def write_export(
    export: Export,
    path: Path | str,
    *,
    inputs: Iterable[Path | str | None] = (),
    progress: Progress = silent,
) -> list[str]:
    """Write whole or not at all, and never over one of `inputs`. Returns notes on what the format changed."""
    path, format, inputs = Path(path), export_format(path), [*inputs, export.recording.path]
    for output in (path, *format.companions(path)):
        refuse_input(output, inputs)
    return format.write(export, path, progress)
