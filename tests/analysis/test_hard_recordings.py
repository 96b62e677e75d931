"""Recordings that go wrong as real ones do. Each gives the right beat, or says why not."""

from dataclasses import replace

import numpy as np
import pytest

import bspm
from bspm.analysis import corrections
from bspm.analysis.pipeline import update
from bspm.analysis.signals import average_of, single_beat
from bspm.analysis.summary import summary
from bspm.model.errors import AnalysisError
from bspm.simulate.recording import simulate
from tests.beat_trains import analyse, beat, error_uv, train


@pytest.fixture(scope="module")
def layout():
    return bspm.read_layout("activetwo64")


@pytest.fixture(scope="module")
def clean(layout):
    return simulate(layout, seconds=12, rate_hz=500).recording.read()


@pytest.fixture
def uv(clean):
    return clean.copy()


def analysed(uv, layout):
    return bspm.analyze(bspm.Recording.from_array(uv, rate_hz=500, labels=layout.labels), layout=layout)


def noted(study, words):
    return any(words in note for note in study.notes)


def test_a_clean_recording_gets_no_caution(uv, layout):
    assert analysed(uv, layout).notes == layout.notes


def test_a_dropout_of_all_leads_is_no_leads_fault(uv, layout):
    whole = analysed(uv, layout)
    uv[:, 2000:4000] = 0
    study = analysed(uv, layout)
    assert not study.bad_leads
    assert np.nanmax(study.beats.rr_ms) < 1200
    assert noted(study, "were left out")
    assert bspm.maps.integral(study, "qrs").values == pytest.approx(
        bspm.maps.integral(whole, "qrs").values, abs=2
    )


def test_a_third_of_the_electrodes_float(uv, layout):
    uv[:64:3] = 3000 * np.sin(2 * np.pi * np.arange(uv.shape[1]) / 10) + uv[:64:3] / 50
    assert set(analysed(uv, layout).bad_leads) == set(layout.labels[:64:3])


def test_bridged_electrodes_are_named(uv, layout):
    uv[20:22] = uv[20:22].mean(axis=0) + np.random.default_rng(0).normal(0, 1, (2, uv.shape[1]))
    assert noted(analysed(uv, layout), "A21, A22 has the same signal")


def test_swapped_arms_are_named(uv, layout):
    arms = layout.rows([layout.roles["RA"], layout.roles["LA"]])
    uv[arms] = uv[arms[::-1]]
    assert noted(analysed(uv, layout), "limb signal of EXG1, EXG2")


def test_an_absent_electrode_is_still_named_after_a_correction(uv, layout):
    recording = bspm.Recording.from_array(uv[1:], rate_hz=500, labels=layout.labels[1:])
    study = bspm.analyze(recording, layout=layout)
    assert noted(study, "not recorded: A1")
    assert update(study, corrections.include_beat(study, 3, included=False)).notes == study.notes


def test_an_array_in_volts_is_noted():
    assert noted(analyse(train(8, 500)[0] * 1e-6, 500), "samples are in µV")


def test_missing_values_in_a_lead_that_does_not_drive_detection():
    uv, times_s = train(12, 500)
    uv[1, round(times_s[5] * 500) + 30 :][:10] = np.nan
    study = analyse(uv, 500, detection={"leads": ["X"]})
    assert np.abs(error_uv(study, times_s)).max() < 1
    assert set(study.beats.reasons) <= {"", "incomplete"}
    assert noted(study, "s were left out")
    assert average_of(study, range(12)).n_beats == 11


@pytest.mark.parametrize(("spike_ms", "baseline"), [(-235, "tp"), (-56, "pr")])
def test_a_pacing_spike_stays_out_of_the_zero_and_the_mains(spike_ms, baseline):
    uv, times_s = train(12, 1000)
    uv += np.random.default_rng(0).normal(0, 3, uv.shape) + 20 * np.sin(np.pi * np.arange(uv.shape[1]) / 10)
    uv[:, np.rint(times_s * 1000 + spike_ms).astype(int)] += [[4000], [-3000], [2000]]
    study = analyse(uv, 1000, conditioning={"baseline": baseline})
    after = study.template.times_ms > study.template.fiducial_ms
    assert np.abs(error_uv(study, times_s)[:, after]).mean() < 2


def test_the_heart_rate_of_a_bigeminy_counts_every_beat():
    study = analyse(train(21, 500, ectopic=range(1, 21, 2))[0], 500)
    assert summary(study)["heart_rate_bpm"] == pytest.approx(60 / 0.9, abs=2)


def test_an_early_beat_is_not_zeroed_on_the_t_wave_before_it():
    uv, _ = train(20, 500, rr_s=0.75, ectopic=(9,))
    study = analyse(uv, 500)
    template = single_beat(study, 9).template
    start = study.beats.samples[9] - round(template.fiducial_ms / 2)
    assert np.abs((template.uv - uv[:, start : start + template.uv.shape[1]]).mean(axis=1)).max() < 5


def test_a_changing_rate_is_noted():
    slow, fast = train(10, 500, rr_s=1.2)[0], train(10, 500, rr_s=0.75)[0]
    assert noted(analyse(np.hstack([slow[:, :-250], fast[:, 350:]]), 500), "blurs the T wave")


def test_a_zero_that_is_not_the_usual_one_is_noted():
    uv, _ = train(12, 500, rr_s=0.5)
    assert noted(analyse(uv, 500), "just before the QRS")
    assert noted(analyse(uv, 500, conditioning={"baseline": "tp"}), "on the T wave")


def test_a_beat_that_is_cut_just_before_p_is_zeroed_there(study):
    start = round(study.waves.p_onset_ms) - 14
    cut = bspm.Recording.from_array(study.template.uv[:, start:], rate_hz=1000, labels=study.template.labels)
    again = bspm.analyze(replace(cut, one_beat=True), layout=study.layout)
    assert again.applied.baseline == "tp"
    assert (again.template.uv - study.template.uv[:, start:]).std() < 3


def test_a_beat_that_is_cut_inside_its_qrs_keeps_its_zero():
    uv = beat(np.arange(-8.0, 500))
    study = analyse(uv, 1000)
    assert study.template.uv == pytest.approx(uv, abs=0.01)
    assert noted(study, "recorded zero was kept")
    with pytest.raises(AnalysisError, match="no place to take as zero"):
        analyse(uv, 1000, conditioning={"baseline": "pr"})
    assert noted(analyse(beat(np.arange(-400.0, 12)), 1000), "ends inside its QRS")
