"""What the demo writes: a sample of everything that can be drawn."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from bspm.figures.comparison import comparison_figure
from bspm.figures.ecg_paper import ecg_paper
from bspm.figures.late_potentials import late_potentials_figure
from bspm.figures.map_figure import map_figure
from bspm.figures.movie import save_movie
from bspm.figures.report.files import save_report
from bspm.figures.report.study import study_report
from bspm.figures.saving import save_figure
from bspm.figures.scale import ColourScale
from bspm.figures.sheet import sheet_figure
from bspm.figures.vectors import vectors_figure
from bspm.maps.choice import MapChoice
from bspm.maps.difference import differential
from bspm.maps.pair import Pair
from bspm.model.progress import Progress, silent
from bspm.model.study import Study
from bspm.storage.study_file import save

SCREEN_DPI = 170

Writer = Callable[[Path], None]


def write_demo(
    patient: Study, control: Study, folder: Path, *, progress: Progress = silent
) -> dict[str, str]:
    """Returns each file's name with what it shows."""
    qrs, pair = MapChoice(), Pair(patient, control)

    def drawn(make: Callable[[], Figure]) -> Writer:
        return lambda path: save_figure(make(), path, dpi=SCREEN_DPI)

    def mapped(choice: MapChoice, view: str = "2d", style: str = "colour") -> Writer:
        map = choice.of(patient)
        scale, marked_ms = ColourScale.of(map, style=style), choice.marked_ms(patient)
        return drawn(lambda: map_figure(map, view=view, scale=scale, study=patient, marked_ms=marked_ms))

    files: dict[str, tuple[str, Writer]] = {
        "report.html": (
            "Everything about the patient, with a torso that turns",
            lambda path: save_report(study_report(patient), path),
        ),
        "integral-torso.png": ("The QRS integral on the torso", mapped(qrs, "3d")),
        "integral.png": ("The same, flat", mapped(qrs)),
        "integral-print.pdf": ("The same, as black contours", mapped(qrs, style="bw")),
        "immediate.png": ("The potentials at the QRS peak", mapped(MapChoice(kind="immediate"))),
        "isochronic.png": ("Activation times", mapped(MapChoice(kind="isochronic", from_qrs=True))),
        "differential.png": (
            "The patient's QRS integral less the control's",
            drawn(lambda: map_figure(differential(qrs.of(patient), qrs.of(control)))),
        ),
        "comparison.png": (
            "Patient and control, recorded with different layouts",
            drawn(
                lambda: comparison_figure(
                    pair.compare(qrs), view="3d", pair=pair, marked_ms=qrs.marked_ms(patient)
                )
            ),
        ),
        "sheet.png": ("Maps through the beat", drawn(lambda: sheet_figure(patient))),
        "qrs.gif": ("The QRS as a movie", lambda path: save_movie(patient, path, interval="qrs", step_ms=2)),
        "twelve-leads.png": ("The 12 leads, from the torso", drawn(lambda: ecg_paper(patient))),
        "vectors.png": ("The vector loops", drawn(lambda: vectors_figure(patient))),
        "late-potentials.png": ("Simson's analysis", drawn(lambda: late_potentials_figure(patient))),
        "simulated-patient.bspm": (
            "The patient's study, for any other command",
            lambda path: save(patient, path),
        ),
        "simulated-control.bspm": ("The control's study", lambda path: save(control, path)),
    }
    for index, (name, (_, write)) in enumerate(files.items()):
        progress(f"Writing {name}", index / len(files))
        write(folder / name)
    return {name: description for name, (description, _) in files.items()}
