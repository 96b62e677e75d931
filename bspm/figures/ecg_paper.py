"""The 12 leads on ECG paper. The page is A4 landscape, and true to scale when it is printed at 100 %."""

from contextlib import suppress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bspm.analysis.leads import DerivedLeads, twelve_leads, xyz
from bspm.figures.style import INK, MUTED, SMALL_PT, TEXT_PT, TITLE_PT, new_figure, plain, shortened
from bspm.model.arrays import Floats
from bspm.model.errors import AnalysisError, InputError
from bspm.model.study import Study

PAGE_MM = (297.0, 210.0)
SPEEDS_MM_S = (12.5, 25.0, 50.0, 100.0)
GAINS_MM_MV = (2.5, 5.0, 10.0, 20.0)

_GRID_MM = (260, 165)  # fits US Letter too
_CORNER_MM = (18.5, 19.0)
_PULSE_MM, _COLUMN_MM, _ROW_MM = 10.0, 62.5, 40.0
_FINE, _BOLD = "#f8d9d6", "#e9a09b"
_MM_PER_IN = 25.4


def ecg_paper(
    study: Study, *, start_s: float | None = None, speed_mm_s: float | None = None, gain_mm_mv: float = 10.0
) -> Figure:
    """The averaged beat at 50 mm/s over X, Y, Z; or from `start_s` the recording at 25 mm/s over lead II."""
    speed_mm_s = (50.0 if start_s is None else 25.0) if speed_mm_s is None else speed_mm_s
    for what, value, usual in (("speed", speed_mm_s, SPEEDS_MM_S), ("gain", gain_mm_mv, GAINS_MM_MV)):
        if value not in usual:
            raise InputError(
                f"The {what} is {value:g}: choose from {', '.join(f'{each:g}' for each in usual)}."
            )
    leads, rate_hz = twelve_leads(study), study.template.rate_hz
    paper = _Paper(speed_mm_s / rate_hz, gain_mm_mv / 1000)
    if start_s is None:
        what, sources = _draw_average(paper, study, leads)
    else:
        what, sources = _draw_strip(paper, study, leads, start_s), [leads.source]
    paper.write(0, _GRID_MM[1] + 8, "12-lead ECG", size=TITLE_PT, weight="bold")
    paper.write(_GRID_MM[0], _GRID_MM[1] + 8, shortened(study.subject, 90), ha="right")
    paper.write(0, _GRID_MM[1] + 2.5, f"{speed_mm_s:g} mm/s    {gain_mm_mv:g} mm/mV    {what}")
    paper.write(
        _GRID_MM[0],
        _GRID_MM[1] + 2.5,
        "Print at 100 %: a large square is 5 mm",
        ha="right",
        size=SMALL_PT,
        color=MUTED,
    )
    paper.write(0, -2, "\n".join(sources), va="top", size=SMALL_PT, color=MUTED)
    return paper.figure


class _Paper:
    """Its axes count millimetres from the grid's lower left corner."""

    def __init__(self, mm_per_sample: float, mm_per_uv: float) -> None:
        self.mm_per_sample, self.mm_per_uv = mm_per_sample, mm_per_uv
        self.figure = new_figure(PAGE_MM[0] / _MM_PER_IN, PAGE_MM[1] / _MM_PER_IN, layout="none")
        self.axes: Axes = self.figure.add_axes((0, 0, 1, 1))
        (left, bottom), (width, height) = _CORNER_MM, _GRID_MM
        self.axes.set(xlim=(-left, PAGE_MM[0] - left), ylim=(-bottom, PAGE_MM[1] - bottom))
        self.axes.set_axis_off()
        for step, colour, thickness in ((1, _FINE, 0.25), (5, _BOLD, 0.45)):
            self.axes.vlines(np.arange(0, width + 1, step), 0, height, colour, linewidth=thickness)
            self.axes.hlines(np.arange(0, height + 1, step), 0, width, colour, linewidth=thickness)
        for row in range(4):
            pulse = self.zero_mm(row) + 1000 * mm_per_uv * np.array([0, 0, 1, 1, 0, 0])
            self.axes.plot([1, 2.5, 2.5, 7.5, 7.5, 9], pulse, color=INK, linewidth=0.7, gid="1 mV")

    def zero_mm(self, row: int) -> float:
        return _GRID_MM[1] - 25 - _ROW_MM * row

    def trace(self, row: int, column: int, name: str, uv: Floats) -> None:
        left, zero = _PULSE_MM + column * _COLUMN_MM, self.zero_mm(row)
        x = left + self.mm_per_sample * np.arange(len(uv))
        self.axes.plot(
            x, zero + self.mm_per_uv * uv, color=INK, linewidth=0.7, solid_joinstyle="round", gid=name
        )
        self.write(left + 1.5, zero + 11, name, weight="bold")

    def write(self, x_mm: float, y_mm: float, text: str, **look: object) -> None:
        self.axes.text(x_mm, y_mm, plain(text), size=TEXT_PT, color=INK).set(**look)


def _draw_average(paper: _Paper, study: Study, leads: DerivedLeads) -> tuple[str, list[str]]:
    template, room = study.template, int((_COLUMN_MM - 2) / paper.mm_per_sample)
    # Where the beat is longer than a column, a third of the column comes before the QRS.
    first = round(template.fiducial_ms * template.rate_hz / 1000) - room // 3
    first = max(0, min(first, template.uv.shape[1] - room))
    sources = [leads.source]
    for index, (name, uv) in enumerate(zip(leads.labels, leads.uv, strict=True)):
        paper.trace(index % 3, index // 3, name, uv[first : first + room])
    with suppress(AnalysisError):
        frank = xyz(study)
        sources.append(frank.source)
        for column, (name, uv) in enumerate(zip(frank.labels, frank.uv, strict=True)):
            paper.trace(3, column, name, uv[first : first + room])
    return "One beat" if template.n_beats == 1 else f"The average of {template.n_beats} beats", sources


def _draw_strip(paper: _Paper, study: Study, leads: DerivedLeads, start_s: float) -> str:
    from bspm.analysis.signals import conditioned
    from bspm.analysis.sources import recording_of

    rate_hz, column = study.template.rate_hz, round(_COLUMN_MM / paper.mm_per_sample)
    for segment in recording_of(study).segments:
        into = (start_s - segment.start_s) * rate_hz
        if 0 <= into < segment.stop - segment.start - 1:
            start = segment.start + round(into)
            uv = leads.operator @ conditioned(study, start, min(start + 4 * column, segment.stop))
            break
    else:
        raise InputError(f"Nothing was recorded at {start_s:g} s: choose a time inside the recording.")
    gap = round(0.8 / paper.mm_per_sample)
    for index, name in enumerate(leads.labels):
        paper.trace(index % 3, index // 3, name, uv[index, index // 3 * column :][: column - gap])
    paper.trace(3, 0, "II", uv[leads.labels.index("II")])
    return f"The recording from {start_s:g} to {start_s + uv.shape[1] / rate_hz:.1f} s"
