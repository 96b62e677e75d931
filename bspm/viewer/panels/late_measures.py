"""Simson's measures with the verdict, the attractor, and the noise."""

from pathlib import Path

from matplotlib.figure import Figure

from bspm.analysis.beat_noise import noise_between_beats, noise_by_count
from bspm.analysis.late_potentials import late_potentials
from bspm.devices.output import write_csv
from bspm.dsp.fractal import Attractor
from bspm.figures.late_potentials import NO_ATTRACTOR, draw_attractor, late_potentials_figure
from bspm.figures.noise import draw_noise_by_count, draw_noise_spectrum
from bspm.model.errors import AnalysisError
from bspm.viewer.panel import Table, columns
from bspm.viewer.state.events import Change
from bspm.viewer.state.session import Session
from bspm.viewer.widgets.controls import label
from bspm.viewer.widgets.figure_panel import FigurePanel
from bspm.viewer.widgets.table_panel import TablePanel


class LateMeasuresPanel(TablePanel):
    title = "Measures"
    hint = "Two of the first three beyond their limits are the usual sign of late potentials."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.verdict, self.notes = label(role="title", wrap=True), label(role="muted", wrap=True)
        self.add_controls(self.verdict)
        self.add_controls(self.notes, below=True)

    def refresh(self, changed: Change) -> None:
        self.verdict.clear()
        self.notes.clear()
        found = self.result(late_potentials, self.study)
        super().refresh(changed)
        colour = self.theme.warning if found.verdict.outcome == "positive" else self.theme.text
        self.verdict.setStyleSheet(f"color: {colour}")
        self.set_detail(f"{found.n_beats} beats" if found.n_beats > 1 else "one beat")
        self.verdict.setText(str(found.verdict))
        self.notes.setText(" ".join(found.notes))

    def table(self) -> Table:
        return self.result(late_potentials, self.study).table()

    def save_table(self, path: Path) -> None:
        write_csv(path, *late_potentials(self.study).table(with_verdict=True))

    def figure(self) -> Figure:
        return late_potentials_figure(self.study)


class AttractorPanel(FigurePanel):
    title = "Attractor"
    hint = "The path of the filtered X, Y, Z from 40 µV to the QRS end, where it is darkest. Drag to turn it."

    def draw(self, figure: Figure) -> None:
        found = self._attractor()
        draw_attractor(figure.add_subplot(projection="3d"), found)
        self.set_detail(f"fractal dimension {found.dimension:.3f}")

    def table(self) -> Table:
        found = self._attractor()
        leads = {f"{name}_uv": uv for name, uv in zip("XYZ", found.path_uv, strict=True)}
        return columns({"time_ms": found.times_ms, **leads})

    def _attractor(self) -> Attractor:
        found = self.result(late_potentials, self.study).attractor
        if found is None:
            raise AnalysisError(NO_ATTRACTOR)
        return found


class NoiseSpectrumPanel(FigurePanel):
    title = "Noise between beats"
    hint = "The spectrum of the isoelectric stretches of single beats, each less its straight line."

    def draw(self, figure: Figure) -> None:
        draw_noise_spectrum(figure.add_subplot(), self.result(noise_between_beats, self.study))

    def table(self) -> Table:
        found = self.result(noise_between_beats, self.study)
        leads = {f"{name}_uv2_per_hz": row for name, row in zip("XYZ", found.density_uv2_per_hz, strict=True)}
        return columns({"frequency_hz": found.frequencies_hz, **leads})


class NoiseByCountPanel(FigurePanel):
    title = "Noise by beats"
    hint = "The filtered noise as more beats are averaged. Where it levels off, more beats will not help."

    def draw(self, figure: Figure) -> None:
        found = self.result(late_potentials, self.study)
        draw_noise_by_count(figure.add_subplot(), self.result(noise_by_count, self.study), found)

    def table(self) -> Table:
        noise_uv = self.result(noise_by_count, self.study)
        return columns({"beats": range(1, len(noise_uv) + 1), "noise_uv": noise_uv})
