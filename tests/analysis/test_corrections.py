from dataclasses import replace

import numpy as np
import pytest

import bspm
from bspm.analysis import corrections
from bspm.analysis.pipeline import update
from bspm.model.errors import AnalysisError, InputError
from tests.beat_trains import analyse, train


@pytest.fixture(scope="module")
def mixed():
    uv, _ = train(30, 500, ectopic=(5, 12, 20))
    return analyse(uv + np.random.default_rng(0).normal(0, 4, uv.shape), 500)


def test_a_beat_is_removed_and_added_again(mixed):
    sample = int(mixed.beats.samples[16])
    fewer = update(mixed, corrections.remove_beat(mixed, 16))
    assert len(fewer.beats) == 29
    assert fewer.beats.rr_ms[16] > 1600
    again = update(fewer, corrections.add_beat(fewer, sample + 9))
    assert again.beats.places == pytest.approx(mixed.beats.places, abs=0.05)
    assert again.template.uv == pytest.approx(mixed.template.uv, abs=0.5)
    with pytest.raises(InputError, match="already"):
        corrections.add_beat(again, sample)


def test_beats_are_included_and_excluded(mixed):
    study = update(mixed, corrections.include_beat(mixed, 4, included=True))
    study = update(study, corrections.include_beat(study, 9, included=False))
    assert np.flatnonzero(study.beats.averaged != mixed.beats.averaged).tolist() == [4, 9]
    assert study.beats.reasons[9] == "excluded by hand"


def test_the_three_ways_of_averaging(mixed):
    like = update(mixed, corrections.average_like(mixed, 12))
    assert np.flatnonzero(like.beats.averaged).tolist() == [5, 12, 20]
    assert like.template.uv[2].min() < -1200
    exact = update(like, corrections.average_exactly(like, [2, 3, 6]))
    assert np.flatnonzero(exact.beats.averaged).tolist() == [2, 3, 6]
    back = update(exact, corrections.average_automatically(exact))
    assert np.array_equal(back.template.uv, mixed.template.uv)


def test_nothing_left_to_average_is_an_error(mixed):
    one = update(mixed, corrections.average_exactly(mixed, [2]))
    with pytest.raises(AnalysisError, match="include at least one"):
        update(one, corrections.include_beat(one, 2, included=False))


def test_a_limit_moves_without_the_recording_and_replays(study):
    label, onset_ms = study.template.labels[5], study.waves.qrs_onset_ms - 7
    alone = replace(study, recording=None, source=replace(study.source, path=None))
    moved = update(alone, corrections.move_limit(alone, "qrs_onset", onset_ms))
    moved = update(moved, corrections.move_limit(moved, "t_offset", 700, lead=label))
    assert moved.template is study.template
    assert moved.waves.qrs_onset_ms == onset_ms
    assert moved.waves.per_lead("t_offset")[5] == 700
    replayed = bspm.analyze(study.recording, layout=study.layout, settings=moved.settings)
    assert np.array_equal(replayed.template.uv, study.template.uv)
    assert np.array_equal(replayed.waves.per_lead_ms, moved.waves.per_lead_ms, equal_nan=True)


def test_limits_keep_their_order(study):
    waves = study.waves
    with pytest.raises(InputError, match="order"):
        update(study, corrections.move_limit(study, "qrs_onset", waves.qrs_offset_ms + 5))
    with pytest.raises(InputError, match="beat ends"):
        update(study, corrections.move_limit(study, "t_offset", 5000))
    later = update(study, corrections.move_limit(study, "qrs_offset", waves.t_onset_ms + 5)).waves
    assert later.t_onset_ms == later.qrs_offset_ms


def test_a_limb_electrode_marked_bad_can_be_marked_good_again(study, tmp_path):
    arm = study.layout.roles["RA"]
    bspm.save(update(study, corrections.mark_lead(study, arm, bad=True)), tmp_path / "a.bspm")
    without = bspm.load(tmp_path / "a.bspm")
    assert (without.applied.reference, dict(without.bad_leads)) == ("mean", {arm: "marked as bad"})
    again = update(without, corrections.mark_lead(without, arm, bad=False))
    assert np.array_equal(again.template.uv, study.template.uv)


def test_a_correction_to_the_beats_does_not_search_again(mixed, monkeypatch):
    update(mixed, corrections.remove_beat(mixed, 2))
    monkeypatch.setattr("bspm.analysis.pipeline.search", None)
    assert len(update(mixed, corrections.remove_beat(mixed, 3)).beats) == 29


def test_a_limit_stays_on_its_place_in_the_beat_when_the_template_starts_elsewhere(mixed):
    moved = update(mixed, corrections.move_limit(mixed, "t_offset", mixed.template.fiducial_ms + 333))
    shorter = update(moved, moved.settings.changed(averaging={"before_ms": 301}))
    assert shorter.template.fiducial_ms < moved.template.fiducial_ms - 50
    assert shorter.waves.t_offset_ms == pytest.approx(shorter.template.fiducial_ms + 333)
    assert bspm.analyze(mixed.recording, settings=shorter.settings).waves.t_offset_ms == (
        shorter.waves.t_offset_ms
    )


def test_a_limit_lapses_when_another_shape_is_averaged(mixed):
    moved = update(mixed, corrections.move_limit(mixed, "qrs_onset", mixed.waves.qrs_onset_ms - 5))
    assert corrections.average_like(moved, 2).corrections.limits_ms
    assert not corrections.average_like(moved, 12).corrections.limits_ms
    assert not corrections.average_exactly(moved, [5, 12]).corrections.limits_ms


def test_a_correction_that_names_nothing_says_so(mixed):
    study = update(mixed, mixed.settings.changed(corrections={"excluded_beats": [3]}))
    assert any("excluded_beats has no effect at sample 3" in note for note in study.notes)
    with pytest.raises(InputError, match="Unknown lead 'W'"):
        update(mixed, mixed.settings.changed(corrections={"lead_limits_ms": {"W": {"t_offset": 700}}}))


def test_a_beat_can_be_added_at_the_last_sample():
    study = analyse(train(6, 500)[0][:, :3000], 500)
    assert update(study, corrections.add_beat(study, 2999)).beats.reasons[-1] == "incomplete"
