"""The live steps, fed a recording that grows: no threads and no clock."""

from dataclasses import replace

import numpy as np
import pytest

import bspm
from bspm.analysis.live.average import RunningAverage
from bspm.analysis.live.readings import Reading, beats_needed, goal_reached
from bspm.analysis.live.watch import BeatMarker, quality_now
from bspm.analysis.steps.channels import choose_channels
from bspm.model.recording import Segment
from bspm.model.settings.live import LiveSettings
from tests.amplifier import RATE_HZ, difference_uv, simulated

SETTINGS = bspm.Settings()


def so_far(recording, seconds):
    stop = round(seconds * recording.rate_hz)
    segments = [replace(s, stop=min(s.stop, stop)) for s in recording.segments if s.start < stop]
    return replace(recording, n_samples=stop, segments=tuple(segments))


def followed(recording, layout, settings=SETTINGS, every_s=1.3):
    """It ends long after its last fresh average, so that half of the beats have joined one by one."""
    running = RunningAverage(choose_channels(recording.labels, layout), settings)
    for seconds in np.arange(8, 31.9, every_s):
        running.update(so_far(recording, seconds))
    return running


def assert_as_offline(running, recording, layout):
    live = running.study
    offline = bspm.analyze(so_far(recording, 31.9), layout=layout, settings=running.settings)
    count = len(live.beats)
    assert count >= len(offline.beats) - 5
    apart = np.abs(live.beats.places - offline.beats.places[:count])
    assert apart[live.beats.averaged].max() < 0.001 * recording.rate_hz
    assert (live.beats.averaged != offline.beats.averaged[:count]).sum() <= 1
    assert live.bad_leads == offline.bad_leads
    assert difference_uv(live.template, offline.template) < 3


@pytest.mark.parametrize("alignment", ["correlation", "fiducial"])
def test_it_matches_the_offline_average(alignment):
    simulation = simulated(ectopics=0.08, faults=("noisy", "misplaced"))
    settings = SETTINGS.changed(averaging={"alignment": alignment})
    running = followed(simulation.recording, simulation.layout, settings)
    assert len(running.study.bad_leads) == 2
    assert_as_offline(running, simulation.recording, simulation.layout)


def test_it_matches_while_the_heart_rate_climbs():
    simulation = simulated(profile=((0, 60), (32, 110)))
    assert_as_offline(
        followed(simulation.recording, simulation.layout), simulation.recording, simulation.layout
    )


def test_no_beat_spans_a_break():
    simulation, at = simulated(), round(24.2 * RATE_HZ)
    uv = np.hstack([simulation.recording.read(0, at), simulation.recording.read(at + 200) + 5000])
    recording = bspm.Recording.from_array(uv, rate_hz=RATE_HZ, labels=simulation.recording.labels)
    recording = replace(recording, segments=(Segment(0, at, 0), Segment(at, uv.shape[1], at / RATE_HZ)))
    running = followed(recording, simulation.layout)
    assert np.isnan(running.study.beats.rr_ms).sum() == 2
    assert_as_offline(running, recording, simulation.layout)


def test_a_real_recording_matches_too(data):
    recording = bspm.read(next((data / "ecg" / "ptbdb").rglob("s0010_re.hea")))
    assert_as_offline(followed(recording, None), recording, None)


def test_the_average_stands_while_the_signal_is_gone_and_then_goes_on():
    simulation = simulated()
    uv = simulation.recording.read()
    uv[:, 17 * RATE_HZ : 34 * RATE_HZ] = uv[:, [17 * RATE_HZ]]
    recording = bspm.Recording.from_array(uv, rate_hz=RATE_HZ, labels=simulation.recording.labels)
    running = RunningAverage(choose_channels(recording.labels, simulation.layout), SETTINGS)
    for seconds in (16.9, 22, 28):
        running.update(so_far(recording, seconds))
    count = running.study.template.n_beats
    running.update(so_far(recording, 33.7))
    assert running.idle_s(so_far(recording, 33.7)) > 16
    assert running.study.template.n_beats == count
    running.update(recording)
    assert running.study.template.n_beats > count


def test_the_last_beat_is_shown_even_if_it_is_ectopic():
    simulation = simulated(ectopics=0.08, faults=("noisy", "misplaced"))
    truth, channels = simulation.truth, choose_channels(simulation.recording.labels, simulation.layout)
    ectopic = np.flatnonzero(truth.ectopic & (truth.times_s > 10))[0]
    running, likeness = RunningAverage(channels, SETTINGS), []
    for beat in (ectopic - 1, ectopic):
        recording = so_far(simulation.recording, truth.times_s[beat] + 0.7)
        running.update(recording)
        maps = [bspm.maps.integral(each, "qrs") for each in (running.last_beat(recording), running.study)]
        likeness.append(np.corrcoef(maps[0].values, maps[1].values)[0, 1])
    assert likeness[0] > 0.99
    assert likeness[1] < 0.9


def test_each_beat_is_marked_within_200_ms_of_signal():
    simulation = simulated(ectopics=0.08, faults=("noisy", "misplaced"))
    channels, true_s = (
        choose_channels(simulation.recording.labels, simulation.layout),
        simulation.truth.times_s,
    )
    looked, marker = (
        quality_now(so_far(simulation.recording, 4), channels, SETTINGS).survey,
        BeatMarker(channels),
    )
    for beat_s in true_s[(true_s > 4) & (true_s < 30)]:
        for after_s in (-0.05, 0, 0.05, 0.1, 0.15, 0.2):
            marker.update(so_far(simulation.recording, beat_s + after_s), looked, SETTINGS)
        assert marker.marks[-1] / RATE_HZ == pytest.approx(beat_s, abs=0.06)
    assert len(marker.marks) == (true_s < 30).sum()
    assert marker.heart_rate_bpm == pytest.approx(60 / np.diff(true_s[true_s < 30][-8:]).mean(), rel=0.02)


def test_a_loose_electrode_shows_within_two_seconds_and_clears_once_mended():
    simulation = simulated()
    uv, labels = simulation.recording.read(0, 20 * RATE_HZ), simulation.recording.labels
    uv[9, 6 * RATE_HZ : 12 * RATE_HZ] += np.random.default_rng(0).normal(0, 150, 6 * RATE_HZ)
    recording = bspm.Recording.from_array(uv, rate_hz=RATE_HZ, labels=labels)
    channels = choose_channels(labels, simulation.layout)
    seen = [quality_now(so_far(recording, seconds), channels, SETTINGS) for seconds in (6, 8, 16)]
    assert [dict(each.faults) for each in seen] == [{}, {"A10": "noisy"}, {}]
    assert seen[1].noise_uv[9] == pytest.approx(150, rel=0.2)
    np.testing.assert_allclose(seen[0].offset_uv, uv.mean(axis=1), atol=1000)


def test_one_lucky_dip_of_the_noise_does_not_stop_it():
    readings = [Reading(50 + n, uv, True, {}) for n, uv in enumerate([0.6, 0.4, 0.6, 0.5, 0.45, 0.5])]
    stops = [bool(goal_reached(readings[: n + 1], LiveSettings(stop_noise_uv=0.5))) for n in range(6)]
    assert stops == [False] * 5 + [True]
    assert not goal_reached(readings, LiveSettings())
    assert beats_needed([Reading(100, 1.0, True, {})], 0.5) == 400
