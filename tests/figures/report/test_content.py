"""What reports say, before they are written."""

from dataclasses import replace

import pytest

import bspm
from bspm.cohort.map_set import map_set
from bspm.figures.report.cohort import cohort_report
from bspm.figures.report.content import Paragraph, Picture, Table
from bspm.figures.report.methods import methods
from bspm.figures.report.study import study_report
from tests.cohort.people import write_people
from tests.maps.known import dipole_study


def blocks(report, title):
    return next(section for section in report.sections if section.title == title).blocks()


def test_the_methods_tell_what_the_automatic_settings_came_to(study):
    text = methods(study)
    for fact in (
        "A simulated recording of 30 s in 83 leads, sampled at 1000 Hz",
        "Wilson's central terminal",
        "of the TP segment",
        "at 50 Hz",
        f"Of {len(study.beats)} beats, {study.beats.averaged.sum()} were selected",
        "80 torso electrodes at nominal positions",
    ):
        assert fact in text
    assert "by hand" not in text
    assert "filtered, with zero phase" not in text


def test_the_methods_follow_the_settings(study):
    settings = bspm.Settings().changed(
        study={"start_s": 2, "stop_s": 20},
        conditioning={"reference": "mean", "baseline": "none", "mains": "none"},
        filters={"savitzky_golay": True, "savitzky_golay_ms": 15},
        detection={"detector": "pan-tompkins"},
        averaging={"min_correlation": 0.9, "weighted": False},
        waves={"t_offset_share": 0.4},
        maps={"interpolation": "hermite"},
        late_potentials={"highpass_hz": 25},
        corrections={"limits_ms": {"qrs_offset": 420}, "excluded_beats": [int(study.beats.samples[6])]},
    )
    text = methods(bspm.analyze(study.recording, layout=study.layout, bad_leads=["7"], settings=settings))
    for fact in (
        "from 2 s to 20 s",
        "1 lead was marked as bad by hand; 1 was rebuilt",
        "the mean of the good electrodes",
        "The baseline was not corrected",
        "Savitzky-Golay smoothing (15 ms, order 3)",
        "Pan-Tompkins",
        "threshold of 0.9 ",
        "1 beat was excluded",
        "the QRS end, set by hand",
        "the T end at 40 %",
        "Hermite",
        "25–250 Hz",
    ):
        assert fact in text
    assert not any(word in text for word in ("Mains", "weights", "Wilson", "spline through"))


def test_a_single_beat_is_not_said_to_be_averaged():
    text = methods(dipole_study())
    assert text.startswith("A single beat")
    assert "averaged" not in text


def test_with_no_layout_the_maps_give_their_reason_and_the_rest_remains(study):
    report = study_report(replace(study, layout=None))
    (reason,) = blocks(report, "Maps")
    assert "--layout" in reason.text
    for title in ("Averaged beat", "Heart rate", "Quality"):
        assert any(isinstance(block, Picture) for block in blocks(report, title))
    assert "Maps were made" not in blocks(report, "Methods")[0].text


def test_limb_electrodes_alone_give_traces_and_no_map():
    report = study_report(dipole_study(bspm.read_layout("cardiag80").pick(["RA", "LA", "LL"])))
    assert "no electrodes on the torso" in blocks(report, "Maps")[0].text
    assert len(blocks(report, "Averaged beat")[0].figure.axes[0].collections[0].get_segments()) == 3


def test_a_labelled_subjects_file_name_stays_out(study):
    named = replace(
        study,
        source=replace(study.source, name="Jane Roe.bdf"),
        notes=("Jane Roe.bdf was cut short.",),
        settings=study.settings.changed(study={"subject": "S1"}, reading={"torso": "Jane Roe.stl"}),
    )
    report = study_report(named)
    said = [block for title in ("Quality", "Methods") for block in blocks(report, title)]
    assert "cut short" in repr(said)
    assert "Roe" not in repr(said) + report.subject


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-o report.docx", ".html, .pdf"),
        ("--map qrs -o report.html", "--map does not apply"),
        ("--layout a --layout b -o report.html", "A second --layout"),
    ],
)
def test_a_mistake_gets_one_sentence(run_bspm, recording_file, arguments, message):
    result = run_bspm("report", recording_file, *arguments.split())
    assert result.exit_code == 1
    assert message in result.stderr


def test_a_cohort_with_enough_subjects_has_departures_and_a_test(tmp_path):
    report = cohort_report(map_set(write_people(tmp_path, {"control": 10, "anterior-infarct": 4})))
    figure, clusters = blocks(report, "Group tests")
    assert "control against anterior-infarct" in figure.caption
    assert min(row[-1] for row in clusters.rows) < 0.05
    tables = [block for block in blocks(report, "Subjects") if isinstance(block, Table)]
    assert [len(table.rows) for table in tables] == [14, 14]
    intro, *departures = blocks(report, "Departure")
    peaks = {row[0]: row[tables[0].header.index("Peak departure (SD)")] for row in tables[0].rows[10:]}
    assert isinstance(intro, Paragraph)
    assert [picture.caption.split(",")[0] for picture in departures] == sorted(
        peaks, key=peaks.get, reverse=True
    )
