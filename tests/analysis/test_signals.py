import numpy as np
import pytest

from bspm.analysis.signals import average_of, conditioned, each_beat, rereferenced, single_beat
from bspm.model.errors import AnalysisError, InputError
from tests.beat_trains import analyse, train


def test_conditioning_gives_back_the_clean_signal():
    clean, _ = train(20, 500)
    t = np.arange(clean.shape[1]) / 500
    study = analyse(clean + 9000 + 200 * np.sin(0.5 * t) + 80 * np.sin(2 * np.pi * 60.02 * t), 500)
    assert study.applied.mains_hz == 60
    assert np.abs(conditioned(study, 1000, 8000) - clean[:, 1000:8000]).max() < 4


def test_a_sample_is_the_same_in_any_window(study):
    assert conditioned(study, 4321, 5000) == pytest.approx(
        conditioned(study, 0, 9000)[:, 4321:5000], abs=0.01
    )
    assert conditioned(study, study.source.n_samples - 5, 10**9).shape == (len(study.template.labels), 5)


def test_the_beats_average_to_the_template(study):
    averaged = np.flatnonzero(study.beats.averaged)
    assert (np.mean(list(each_beat(study, averaged)), axis=0) - study.template.uv).std() < 1
    assert (average_of(study, averaged).uv - study.template.uv).std() < 0.2
    assert average_of(study, averaged[:5], before_ms=200, after_ms=300).uv.shape[1] == 501


def test_a_single_beat_is_noisier_than_the_average(study):
    one = single_beat(study, 5)
    assert one.template.n_beats == 1
    assert np.median(one.template.noise_uv) > 2 * np.median(study.template.noise_uv)
    assert one.waves.qrs_onset_ms == pytest.approx(study.waves.qrs_onset_ms, abs=6)
    with pytest.raises(InputError, match="no beat 999"):
        single_beat(study, 999)


def test_a_beat_at_the_edge_is_incomplete():
    study = analyse(train(10, 500)[0][:, 420:], 500)
    assert np.isnan(next(each_beat(study, [0]))[:, 0]).all()
    with pytest.raises(AnalysisError, match="cut short"):
        single_beat(study, 0)


def test_the_reference_changes_and_changes_back(study):
    mean = rereferenced(study, "mean")
    assert np.abs(mean.template.uv[study.layout.mapped].mean(axis=0)).max() < 1e-6
    assert np.abs(conditioned(mean, 2000, 3000)[study.layout.mapped].mean(axis=0)).max() < 0.01
    assert rereferenced(mean, "wilson").template.uv == pytest.approx(study.template.uv, abs=1e-3)
