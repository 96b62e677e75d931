from dataclasses import replace

import numpy as np
import pytest

from bspm.maps.choice import MapChoice
from bspm.maps.intervals import INTERVALS
from bspm.maps.pair import Pair
from bspm.maps.pair_summary import pair_notes, point_table
from bspm.model.errors import AnalysisError
from bspm.model.points import POINTS


def retimed(study, *, cut_ms=0, slower=1.0):
    """The same beat in a template that starts later, and at another pace."""
    template, waves = study.template, study.waves
    cut = round(cut_ms * template.rate_hz / 1000)
    template = replace(
        template,
        uv=template.uv[:, cut:],
        scatter_uv=template.scatter_uv[:, :, cut:],
        rate_hz=template.rate_hz / slower,
    )
    times = {
        f"{point}_ms": (waves.common(point) - cut_ms) * slower for point in POINTS if waves.common(point)
    }
    return replace(
        study,
        template=template,
        waves=replace(waves, per_lead_ms=(waves.per_lead_ms - cut_ms) * slower, **times),
    )


@pytest.mark.parametrize(
    "choice",
    [
        MapChoice(kind="immediate"),
        MapChoice(kind="immediate", time_ms=25, from_qrs=True),
        MapChoice(interval=(10, 50), from_qrs=True),
        MapChoice(interval=(400, 600)),
        MapChoice(kind="isochronic"),
    ],
)
def test_where_a_template_starts_does_not_matter(study, choice):
    assert Pair(study, retimed(study, cut_ms=37)).compare(choice).relative_difference < 1e-5


def test_stretching_matches_a_slower_beat_and_locking_does_not(study):
    slow, at_t = (
        retimed(study, cut_ms=20, slower=1.2),
        MapChoice(kind="immediate", time_ms=study.waves.t_peak_ms),
    )
    locked, stretched = Pair(study, slow), Pair(study, slow, lock="stretch")
    assert locked.time_in_b(study.waves.qrs_onset_ms + 100) == pytest.approx(slow.waves.qrs_onset_ms + 100)
    assert stretched.time_in_b(study.waves.t_peak_ms) == pytest.approx(slow.waves.t_peak_ms)
    assert stretched.compare(at_t).relative_difference < 1e-4 < 0.3 < locked.compare(at_t).relative_difference
    assert np.nanmin(stretched.course.correlation) > 0.9999
    assert stretched.intervals["qrs"].relative_difference == pytest.approx(0.2 / 1.2, abs=1e-4)


def test_a_limit_that_one_beat_lacks_or_has_out_of_order_is_passed_over(study):
    waves = replace(study.waves, p_onset_ms=None, p_offset_ms=study.waves.qrs_onset_ms + 5)
    pair = Pair(study, replace(study, waves=waves), lock="stretch")
    assert pair.time_in_b(study.template.times_ms) == pytest.approx(study.template.times_ms)
    assert [name for name in INTERVALS if pair.intervals[name] is None] == ["p"]


def test_the_course_agrees_with_the_maps_of_each_moment(study):
    pair = Pair(study, retimed(study, slower=1.3))
    course = pair.course
    index = np.nanargmax(course.rms_difference_uv)
    found = pair.compare(MapChoice(kind="immediate", time_ms=course.times_ms[index]))
    assert course.correlation[index] == pytest.approx(found.correlation, abs=1e-5)
    assert course.rms_difference_uv[index] == pytest.approx(found.rms_difference, rel=1e-5)
    assert course.rms_b_uv[index] == pytest.approx(found.rms_difference / found.relative_difference, rel=1e-5)


def test_a_time_outside_the_other_beat_is_refused_and_absent_from_the_course(study):
    pair = Pair(study, retimed(study, cut_ms=round(study.waves.p_peak_ms)))
    with pytest.raises(AnalysisError, match="does not reach the time that matches 5 ms"):
        pair.compare(MapChoice(kind="immediate", time_ms=5))
    assert np.isnan(pair.course.rms_b_uv[0])
    assert np.isfinite(pair.course.rms_b_uv[-1])


def test_a_study_without_a_layout_is_named(study):
    with pytest.raises(AnalysisError, match=r"subject.* has no electrode positions"):
        Pair(study, replace(study, layout=None))


def test_the_notes_say_what_else_differs(study):
    def notes(other):
        pair = Pair(study, other)
        return " ".join(pair_notes(pair, pair.intervals["qrs"]))

    assert "differ" not in notes(study)
    assert "no chest roles" in notes(replace(study, layout=replace(study.layout, nominal=False)))
    assert "[conditioning] settings differ" in notes(
        replace(study, settings=study.settings.changed(conditioning={"baseline": "none"}))
    )
    assert "noise is unknown" in notes(
        replace(study, template=replace(study.template, scatter_uv=study.template.scatter_uv[:0]))
    )


def test_the_table_of_points_gives_the_measures_again(study):
    found = Pair(study, retimed(study, slower=1.3)).intervals["stt"]
    header, rows = point_table(found)
    named = {name: np.array(column) for name, column in zip(header, zip(*rows, strict=True), strict=True)}
    assert named["a"] - named["b"] == pytest.approx(named["difference"])
    assert np.average(named["difference"] ** 2, weights=named["area_mm2"]) == pytest.approx(
        found.rms_difference**2
    )
