"""The report on a cohort."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import combinations

import numpy as np

from bspm.analysis.summary import summary
from bspm.cohort.basis import basis
from bspm.cohort.clusters import group_test
from bspm.cohort.departure import departure, every_group
from bspm.cohort.map_set import MapSet
from bspm.cohort.overview import COLUMNS, methods, overview
from bspm.cohort.similarity import similarity
from bspm.cohort.studies import measured
from bspm.figures import cohort_pages
from bspm.figures.report.content import Block, Paragraph, Picture, Player, Report, Section, Table, attempted
from bspm.figures.report.methods import methods as study_methods
from bspm.figures.report.player import Panel, Show, still
from bspm.figures.report.study import discreet
from bspm.geometry.standard import standard_layout
from bspm.maps.intervals import format_ms, limit_ms
from bspm.maps.potentials import immediate
from bspm.maps.standard import moved, skin_mean
from bspm.model.arrays import Floats
from bspm.model.errors import AnalysisError
from bspm.model.study import Study

MOST_DEPARTURES = 8  # figures; the table of subjects has every one
MOST_GROUPS = 6  # beside each other on torsos, and tested in pairs
QRS_TIMES_MS = np.arange(-20.0, 141.0, 2.0)  # from onset; beyond the QRS, heart rates pull the waves apart
_QUALITY = {
    "layout": "Layout",
    "beats_found": "Beats",
    "beats_averaged": "Averaged",
    "bad_leads": "Bad leads",
    "noise_uv": "Noise (µV)",
    "qrs_duration_ms": "QRS (ms)",
    "qt_ms": "QT (ms)",
}


def cohort_report(maps: MapSet) -> Report:
    cohort = maps.cohort
    facts = [("Subjects", str(len(cohort.members))), ("Groups", str(len(cohort.groups))), ("Map", maps.title)]
    facts += [("Controls", str(cohort.groups.get(cohort.controls, 0)))]
    sections = {
        "Group maps": _means,
        "Subjects": _subjects,
        "Departure": _departures,
        "Group tests": _tests,
        "Similarity": _similarity,
        "Basis": _basis,
        "Quality": _quality,
        "Methods": _methods,
    }
    return Report(
        "Cohort", maps.name, facts, [Section(title, partial(make, maps)) for title, make in sections.items()]
    )


def _means(maps: MapSet) -> Iterator[Block]:
    for note in maps.notes:
        yield Paragraph(note, note=True)
    groups = every_group(maps)
    yield Player(partial(_shows, maps))
    for first in range(0, len(groups), MOST_GROUPS):
        figure = cohort_pages.means_figure(maps, groups[first : first + MOST_GROUPS])
        yield Picture(figure, "The mean and the SD of each group, on the skin that all its members cover.")


def _shows(maps: MapSet) -> list[Show]:
    groups = {f"{one.group or 'All'} ({one.n_subjects})": one for one in every_group(maps)[:MOST_GROUPS]}
    means = {name: maps.as_map(one.mean, name) for name, one in groups.items()}
    spreads = {name: maps.as_map(one.sd, name, signed=False) for name, one in groups.items()}
    shows = [
        still(f"{maps.title}: mean", "Group means", means),
        still(f"{maps.title}: SD", "SD within each group", spreads),
    ]
    with suppress(AnalysisError):
        panels = [_mean_beat(maps, name, one.group) for name, one in groups.items()]
        details = [f"Group means, {format_ms(time_ms)} ms from QRS onset" for time_ms in QRS_TIMES_MS]
        shows.insert(
            0,
            Show(
                title="Potentials through the QRS",
                panels=panels,
                details=details,
                times_ms=QRS_TIMES_MS.tolist(),
            ),
        )
    with suppress(AnalysisError):
        for subject in _most_departing(maps):
            index = maps.as_map(departure(maps, subject).index, subject, unit="SD", signed=True)
            shows.append(
                still(f"Departure: {subject}", f"{maps.title}, in SDs of the controls", {subject: index})
            )
    return shows


def _mean_beat(maps: MapSet, name: str, group: str) -> Panel:
    rows = maps.rows_of(group)
    beats = [measured(maps.members[row], _standard_beat) for row in rows]
    if reason := next((beat for beat in beats if isinstance(beat, str)), None):
        raise AnalysisError(reason)
    values = np.array(beats, float)
    skin = np.isfinite(values).all(axis=(0, 1))
    means = np.where(skin, values - skin_mean(values, skin), np.nan).mean(axis=0)
    return Panel(name, [maps.as_map(mean, name, unit="µV", signed=True) for mean in means])


def _standard_beat(study: Study) -> Floats:
    """`QRS_TIMES_MS` x the standard points."""
    times_ms = limit_ms(study, "qrs_onset") + QRS_TIMES_MS
    if times_ms[0] < 0 or times_ms[-1] > study.template.duration_ms:
        raise AnalysisError(f"The beat of {study.subject} is too short to be shown with the others.")
    frames = [immediate(study, time_ms) for time_ms in times_ms]
    return moved(frames[0], np.array([frame.values for frame in frames]), standard_layout()).astype(
        np.float32
    )


def _subjects(maps: MapSet) -> Iterator[Block]:
    found = overview(maps)
    yield Picture(cohort_pages.overview_figure(maps, found), "Each subject's figures, by group.")
    departing = [column for column in COLUMNS if column.startswith(("area", "peak"))]
    others = [column for column in COLUMNS if column not in ("subject", "group", *departing)]
    for title, columns in (("Departure from the controls", ["group", *departing]), ("Patterns", others)):
        rows = [[subject[column] for column in ("subject", *columns)] for subject in found.subjects]
        yield Table(title, [COLUMNS[column] for column in ("subject", *columns)], rows)
    for column, reason in found.absent.items():
        yield Paragraph(f"{COLUMNS[column]}: {reason}", note=True)


def _most_departing(maps: MapSet) -> list[str]:
    patients = [member.subject for member in maps.members if member.group != maps.cohort.controls]
    return sorted(patients, key=lambda subject: -departure(maps, subject).peak.value)[:MOST_DEPARTURES]


def _departures(maps: MapSet) -> Iterator[Block]:
    subjects = _most_departing(maps)
    if not subjects:
        raise AnalysisError(
            "Departure needs controls, and subjects in another group: give the cohort groups."
        )
    yield Paragraph(
        f"Of the subjects who are not controls, the {len(subjects)} with the largest peak departure. "
        "The table above has every subject."
    )
    for subject in subjects:
        figure = cohort_pages.departure_figure(maps, departure(maps, subject))
        yield Picture(figure, f"{subject}, against the controls.")


def _tests(maps: MapSet) -> Iterator[Block]:
    groups = list(maps.cohort.groups)
    if len(groups) < 2:
        raise AnalysisError("A group test needs two groups: give the cohort groups.")
    if len(groups) > MOST_GROUPS:
        yield Paragraph(
            f"Only the first {MOST_GROUPS} groups are tested here; `bspm cohort` tests any two.", note=True
        )
    for pair in combinations(groups[:MOST_GROUPS], 2):
        yield from attempted(partial(_test, maps, *pair))


def _test(maps: MapSet, first: str, second: str) -> Iterator[Block]:
    found = group_test(maps, first, second)
    yield Picture(cohort_pages.group_test_figure(maps, found), f"{first} against {second}.")
    keys = {"peak_at": "Peak at", "area_percent": "Skin (%)", "peak_t": "Peak t", "p": "p"}
    if rows := [[cluster[key] for key in keys] for cluster in found.to_dict(maps)["clusters"]]:
        yield Table(f"Clusters, {first} against {second}", list(keys.values()), rows)


def _similarity(maps: MapSet) -> Iterator[Block]:
    yield Picture(
        cohort_pages.similarity_figure(maps, similarity(maps)), "The correlation of each two subjects' maps."
    )


def _basis(maps: MapSet) -> Iterator[Block]:
    yield Picture(
        cohort_pages.basis_figure(maps, basis(maps)), "The Karhunen-Loève basis of all the subjects' maps."
    )


def _quality(maps: MapSet) -> Iterator[Block]:
    rows = [[member.subject, *measured(member, _quality_row)] for member in maps.cohort.members]
    yield Table("The recordings", ["Subject", *_QUALITY.values()], rows)


def _quality_row(study: Study) -> list[object]:
    found = summary(discreet(study)) | {"bad_leads": len(study.bad_leads)}
    return [found[key] for key in _QUALITY]


def _methods(maps: MapSet) -> Iterator[Block]:
    first = maps.members[0]
    yield Paragraph(methods(maps), quotable=True)
    yield Paragraph(f"Each recording was analysed by itself. That of {first.subject} serves as the example:")
    yield Paragraph(measured(first, study_methods), quotable=True)
