"""How far a study can be trusted: its beats, its bad leads and its noise."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from matplotlib.figure import Figure

from bspm.analysis.summary import summary
from bspm.figures.drawing import draw_colour_bar
from bspm.figures.flat import draw_flat
from bspm.figures.page import MARGIN_IN, REFERENCES, Page
from bspm.figures.report.content import Block, Paragraph, Picture, Table
from bspm.figures.style import ACCENT, MUTED, SERIES, SMALL_PT, number, tidy
from bspm.maps.electrodes import electrode_map
from bspm.model.errors import AnalysisError
from bspm.model.map import Map
from bspm.model.study import Study

_MARKERS = ".x+^vsD12"
_MOST_DOTS = 2000  # more are drawn as pixels in a PDF


def quality_blocks(*studies: Study) -> Iterator[Block]:
    """One study, or two side by side."""
    columns = [_measures(study) for study in studies]
    names = list(dict.fromkeys(name for column in columns for name in column))
    names.sort(key=lambda name: name.startswith("Beats"))
    letters = "AB" if len(studies) > 1 else [""]
    header = ["Measure", *(letter or "Value" for letter in letters)]
    yield Table(
        "The recording", header, [[name, *(column.get(name, "0") for column in columns)] for name in names]
    )
    for letter, study in zip(letters, studies, strict=True):
        whose = letter and f"{letter}: "
        if study.bad_leads:
            rows = [
                [label, reason, "rebuilt" if label in study.template.labels else "left out"]
                for label, reason in study.bad_leads.items()
            ]
            yield Table(f"{whose}Bad leads", ["Lead", "Reason", "What was done"], rows)
        for note in study.notes:
            yield Paragraph(whose + note, note=True)
        caption = "Each beat's likeness to the averaged shape, and the" if len(study.beats) > 1 else "The"
        yield Picture(_quality_figure(study), f"{whose}{caption} RMS noise left in each lead.")


def _measures(study: Study) -> dict[str, str]:
    found, noise_uv = summary(study), study.template.noise_uv[study.good]
    worst = np.array(study.template.labels)[study.good][noise_uv.argmax()]
    mains_hz = study.applied.mains_hz
    return {
        "Length": f"{number(study.source.n_samples / found['rate_hz'])} s at {found['rate_hz']:g} Hz",
        "Leads": f"{study.good.sum()} good, {len(study.bad_leads)} bad",
        "Layout": study.layout.name if study.layout else "none",
        "Reference": REFERENCES[study.applied.reference],
        "Zero": "as recorded"
        if study.applied.knot_ms is None
        else f"{study.applied.baseline.upper()} segment",
        "Mains": "none subtracted" if mains_hz is None else f"{mains_hz:.2f} Hz",
        "Noise, median lead": f"{number(found['noise_uv'], digits=2)} µV",
        "Noise, worst lead": f"{number(noise_uv.max(), digits=2)} µV at {worst}",
        "Beats found": str(len(study.beats)),
        "Beats averaged": str(study.template.n_beats),
        **{f"Beats left out: {reason}": str(count) for reason, count in found["beats_left_out"].items()},
    }


def _quality_figure(study: Study) -> Figure:
    several = len(study.beats) > 1
    page = Page(2.2 if several else 1.9)
    if several:
        _draw_beats(page, study)
    left_in = 3.7 if several else MARGIN_IN
    if (map := _noise_map(study)) is None:
        axes = tidy(page.axes(left_in + 0.5, 0.28, 2.8, 1.2), x="Lead, in the order of the file", y="µV")
        axes.bar(1 + np.flatnonzero(study.good), study.template.noise_uv[study.good], color=ACCENT)
        axes.locator_params(axis="x", integer=True)
    else:
        scale = draw_flat(page.axes(left_in, 0.28, 2.85, 1.35), map, detail="small")
        draw_colour_bar(page.axes(left_in + 2.92, 0.36, 0.08, 1.2), scale, map.unit, ticks=6)
    page.text(left_in, 0.2, "Residual noise", weight="bold")
    return page.figure


def _noise_map(study: Study) -> Map | None:
    """A rebuilt lead has no noise of its own."""
    with suppress(AnalysisError):
        noise_uv = np.where(study.good, study.template.noise_uv, np.nan)
        return electrode_map(study, noise_uv, unit="µV", kind="noise", title="Residual noise", signed=False)
    return None


def _draw_beats(page: Page, study: Study) -> None:
    beats, reasons = study.beats, np.array(study.beats.reasons)
    axes = tidy(page.axes(0.7, 0.28, 2.75, 1.2), title="Beats", x="Time (s)", y="QRS correlation")
    key = []
    for index, reason in enumerate(sorted(set(beats.reasons))):
        which = reasons == reason
        (dots,) = axes.plot(
            beats.times_s[which],
            beats.correlations[which],
            _MARKERS[index % len(_MARKERS)],
            color=SERIES[index % len(SERIES)],
            markersize=3.5,
            markeredgewidth=0.8 if reason else 0,
            rasterized=bool(which.sum() > _MOST_DOTS),
        )
        key.append((dots, reason or "averaged"))
    lowest = min(0.9, axes.get_ylim()[0])
    axes.set_ylim(lowest, 1 + 0.06 * (1 - lowest))
    page.key(2.06, key, size=SMALL_PT - 1, colour=MUTED)
