"""The report on two studies: two patients, or one before and after."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bspm.analysis.late_potentials import MEASURES as LATE_POTENTIAL_MEASURES
from bspm.analysis.late_potentials import late_potentials
from bspm.analysis.summary import summary
from bspm.analysis.vectors import BEAT_MEASURES, vectors
from bspm.figures.comparison import comparison_figure
from bspm.figures.comparison_style import PARTS, measures_text, percent
from bspm.figures.report.content import Block, Paragraph, Picture, Player, Report, Section, Table, attempted
from bspm.figures.report.player import Panel, Show, still
from bspm.figures.report.quality import quality_blocks
from bspm.figures.report.study import DURATIONS, INTEGRAL_MAPS, TIME_MAPS, discreet, methods_blocks
from bspm.figures.style import TEXT_PT, new_figure, number, plain, shortened, tidy
from bspm.figures.traces import draw_butterfly, shown_span_ms, wave_spans_ms
from bspm.maps.choice import MapChoice
from bspm.maps.comparison import CONFIDENCE, Comparison
from bspm.maps.intervals import INTERVALS, format_ms, limit_ms, span_ms
from bspm.maps.pair import LOCKS, Pair
from bspm.maps.pair_summary import measures
from bspm.model.errors import AnalysisError
from bspm.model.map import Map
from bspm.model.study import Study

FRAME_MS = 2.0


def pair_report(a: Study, b: Study) -> Report:
    pair = Pair(discreet(a), discreet(b))
    qrs = pair.compare(MapChoice())
    facts = [
        ("QRS integral: correlation", number(qrs.correlation)),
        ("RMS difference", f"{number(qrs.rms_difference)} {qrs.a.unit}"),
        ("Relative to B", percent(qrs.relative_difference)),
        ("Skin beyond the noise", percent(qrs.share_beyond_noise)),
    ]
    sections = {
        "Maps": _maps,
        "Averaged beats": _traces,
        "Measures": _measures,
        "Quality": lambda pair: quality_blocks(pair.a, pair.b),
        "Methods": _methods,
    }
    return Report(
        "Two studies compared",
        f"A: {pair.a.subject} and B: {pair.b.subject}",
        facts,
        [Section(title, partial(make, pair)) for title, make in sections.items()],
    )


def _maps(pair: Pair) -> Iterator[Block]:
    yield Player(partial(_shows, pair))
    figure = comparison_figure(
        pair.compare(MapChoice()), view="3d", pair=pair, marked_ms=span_ms(pair.a, "qrs")
    )
    yield Picture(
        figure, "Both maps and their difference on the standard torso, with the loops laid over each other."
    )
    rows = []
    for name, found in pair.intervals.items():
        r, rms, relative, error, share = measures(found).values()
        shares = [None if part is None else 100 * part for part in (relative, share)]
        rows.append([INTERVALS[name].title, r, rms, error, *shares])
    header = [
        "Integral",
        "Correlation",
        "RMS difference (mV·ms)",
        "SE (mV·ms)",
        "Relative to B (%)",
        "Beyond the noise (%)",
    ]
    yield Table("Every interval", header, rows)
    for name, found in pair.intervals.items():
        if found is not None and name in ("stt", "qrst"):
            yield Picture(comparison_figure(found), f"The {INTERVALS[name].title} integrals, unrolled.")


def _named(comparison: Comparison) -> dict[str, Map]:
    return {
        f"A: {comparison.a.subject}": comparison.a,
        f"B: {comparison.b.subject}": comparison.b,
        PARTS["difference"]: comparison.difference,
    }


def _shows(pair: Pair) -> list[Show]:
    shows = [_beat(replace(pair, lock=lock)) for lock in LOCKS]
    for choice in (*INTEGRAL_MAPS, *TIME_MAPS):
        with suppress(AnalysisError):  # a wave that either beat lacks
            found = pair.compare(choice)
            title, detail, maps = found.a.title, measures_text(found), _named(found)
            if found.a.signed:
                shows.append(still(title, detail, maps))
            else:  # times and their difference cannot share a scale
                difference = dict([maps.popitem()])
                shows += [still(title, detail, maps), still(f"{title}: difference", detail, difference)]
    return shows


def _beat(pair: Pair) -> Show:
    onset_ms, (start, end) = limit_ms(pair.a, "qrs_onset"), shown_span_ms(pair.a)
    times_ms = onset_ms + FRAME_MS * np.arange(
        np.ceil((start - onset_ms) / FRAME_MS), (end - onset_ms) // FRAME_MS
    )
    in_b = pair.time_in_b(times_ms)
    times_ms = times_ms[(in_b >= 0) & (in_b <= pair.b.template.duration_ms)]
    frames = [pair.compare(MapChoice(kind="immediate", time_ms=time_ms)) for time_ms in times_ms]
    maps = [_named(frame) for frame in frames]
    return Show(
        title=f"Potentials, {LOCKS[pair.lock][0].lower()}{LOCKS[pair.lock][1:]}",
        panels=[
            Panel(name, [frame[name] for frame in maps], traced=name != PARTS["difference"])
            for name in maps[0]
        ],
        details=[
            f"{format_ms(time_ms - onset_ms)} ms from the QRS onset of A; "
            f"correlation {number(frame.correlation, digits=2)}"
            for time_ms, frame in zip(times_ms, frames, strict=True)
        ],
        times_ms=times_ms.tolist(),
        waves_ms=wave_spans_ms(pair.a),
    )


def _traces(pair: Pair) -> Iterator[Block]:
    figure = new_figure(height_in=4.0)
    rows = figure.subplots(2)
    for axes, name, study in zip(rows, "AB", (pair.a, pair.b), strict=True):
        draw_butterfly(axes, study, origin_ms=limit_ms(study, "qrs_onset"))
        tidy(axes, x="Time from QRS onset (ms)" * (name == "B"), y="Potential (µV)")
        axes.set_title(
            plain(f"{name}: {shortened(study.subject)}"), loc="left", size=TEXT_PT, weight="bold", pad=14
        )
    x, y = np.ravel([axes.get_xlim() for axes in rows]), np.ravel([axes.get_ylim() for axes in rows])
    for axes in rows:
        axes.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
    yield Picture(figure, "The good leads of each torso, on one scale and each against its own reference.")


def _measures(pair: Pair) -> Iterator[Block]:
    studies = pair.a, pair.b
    beat = {"heart_rate_bpm": ("Median rate", "/min")} | {
        key: (name, "ms") for key, name in DURATIONS.items()
    }
    yield _side_by_side("The beat", beat, [summary(study) for study in studies])
    yield from attempted(
        lambda: [_side_by_side("Vectors", BEAT_MEASURES, [vectors(study).measures for study in studies])]
    )
    found = [late_potentials(study) for study in studies]
    yield _side_by_side("Late potentials", LATE_POTENTIAL_MEASURES, [one.measures for one in found])
    for name, one in zip("AB", found, strict=True):
        yield Paragraph(f"{name}: {one.verdict}")


def _side_by_side(
    title: str, names: Mapping[str, tuple[str, str]], values: Sequence[Mapping[str, Any]]
) -> Table:
    rows = [[name, unit, *(one[key] for one in values)] for key, (name, unit) in names.items()]
    return Table(title, ["Measure", "Unit", "A", "B"], rows)


def _methods(pair: Pair) -> Iterator[Block]:
    qrs = pair.compare(MapChoice())
    text = (
        "Both layouts were registered to one standard torso, and the maps were compared on the "
        f"{qrs.area_cm2:.0f} cm² of its skin that both covered, weighted by area and with potentials "
        "referred to their mean over that skin. Each integral ran between the subject's own wave limits."
    )
    if qrs.noise_limit is not None:
        text += (
            " Standard errors came from the scatter between averages of disjoint sets of beats; a difference "
            f"was beyond the noise where it passed the {100 * CONFIDENCE:g} % limit of Student's t at "
            "that point, with no correction for the number of points."
        )
    yield Paragraph(text, quotable=True)
    yield from methods_blocks(pair.a, whose="A: ")
    yield from methods_blocks(pair.b, whose="B: ")
