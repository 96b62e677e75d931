from dataclasses import replace

import numpy as np
import pytest

import bspm
from bspm.analysis.rate_templates import DROPPED, INCOMPLETE, OFF_RHYTHM, OUTLIER, drop_beat, rate_templates
from bspm.analysis.xyz_signal import XyzSignal, xyz_signal
from bspm.dsp.leads import FRANK
from bspm.geometry.builtin import builtin_layout
from bspm.model.errors import AnalysisError
from bspm.simulate.recording import simulate

FRANK7 = builtin_layout("frank7")


def analysed(layout=FRANK7, **options):
    simulation = simulate(layout, **{"rate_hz": 500} | options)
    return bspm.analyze(simulation.recording, layout=layout), simulation.truth


def changed(study, **values):
    return replace(study, settings=study.settings.changed(templates=values))


def true_beats(study, truth):
    return np.abs(study.beats.times_s[:, None] - truth.times_s).argmin(axis=1)


def qt_errors_ms(found, study, truth):
    qt_ms = truth.qt_ms[true_beats(study, truth)]
    return np.array(
        [level.template.qt_ms - qt_ms[level.beats[found.used[level.beats]]].mean() for level in found.levels]
    )


@pytest.fixture(scope="module")
def exercise():
    return analysed(rhythm="exercise", seconds=300, ectopics=0.03)


@pytest.fixture(scope="module")
def signal(exercise):
    return xyz_signal(exercise[0])


@pytest.fixture(scope="module")
def found(exercise, signal):
    return rate_templates(exercise[0], signal=signal)


def test_an_exercise_test_gives_back_its_qt_at_each_level(exercise, found):
    assert len(found.templates) == 18
    assert found.templates[0].qt_ms - found.templates[-1].qt_ms > 80
    assert np.abs(qt_errors_ms(found, *exercise)).max() <= 10


def test_no_ectopic_is_averaged_and_most_other_beats_are(exercise, found):
    ectopic = exercise[1].ectopic[true_beats(*exercise)]
    assert ectopic.sum() > 10
    assert not found.used[ectopic].any()
    assert found.used.mean() > 0.85
    assert {found.reasons[beat + 1] for beat in np.flatnonzero(ectopic[:-1])} == {OFF_RHYTHM}


def test_the_threshold_alone_finds_the_ectopics(exercise, signal):
    study, truth = exercise
    found = rate_templates(changed(study, rr_tolerance_percent=1000), signal=signal)
    assert (np.array(found.reasons)[truth.ectopic[true_beats(study, truth)]] == OUTLIER).all()
    assert found.differences_percent[found.used].max() <= 100


def test_a_template_is_the_true_beat_from_its_pr_segment():
    study, truth = analysed(rhythm="regular", bpm=70, seconds=40, breathing=0)
    (template,) = rate_templates(changed(study, levels=1)).templates
    shift_ms = 1000 * np.median(study.beats.times_s - truth.times_s)
    true_uv = np.array(
        [np.interp(template.times_ms + shift_ms, truth.around_ms, lead) for lead in FRANK @ truth.beat_uv]
    )
    assert (template.xyz_uv - true_uv).std(axis=1).max() < 4
    assert np.abs(template.xyz_uv[:, np.abs(template.times_ms - template.qrs_onset_ms + 12) < 4]).max() < 8
    assert template.bpm == pytest.approx(70, abs=0.1)


def test_the_cuts_follow_the_root_of_rr_unless_they_are_fixed(exercise, signal, found):
    for template in found.templates:
        wanted_ms = np.array([-280, 520]) * np.sqrt(60 / template.bpm)
        assert template.times_ms[[0, -1]] == pytest.approx(wanted_ms, abs=3)
    fixed = rate_templates(changed(exercise[0], before_ms=200, after_ms=300, scale_cuts=False), signal=signal)
    assert {tuple(template.times_ms[[0, -1]]) for template in fixed.templates} == {(-200, 300)}


def test_a_cut_through_the_t_wave_is_noted_and_leaves_qt_as_it_was(exercise, signal, found):
    short = rate_templates(changed(exercise[0], after_ms=250), signal=signal)
    assert not found.notes
    assert "clips the T wave" in short.notes[0]
    assert short.templates[0].qt_ms == pytest.approx(found.templates[0].qt_ms, abs=1)


def test_a_dropped_beat_leaves_its_template_and_can_be_restored(exercise, signal, found):
    study, beat = exercise[0], int(np.flatnonzero(found.used)[40])
    study = replace(study, settings=drop_beat(study, beat))
    without = rate_templates(study, signal=signal)
    assert [index for index, reason in enumerate(without.reasons) if reason == DROPPED] == [beat]
    assert without.level_of(beat).template.n_beats == found.level_of(beat).template.n_beats - 1
    assert drop_beat(study, beat, dropped=False) == exercise[0].settings


def test_a_level_without_beats_has_no_template_and_says_so(exercise, signal):
    found = rate_templates(changed(exercise[0], threshold_percent=1), signal=signal)
    assert found.templates == []
    assert "No beat is left in level 1, 2" in found.notes[0]
    assert found.to_dict()["levels"][0]["qt_ms"] is None


def test_a_beat_with_missing_samples_is_left_out(exercise, signal, found):
    study, beat, uv = exercise[0], int(np.flatnonzero(found.used)[40]), signal.uv.copy()
    uv[1, study.beats.samples[beat] + 50] = np.nan
    gapped = rate_templates(study, signal=replace(signal, uv=uv))
    assert gapped.reasons[beat] == INCOMPLETE
    assert all(np.isfinite(level.uncut.xyz_uv).all() for level in gapped.levels)


def test_beats_are_cut_between_samples_and_never_across_a_break():
    cubic = np.tile((np.arange(40.0) / 10) ** 3, (3, 1))
    uv = XyzSignal(uv=cubic, segment_edges=np.array([0, 20, 40]), source="").cut(
        np.array([10.25, 16.5]), np.arange(-3, 4)
    )
    np.testing.assert_allclose(uv[0, 2], ((10.25 + np.arange(-3, 4)) / 10) ** 3)
    assert np.isnan(uv[1, 0]).tolist() == [False] * 5 + [True] * 2


def test_played_templates_give_the_same_templates_again(found):
    slow, fast = found.templates[0], found.templates[-4]
    for wanted in (slow, fast):
        study, _ = analysed(templates=found.templates, rhythm="regular", bpm=wanted.bpm, seconds=20)
        (again,) = rate_templates(changed(study, levels=1)).templates
        assert again.qt_ms == pytest.approx(wanted.qt_ms, abs=5)
        assert np.ptp(again.xyz_uv, axis=1) == pytest.approx(np.ptp(wanted.xyz_uv, axis=1), rel=0.03)


def test_a_short_recording_gets_fewer_levels():
    found = rate_templates(analysed(seconds=25)[0])
    assert 1 < len(found.levels) < 5
    assert f"only {len(found.levels)} of the 18 levels" in found.notes[0]


def test_one_averaged_beat_is_refused(exercise):
    beat = bspm.Recording.from_array(exercise[1].beat_uv, rate_hz=500, labels=FRANK7.labels)
    with pytest.raises(AnalysisError, match="give a recording of many beats"):
        rate_templates(bspm.analyze(beat, layout=FRANK7))


@pytest.mark.parametrize("record", ["s0010_re", "s0031lre"])
def test_a_patient_at_rest_has_about_the_studys_qt_at_every_level(data, record):
    study = bspm.analyze(bspm.read(data / "ecg" / "ptbdb" / f"{record}.hea"))
    qt_ms = [template.qt_ms for template in rate_templates(study).templates]
    assert np.median(qt_ms) == pytest.approx(study.waves.t_offset_ms - study.waves.qrs_onset_ms, abs=20)
    assert np.std(qt_ms) < 8
