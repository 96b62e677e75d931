"""The report on one study."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from bspm.analysis.late_potentials import late_potentials
from bspm.analysis.rhythm import MEASURES as RHYTHM_MEASURES
from bspm.analysis.rhythm import rhythm
from bspm.analysis.sources import without_source_name
from bspm.analysis.summary import summary
from bspm.analysis.vectors import vectors
from bspm.figures.ecg_paper import ecg_paper
from bspm.figures.landmarks import extremes
from bspm.figures.late_potentials import late_potentials_figure
from bspm.figures.map_figure import map_figure
from bspm.figures.map_grid import grid_figure
from bspm.figures.report.content import Block, Paragraph, Picture, Player, Report, Section, Table, attempted
from bspm.figures.report.methods import methods
from bspm.figures.report.player import Panel, Show, still
from bspm.figures.report.quality import quality_blocks
from bspm.figures.rhythm import rhythm_figure
from bspm.figures.sheet import sheet_figure
from bspm.figures.style import new_figure, number
from bspm.figures.traces import draw_butterfly, shown_span_ms, wave_spans_ms
from bspm.figures.vectors import vectors_figure
from bspm.maps.choice import MapChoice
from bspm.maps.intervals import INTERVALS, span_ms
from bspm.maps.potentials import immediate, integral
from bspm.model.errors import AnalysisError
from bspm.model.map import Map
from bspm.model.settings import Settings
from bspm.model.study import Study

INTEGRAL_MAPS = [MapChoice(interval=name) for name in INTERVALS]
TIME_MAPS = [
    MapChoice(kind="isochronic", measure=name, from_qrs=True)
    for name in ("activation", "recovery", "ari", "qt")
]
DURATIONS = {"p_duration_ms": "P duration", "pr_ms": "PR", "qrs_duration_ms": "QRS duration", "qt_ms": "QT"}


def study_report(study: Study) -> Report:
    study = discreet(study)
    found = summary(study)
    facts = {
        "Beats used": f"{found['beats_averaged']} of {found['beats_found']}",
        "Good leads": f"{study.good.sum()} of {study.good.sum() + len(study.bad_leads)}",
        "Noise": f"{number(found['noise_uv'], digits=2)} µV",
        "Median rate": _rounded(found["heart_rate_bpm"], "/min"),
        **{name: _rounded(found[key], "ms") for key, name in DURATIONS.items()},
    }
    sections: dict[str, Callable[[Study], Iterator[Block]]] = {
        "Maps": _maps,
        "Averaged beat": _traces,
        "Vector loops": _loops,
        "Late potentials": _late_potentials,
        "Heart rate": _rhythm,
        "Quality": quality_blocks,
        "Methods": methods_blocks,
    }
    return Report(
        "Body surface potential mapping",
        study.subject,
        list(facts.items()),
        [Section(title, partial(make, study)) for title, make in sections.items()],
    )


def discreet(study: Study) -> Study:
    """Once the subject has a label, the files' names stay out: they may be the patient's."""
    return without_source_name(study) if study.settings.study.subject else study


def methods_blocks(study: Study, *, whose: str = "") -> Iterator[Block]:
    yield Paragraph(whose + methods(study), quotable=True)
    usual = Settings().to_dict()
    rows = [
        [f"{section}.{name}", json.dumps(value, ensure_ascii=False)]
        for section, values in study.settings.to_dict().items()
        for name, value in values.items()
        if value != usual[section].get(name) and name not in ("subject", "keep_source_name", "torso")
    ]
    if rows:
        yield Table(f"{whose}Settings that differ from the defaults", ["Setting", "Value"], rows)


def _rounded(value: float | None, unit: str) -> str:
    return "–" if value is None else f"{value:.0f} {unit}"


def _available(study: Study, choices: list[MapChoice]) -> list[Map]:
    maps = []
    for choice in choices:
        with suppress(AnalysisError):  # the table of waves shows which are absent
            maps.append(choice.of(study))
    return maps


def _maps(study: Study) -> Iterator[Block]:
    qrs, integrals, times = (
        integral(study, "qrs"),
        _available(study, INTEGRAL_MAPS),
        _available(study, TIME_MAPS),
    )
    yield Player(partial(_shows, study, [*integrals, *times]))
    yield Picture(
        map_figure(qrs, view="3d", study=study, marked_ms=span_ms(study, "qrs")),
        "The area under each lead between the QRS limits of all leads together.",
    )
    header = ["Map", "Unit", "Maximum", "SE", "At", "Minimum", "SE", "At"]
    yield Table(
        "Extremes at the electrodes, with the standard error from the scatter between beats",
        header,
        [_extremes(map) for map in (*integrals, *times)],
    )
    if others := [map for map in integrals if map.title != qrs.title]:
        yield Picture(grid_figure("Integral maps", others), "The same over the other intervals of the beat.")
    if times:
        yield Picture(
            grid_figure("Isochronic maps", times),
            "On the torso, the times of activation and recovery are surrogates for those in the heart.",
        )
    yield Picture(sheet_figure(study), "The potentials at the times that are ticked under the traces.")


def _extremes(map: Map) -> list[object]:
    row: list[object] = [map.title, map.unit]
    for at in extremes(map):
        error = None if map.standard_error is None else float(map.standard_error[at])
        row += [float(map.values[at]), error, map.labels[at] + " (rebuilt)" * bool(map.rebuilt[at])]
    return row


def _shows(study: Study, maps: list[Map]) -> list[Show]:
    start, end = shown_span_ms(study)
    times_ms = np.arange(np.ceil(start), end).tolist()
    frames = [immediate(study, time_ms) for time_ms in times_ms]
    beat = Show(
        title="Potentials through the beat",
        panels=[Panel(study.subject, frames)],
        details=[frame.detail for frame in frames],
        times_ms=times_ms,
        waves_ms=wave_spans_ms(study),
    )
    return [beat, *(still(map.title, map.detail, {study.subject: map}) for map in maps)]


def _traces(study: Study) -> Iterator[Block]:
    figure = new_figure(height_in=2.5)
    draw_butterfly(figure.add_subplot(), study)
    yield Picture(figure, "The averaged beat in the good leads, laid over one another.")
    rows = []
    for wave, peak in (("p", "p"), ("qrs", "r"), ("t", "t")):
        onset, top, end = (
            study.waves.common(point) for point in (f"{wave}_onset", f"{peak}_peak", f"{wave}_offset")
        )
        rows.append([wave.upper(), onset, top, end, None if onset is None or end is None else end - onset])
    yield Table("Waves, in ms from the first sample", ["Wave", "Onset", "Peak", "End", "Duration"], rows)
    yield from attempted(
        lambda: [Picture(ecg_paper(study), "The 12 leads of the averaged beat.", true_size=True)]
    )


def _loops(study: Study) -> Iterator[Block]:
    yield Picture(
        vectors_figure(study, table=False), "The heart vector through the P wave, the QRS and the T wave."
    )
    (_, beat), (header, loops) = vectors(study).short_tables()
    yield Table("QRS and T together", ["Measure", "Value"], beat)
    yield Table("The loops", ["Measure", *header[1:]], loops)
    yield Paragraph(
        "Azimuth is 0° to the left and positive backward; elevation is 0° down and 180° up. "
        "CW is clockwise as drawn, and CCW counter-clockwise."
    )


def _late_potentials(study: Study) -> Iterator[Block]:
    yield Picture(late_potentials_figure(study), f"Simson's analysis. {late_potentials(study).verdict}")


def _rhythm(study: Study) -> Iterator[Block]:
    if len(study.beats) < 2:
        raise AnalysisError("The recording is a single beat, so it has no rhythm.")
    found = rhythm(study)
    values = found.to_dict()
    yield Picture(rhythm_figure(found, study.subject), "The RR intervals and their variability.")
    rows = [
        [title, values[name], unit, values["absent"].get(name, "")]
        for name, (title, unit) in RHYTHM_MEASURES.items()
    ]
    yield Table("Rhythm", ["Measure", "Value", "Unit", "Remark"], rows)
    for note in found.notes:
        yield Paragraph(note, note=True)
