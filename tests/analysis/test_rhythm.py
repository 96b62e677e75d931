from dataclasses import replace

import numpy as np
import pytest

from bspm.analysis.corrections import add_beat, remove_beat
from bspm.analysis.pipeline import update
from bspm.analysis.rhythm import rhythm
from bspm.dsp.rr_artefacts import ECTOPIC
from tests.analysis.alternating import alternating, simulation


def with_settings(study, **values):
    return replace(study, settings=study.settings.changed(rhythm=values))


def test_the_ectopics_are_found_and_kept_out_of_the_variability():
    study, truth = alternating(), simulation().truth
    found = rhythm(study)
    assert truth.ectopic.any()
    assert found.times_s[found.classes == ECTOPIC] == pytest.approx(truth.times_s[truth.ectopic], abs=0.06)
    normal_ms = 1000 * np.diff(truth.times_s)[~truth.ectopic[1:] & ~truth.ectopic[:-1]]
    assert found.to_dict()["sdnn_ms"] == pytest.approx(normal_ms.std(ddof=1), rel=0.03)
    uncorrected = rhythm(with_settings(study, correct_artefacts=False))
    assert uncorrected.to_dict()["sdnn_ms"] > 1.5 * normal_ms.std()
    assert "uncorrected" in uncorrected.remarks()[-1]


def test_a_missed_and_an_extra_beat_change_neither_rate_nor_variability():
    study = alternating("standard10", ectopics=0)
    spoilt = update(study, remove_beat(study, 60))
    spoilt = update(spoilt, add_beat(spoilt, int(study.beats.samples[20:22].mean())))
    clean, found = rhythm(study).to_dict(), rhythm(spoilt).to_dict()
    assert (found["missed_beats"], found["extra_beats"]) == (1, 1)
    assert found["heart_rate_bpm"] == pytest.approx(clean["heart_rate_bpm"], rel=1e-3)
    assert found["rmssd_ms"] == pytest.approx(clean["rmssd_ms"], rel=0.05)


def test_a_second_shape_that_is_alike_and_on_time_is_normal():
    study = alternating("standard10", ectopics=0)
    turned = np.arange(len(study.beats)) > 70

    def ectopics(correlation):
        beats = replace(study.beats, classes=1 * turned, correlations=np.where(turned, correlation, 1))
        return rhythm(replace(study, beats=beats)).to_dict()["ectopic_beats"]

    assert (ectopics(0.9), ectopics(0.5)) == (0, turned.sum())


def test_what_cannot_be_measured_is_absent_with_its_reason():
    found = rhythm(alternating()).to_dict()
    assert found["lf_ms2"] is None
    assert "needs 120 s" in found["absent"]["lf_ms2"]
    assert found["hf_ms2"] > 0
    strict = rhythm(with_settings(alternating(), max_corrected_percent=0.1)).to_dict()
    assert strict["sdnn_ms"] is None
    assert "are artefacts" in strict["absent"]["sdnn_ms"]
