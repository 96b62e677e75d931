"""Signal averaging, on beats whose true shape and times are known."""

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from tests.beat_trains import analyse, beat, error_uv, train


def jitter_ms(study, times_s):
    assert len(study.beats) == len(times_s)
    return 1000 * np.std(study.beats.times_s - times_s)


def muscle(shape, rate_hz, rms_uv):
    noise = sosfilt(butter(4, 300, fs=rate_hz, output="sos"), np.random.default_rng(1).normal(size=shape))
    return noise * rms_uv / noise.std()


@pytest.mark.parametrize("alignment", ["correlation", "fiducial"])
def test_jitter_under_mains(alignment):
    uv, times_s = train(100, 2000)
    uv += (
        340
        * np.sqrt(2)
        * np.sin(2 * np.pi * 50.03 * np.arange(uv.shape[1]) / 2000 + np.array([[0], [1], [2]]))
    )
    study = analyse(uv, 2000, averaging={"alignment": alignment})
    print(f"jitter {jitter_ms(study, times_s):.3f} ms")
    assert jitter_ms(study, times_s) < 0.5
    assert study.beats.averaged.all()
    assert error_uv(study, times_s).std() < 2


@pytest.mark.parametrize(("alignment", "limit_ms"), [("correlation", 0.5), ("fiducial", 1.3)])
def test_jitter_under_muscle_noise(alignment, limit_ms):
    uv, times_s = train(100, 2000)
    study = analyse(uv + muscle(uv.shape, 2000, 71), 2000, averaging={"alignment": alignment})
    print(f"jitter {jitter_ms(study, times_s):.3f} ms")
    assert jitter_ms(study, times_s) < limit_ms
    assert study.beats.averaged.mean() > 0.8


def test_400_beats_lower_white_noise_by_26_db_and_say_so():
    uv, times_s = train(400, 1000)
    study = analyse(uv + np.random.default_rng(1).normal(0, 20, uv.shape), 1000)
    left_uv = error_uv(study, times_s).std()
    print(f"noise lowered by {20 * np.log10(20 / left_uv):.1f} dB")
    assert study.template.n_beats == 400
    assert 20 * np.log10(20 / left_uv) == pytest.approx(26, abs=1)
    assert study.template.noise_uv == pytest.approx(left_uv, rel=0.2)


@pytest.mark.parametrize("rate_hz", [250, 500, 1000, 2048, 16384])
def test_a_clean_beat_comes_back_at_any_rate(rate_hz):
    uv, times_s = train(12, rate_hz)
    assert np.abs(error_uv(analyse(uv, rate_hz), times_s)).max() < (3 if rate_hz == 250 else 1)


def test_no_step_lengthens_the_qrs():
    uv, _ = train(40, 2000)
    t = np.arange(uv.shape[1]) / 2000
    template = analyse(uv + 5000 + 300 * np.sin(1.3 * t) + 100 * np.sin(2 * np.pi * 50 * t), 2000).template

    def width_ms(xyz):
        steep = np.flatnonzero(np.linalg.norm(np.diff(xyz, 2), axis=0) > 0.1)
        return (steep[-1] - steep[0]) / 2

    print(f"longer by {width_ms(template.uv) - width_ms(beat(template.times_ms - template.fiducial_ms))} ms")
    assert width_ms(template.uv) == pytest.approx(
        width_ms(beat(template.times_ms - template.fiducial_ms)), abs=2
    )


def test_sign_and_scale_pass_through():
    uv, _ = train(15, 500)
    uv += np.random.default_rng(1).normal(0, 5, uv.shape)
    assert analyse(-3 * uv, 500).template.uv == pytest.approx(-3 * analyse(uv, 500).template.uv, abs=1)


def test_an_artefact_in_one_lead_of_one_beat_is_weighed_down():
    uv, times_s = train(30, 500)
    uv += np.random.default_rng(1).normal(0, 5, uv.shape)
    uv[0, round((times_s[7] + 0.3) * 500) :][:40] += 90 * np.hanning(40) * 10
    plain = np.abs(error_uv(analyse(uv, 500, averaging={"weighted": False}), times_s)).max()
    assert plain > 25
    assert np.abs(error_uv(analyse(uv, 500), times_s)).max() < 5


def test_ectopics_and_their_neighbours_are_left_out():
    uv, times_s = train(30, 500, ectopic=(8, 20))
    beats = analyse(uv, 500).beats
    assert np.flatnonzero(~beats.averaged).tolist() == [7, 8, 9, 19, 20, 21]
    assert beats.reasons[7:10] == ("before an ectopic", "other shape", "after an ectopic")
    assert np.flatnonzero(beats.classes).tolist() == [8, 20]
    assert beats.times_s == pytest.approx(times_s, abs=0.04)


def test_a_bigeminy_averages_its_normal_beats():
    uv, _ = train(31, 500, ectopic=range(1, 31, 2))
    study = analyse(uv[:, 700:], 500)
    assert study.beats.averaged.tolist() == [False, True] * 15


def test_a_fast_heart_is_zeroed_before_the_qrs():
    assert analyse(train(20, 500)[0], 500).applied.baseline == "tp"
    assert analyse(train(20, 500, rr_s=0.5)[0], 500).applied.baseline == "pr"


def test_missing_samples_cost_their_beats_only():
    uv, times_s = train(30, 500)
    uv[1, round((times_s[10] + 0.2) * 500) :][:20] = np.nan
    study = analyse(uv, 500)
    assert study.beats.reasons[10] == "incomplete"
    assert np.isnan(study.beats.rr_ms[11])
    assert study.template.n_beats == 29
    assert np.abs(error_uv(study, times_s)).max() < 1


def test_no_beat_is_lost_or_doubled_where_the_search_changes_chunk(monkeypatch):
    monkeypatch.setattr("bspm.analysis.steps.search._CHUNK_S", 3.07)
    uv, times_s = train(90, 250)
    assert jitter_ms(analyse(uv, 250), times_s) < 0.1


def test_a_filter_acts_on_the_template():
    uv, times_s = train(20, 500)
    uv += np.random.default_rng(1).normal(0, 20, uv.shape)
    smooth = analyse(uv, 500, filters={"savitzky_golay": True})
    assert smooth.template.noise_uv.mean() < 0.6 * analyse(uv, 500).template.noise_uv.mean()
    assert jitter_ms(smooth, times_s) < 0.5
