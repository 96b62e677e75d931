from dataclasses import replace

import numpy as np
import pytest

import bspm
from bspm.dsp.filtered_p import filtered_p_wave
from bspm.dsp.fractal import attractor
from bspm.dsp.simson import Simson, simson
from bspm.dsp.verdict import verdict
from bspm.model.errors import AnalysisError, InputError
from bspm.model.settings.late_potentials import LatePotentialSettings as Settings
from tests.xyz_beats import ONSET_MS, beat, burst

LATE = ((80, 100), (50, 12))


def drawn(parts, *, noise_uv=0.3, rate_hz=1000.0):
    """A filtered QRS whose magnitude is exactly these (ms, µV)."""
    magnitude = np.concatenate([np.full(ms, float(uv)) for ms, uv in ((50, 0), *parts, (100, 0))])
    return Simson(
        filtered_uv=magnitude * np.array([[0.6], [0.8], [0]]),
        rate_hz=rate_hz,
        onset_ms=49.5,
        offset_ms=len(magnitude) - 100.5,
        split_ms=90,
        threshold_uv=1,
        noise_uv=noise_uv,
        noise_span_ms=(0, 40),
    )


@pytest.mark.parametrize("rate_hz", [1000, 1024, 2048, 8192])
def test_a_known_envelope_is_measured_at_any_rate(rate_hz):
    found = bspm.dsp.simson(beat(LATE, rate_hz=rate_hz), rate_hz)
    assert found.onset_ms == pytest.approx(ONSET_MS - 2, abs=1)  # the middle of a 5 ms window
    assert found.fqrs_ms == pytest.approx(130, abs=4)
    assert found.rms40_uv == pytest.approx(12, rel=0.1)
    assert found.las40_ms == pytest.approx(50, abs=4)
    assert found.noise_uv == pytest.approx(0.2 * np.sqrt(3 * 215 / 500), rel=0.3)  # 215 of 500 Hz pass


def test_the_filter_rings_inward_only():
    found = simson(beat(((90, 400),), noise_uv=0), 1000)
    outside = (found.times_ms < ONSET_MS - 1) | (found.times_ms > ONSET_MS + 91)
    assert found.magnitude_uv[outside].max() < 0.25
    assert found.fqrs_ms == pytest.approx(90 + 5, abs=1)


def test_rotation_offset_and_drift_change_nothing():
    uv = beat(LATE)
    rotation = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]
    first, second = simson(uv, 1000), simson(rotation @ uv + 30_000 + np.linspace(0, 300, 700), 1000)
    assert second.fqrs_ms == pytest.approx(first.fqrs_ms, abs=0.05)
    assert second.rms40_uv == pytest.approx(first.rms40_uv, rel=1e-3)


def test_parts_of_the_neighbouring_beats_do_no_harm():
    uv = np.hstack([beat(seed=1)[:, 220:], beat(LATE), beat(seed=2)[:, :270]])
    assert simson(uv, 1000).fqrs_ms == pytest.approx(130, abs=4)


@pytest.mark.parametrize("after_ms", [15, 30, 60, 100])
def test_a_lone_blip_does_not_move_the_end(after_ms):
    uv = beat()
    clean = simson(uv, 1000)
    uv[:, round(clean.offset_ms) + after_ms] += 15
    assert simson(uv, 1000).offset_ms == pytest.approx(clean.offset_ms, abs=3)


def test_a_late_potential_after_a_short_gap_counts():
    assert simson(beat(((80, 100), (20, 0), (40, 12))), 1000).fqrs_ms == pytest.approx(140, abs=4)


def test_a_late_potential_that_fills_a_short_beat_is_not_taken_for_noise():
    assert simson(beat(((70, 100), (80, 8)), length_ms=410), 1000).fqrs_ms == pytest.approx(150, abs=5)


def test_a_lull_in_uneven_noise_does_not_lengthen_the_qrs():
    uv, noise = beat(noise_uv=0.3), np.random.default_rng(3).normal(0, 0.6, (3, 700))
    noise[:, 400:460] = 0
    assert simson(uv + noise, 1000).fqrs_ms == pytest.approx(90, abs=5)


def test_fixed_windows_and_own_limits():
    uv = beat(LATE)
    assert simson(uv, 1000, settings=Settings(noise_windows="fixed")).fqrs_ms == pytest.approx(130, abs=4)
    moved = simson(uv, 1000, settings=Settings(qrs_offset_ms=270))
    assert moved.offset_ms == 270
    assert moved.rms40_uv > 80
    with pytest.raises(InputError, match="move or unset qrs_onset_ms"):
        simson(uv, 1000, settings=Settings(qrs_offset_ms=100))


def test_a_higher_high_pass_removes_a_slow_late_potential():
    times_ms = np.arange(700) - 280
    slow = 10 * np.exp(-(((times_ms - 40) / 22) ** 2)) * np.exp(2j * np.pi * 0.035 * times_ms)
    uv = beat(((80, 100),)) + np.array([slow.real, slow.imag, 0 * slow.real])
    durations = [simson(uv, 1000, settings=Settings(highpass_hz=hz)).fqrs_ms for hz in (25, 80)]
    assert durations[0] > 140
    assert durations[1] < 100


@pytest.mark.parametrize(
    ("uv", "error", "message"),
    [
        (beat().T, InputError, "transposing"),
        (beat()[:2], InputError, "3 x samples"),
        (beat() * np.nan, InputError, "not finite"),
        (np.tile(beat(), 20), InputError, "one averaged beat"),
        (np.zeros((3, 700)), AnalysisError, "flat"),
        (beat() / 1000, AnalysisError, "in µV"),
        (beat()[:, 205:], AnalysisError, "30 ms before"),
    ],
)
def test_bad_input_is_refused(uv, error, message):
    with pytest.raises(error, match=message):
        simson(uv, 1000)


def test_the_three_measures_of_a_drawn_magnitude():
    found = drawn(((70, 100), (30, 30), (20, 10)))
    assert found.fqrs_ms == 120
    assert found.rms40_uv == pytest.approx(np.sqrt((30**2 + 10**2) / 2))
    assert found.las40_ms == pytest.approx(50, abs=0.5)


@pytest.mark.parametrize(
    ("parts", "abnormal", "outcome"),
    [
        (((114, 100),), (), "negative"),
        (((115, 100),), ("fqrs_ms",), "negative"),
        (((60, 100), (3, 41), (37, 17)), ("rms40_uv",), "negative"),
        (((60, 100), (39, 30)), ("las40_ms",), "negative"),
        (((60, 100), (37, 30)), (), "negative"),
        (((60, 100), (40, 20.1)), ("las40_ms",), "negative"),
        (((60, 100), (40, 19.9)), ("rms40_uv", "las40_ms"), "positive"),
        (((76, 100), (39, 30)), ("fqrs_ms", "las40_ms"), "positive"),
        (((80, 100), (50, 10)), ("fqrs_ms", "rms40_uv", "las40_ms"), "positive"),
    ],
)
def test_the_verdict_on_each_side_of_its_limits(parts, abnormal, outcome):
    found = verdict(drawn(parts), Settings(), unfiltered_ms=95)
    assert (found.abnormal, found.outcome) == (abnormal, outcome)


@pytest.mark.parametrize(("parts", "outcome"), [(((90, 100),), "negative"), (LATE, "positive")])
def test_the_verdict_through_the_filter(parts, outcome):
    assert verdict(simson(beat(parts), 1000), Settings(), unfiltered_ms=90).outcome == outcome


@pytest.mark.parametrize(
    ("qrs", "settings", "unfiltered_ms", "reason"),
    [
        (drawn(LATE, noise_uv=0.71), Settings(), 95, "the noise is 0.71 µV"),
        (drawn(LATE), Settings(), 120, "bundle branch block"),
        (drawn(LATE, rate_hz=500), Settings(), 95, "500 Hz"),
        (drawn(LATE), Settings(highpass_hz=25), 95, "belong to 40-250 Hz"),
    ],
)
def test_the_verdict_is_withheld_with_its_reason(qrs, settings, unfiltered_ms, reason):
    found = verdict(qrs, settings, unfiltered_ms=unfiltered_ms)
    assert found.outcome == "withheld"
    assert reason in str(found)


def test_the_verdict_stands_at_the_limits_of_validity_and_with_own_limits_for_another_band():
    assert verdict(drawn(LATE, noise_uv=0.7), Settings(), unfiltered_ms=119.9).outcome == "positive"
    assert (
        verdict(drawn(LATE), Settings(highpass_hz=25, min_rms40_uv=25), unfiltered_ms=95).outcome
        == "positive"
    )


def test_a_straight_path_has_dimension_one_and_a_circle_its_own():
    straight = drawn(((60, 100), *((1, uv) for uv in np.linspace(100, 1, 50))))
    assert attractor(straight).dimension == pytest.approx(1)
    level, phase = drawn(((100, 20),)), 2 * np.pi * np.arange(250) / 20
    radius = 20 - 1e-9 * phase  # so that the path starts at the onset
    circle = attractor(
        replace(level, filtered_uv=radius * np.array([np.cos(phase), np.sin(phase), 0 * phase]))
    )
    chords = len(circle.times_ms) - 1
    assert circle.dimension == pytest.approx(np.log(chords * 40 * np.sin(np.pi / 20)) / np.log(40))


def test_the_filtered_p_wave_ends_with_its_late_potential_and_ignores_the_qrs():
    def measured(size_uv):
        p = burst(700, 60, size_uv=6, width_ms=80) + burst(700, 140, size_uv=size_uv, width_ms=25)
        return filtered_p_wave(beat() + p, 1000, p_ms=(60, 140), qrs_onset_ms=198, settings=Settings())

    assert measured(0).duration_ms == pytest.approx(80, abs=4)
    assert measured(3).duration_ms == pytest.approx(105, abs=4)
    assert measured(3).terminal_rms_uv(20) == pytest.approx(3 * np.sqrt(1.5), rel=0.3)
    with pytest.raises(AnalysisError, match="lost in the noise"):
        filtered_p_wave(beat(), 1000, p_ms=(60, 140), qrs_onset_ms=198, settings=Settings())
