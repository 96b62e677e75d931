"""Whole runs against a real TCP server."""

import ctypes
import sys

import numpy as np
import pytest

import bspm
from bspm.analysis.live import recorder, status
from bspm.analysis.live.run import LiveRun
from bspm.devices.bdf_stream import BdfWriter
from bspm.model.errors import OutputError
from tests.amplifier import (
    CMS_IN_RANGE,
    LAYOUT,
    RATE_HZ,
    actiview,
    difference_uv,
    encoded,
    simulated,
    steps_of,
    until,
)

BYTES_PER_S = 3 * 67 * RATE_HZ


@pytest.fixture
def start(tmp_path):
    runs = []

    def start_one(address, *, reading=None, **live):
        settings = bspm.Settings().changed(reading={"rate_hz": RATE_HZ} | (reading or {}), live=live)
        layout = bspm.read_layout(LAYOUT)
        runs.append(LiveRun("actiview", address, tmp_path / "a.bspm", layout=layout, settings=settings))
        runs[-1].start()
        return runs[-1]

    yield start_one
    for run in runs:
        run.stop()
        run.wait()


@pytest.fixture(scope="module")
def steps():
    return steps_of(simulated().recording)


def test_the_saved_samples_are_the_sent_ones_and_the_averages_agree(start, steps):
    flags = np.full(steps.shape[1], CMS_IN_RANGE | 1 << 23)
    flags[1000:1010] += 7
    with actiview(encoded(np.vstack([steps, flags])), bytes_per_s=8 * BYTES_PER_S, hold=True) as address:
        run = start(address)
        until(lambda: run.average and run.average.template.n_beats >= 38)
        live = run.average
        until(lambda: run.tape.n_samples == steps.shape[1])
        run.stop()
        run.wait()
    saved = bspm.read(run.tape.path)
    assert (run.error, saved.labels) == (None, simulated().recording.labels)
    np.testing.assert_array_equal(saved.read() * 32, steps)
    assert [(event.sample, event.code) for event in saved.events] == [(1000, 7)]
    offline = bspm.analyze(saved, layout=simulated().layout)
    assert difference_uv(live.template, offline.template) < 3
    np.testing.assert_array_equal(bspm.load(run.output).template.uv, offline.template.uv)


def test_a_dropped_connection_is_told_retried_and_kept_as_a_break(start, steps):
    first, second = steps[:, :4000], steps[:, 5000 : 5000 + 20 * RATE_HZ - 4000]
    with actiview(encoded(first) + b"\1\2\3\4", encoded(second), hold=True) as address:
        run = start(address, stop_after_s=20, step_nv=125)
        run.wait()
    saved = bspm.read(run.tape.path)
    np.testing.assert_array_equal(saved.read() * 8, np.hstack([first, second]))
    assert [segment.start for segment in saved.segments] == [0, 4000]
    assert "closed the connection at 7.8 s" in run.news[0]
    assert set(run.news) < set(run.study.notes)
    assert np.isnan(run.study.beats.rr_ms).sum() == 2


def test_silence_is_a_drop_and_what_came_before_is_a_study(start, steps, monkeypatch):
    monkeypatch.setattr(recorder, "_SILENT_S", 0.3)
    with actiview(encoded(steps[:, :6000]), hold=True) as address:
        run = start(address, retry_s=0)
        until(lambda: "fell silent: trying again" in status.trouble(run))
        run.wait()
    assert "did not come back" in run.ended_because
    assert run.study.source.n_samples == 6000


@pytest.mark.parametrize("stated", [66, 68, 134])
def test_a_wrong_channel_count_is_named_and_nothing_is_recorded(start, steps, tmp_path, stated):
    with actiview(encoded(steps[:, :RATE_HZ])) as address:
        run = start(address, reading={"n_channels": stated})
        run.wait()
    assert f"seems to send 67 channels, not {stated}" in str(run.error)
    assert not list(tmp_path.iterdir())


def test_another_count_after_a_drop_ends_the_recording_and_keeps_it(start, steps):
    with actiview(encoded(steps[:, :6000]), encoded(steps[:64, 6000:7000])) as address:
        run = start(address)
        run.wait()
    assert "now sends 64 channels in place of 67" in str(run.error)
    assert run.study.source.n_samples == 6000


def test_a_wrong_rate_is_noticed_by_the_pace(start, steps, monkeypatch):
    monkeypatch.setattr(recorder, "_PACE_AFTER_S", 1)
    with actiview(encoded(steps), bytes_per_s=BYTES_PER_S) as address:
        run = start(address, reading={"rate_hz": 2048})
        until(lambda: run.news)
        run.stop()
    assert "but the rate was taken as 2048 Hz" in run.news[0]


@pytest.mark.skipif(sys.platform != "linux", reason="calls the C library")
def test_neither_a_frozen_interpreter_nor_a_failed_analysis_loses_a_sample(start, steps, monkeypatch):
    monkeypatch.setattr("bspm.analysis.live.run.quality_now", lambda *_: 1 / 0)
    with actiview(encoded(steps), bytes_per_s=4 * BYTES_PER_S, hold=True) as address:
        run = start(address, stop_after_s=16)
        until(lambda: run.phase != "connecting")
        ctypes.PyDLL(None).sleep(1)  # holds Python's lock, as a long redraw would
        run.wait()
    assert "the recording goes on: ZeroDivisionError" in run.news[0]
    np.testing.assert_array_equal(run.study.recording.read() * 32, steps[:, : 16 * RATE_HZ])


def test_a_full_disk_stops_it_and_the_whole_records_are_a_study(start, steps, monkeypatch):
    append = BdfWriter._append

    def filling(writer, data):
        if writer.n_samples > 12 * RATE_HZ:
            raise OSError(28, "No space left on device")
        append(writer, data)

    monkeypatch.setattr(BdfWriter, "_append", filling)
    with actiview(encoded(steps)) as address:
        run = start(address)
        run.wait()
    assert isinstance(run.error, OutputError)
    assert run.study.source.n_samples == 12 * RATE_HZ
