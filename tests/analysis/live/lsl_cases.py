"""Whole runs against real LSL outlets. `test_lsl.py` runs these, in a network of their own."""

import fcntl
import json
import os
import socket
import struct
import subprocess
import sys
import time

import numpy as np
import pylsl
import pytest

import bspm
from bspm.analysis.live import recorder
from bspm.analysis.live.run import LiveRun
from tests.amplifier import LAYOUT, RATE_HZ, difference_uv, simulated, until

GET_FLAGS, SET_FLAGS, UP = 0x8913, 0x8914, 1  # from linux/sockios.h and linux/if.h


@pytest.fixture(scope="module", autouse=True)
def loopback_alone():
    assert "LSLAPICFG" in os.environ
    with socket.socket() as handle:
        for _, name in socket.if_nameindex():
            flags = struct.unpack(
                "16sH22x", fcntl.ioctl(handle, GET_FLAGS, struct.pack("40s", name.encode()))
            )
            assert not flags[1] & UP, "run test_lsl.py, which makes the network"
        fcntl.ioctl(handle, SET_FLAGS, struct.pack("16sH22x", b"lo", UP))


@pytest.fixture
def start(tmp_path):
    runs = []

    def start_one(name, **live):
        settings, layout = bspm.Settings().changed(live=live), bspm.read_layout(LAYOUT)
        runs.append(LiveRun("lsl", name, tmp_path / "a.bspm", layout=layout, settings=settings))
        runs[-1].start()
        return runs[-1]

    yield start_one
    for run in runs:
        run.stop()
        run.wait()


def outlet_of(name, count, labels=None, unit=None):
    info = pylsl.StreamInfo(name, "EEG", count, RATE_HZ, "float32", "")
    if labels:
        info.set_channel_labels(labels)
    if unit:
        info.set_channel_units(unit)
    return pylsl.StreamOutlet(info)


def play(outlet, values, first_s, pause_s=0.0):
    rng, at = np.random.default_rng(0), 0
    while at < values.shape[1]:
        chunk = values[:, at : at + rng.integers(1, 200)]
        at += chunk.shape[1]
        outlet.push_chunk(np.ascontiguousarray(chunk.T, np.float32), first_s + at / RATE_HZ)
        time.sleep(pause_s)


def test_biosemis_stream_is_saved_within_a_step_and_the_averages_agree(start):
    recording = simulated().recording
    uv, triggers = recording.read(), np.zeros(recording.n_samples)
    triggers[700:705] = 12
    labels = ["Trig1", *(label.replace("EXG", "EX") for label in recording.labels)]
    outlet, run = outlet_of("Bio'Semi", 68, labels, "microvolts"), start("Bio'Semi")
    until(lambda: run.phase != "connecting")
    play(outlet, np.vstack([triggers, uv]), 100.0, pause_s=0.02)
    until(lambda: run.average and run.average.template.n_beats >= 38)
    live = run.average
    until(lambda: run.tape.n_samples == recording.n_samples)
    run.stop()
    run.wait()
    saved = bspm.read(run.tape.path)
    assert (saved.labels, len(saved.segments)) == (recording.labels, 1)
    assert np.abs(saved.read() - uv).max() <= 1 / 32
    assert [(event.sample, event.code) for event in saved.events] == [(700, 12)]
    assert difference_uv(live.template, bspm.analyze(saved, layout=simulated().layout).template) < 3


def test_a_gap_in_the_stamps_and_a_lost_outlet_are_breaks(start):
    mv = simulated().recording.read(0, 14 * RATE_HZ) / 1000
    outlet, run = outlet_of("g.USBamp", 67, unit="mV"), start("g.USBamp", stop_after_s=14)
    until(lambda: run.phase != "connecting")
    play(outlet, mv[:, :2000], 100.0)
    play(outlet, mv[:, 2000:4000], 105.0)
    until(lambda: run.tape.n_samples == 4000)
    del outlet
    until(lambda: run.dropped)
    outlet = outlet_of("g.USBamp", 67, unit="mV")
    until(lambda: not run.dropped)
    play(outlet, mv[:, 4000:], 200.0)
    run.wait()
    saved = run.study.recording
    assert [segment.start for segment in saved.segments] == [0, 2000, 4000]
    assert np.abs(saved.read() - 1000 * mv).max() <= 1 / 32


def test_a_wrong_name_gets_the_names_that_there_are(start, monkeypatch):
    monkeypatch.setattr(recorder, "_FIRST_TRIES_S", 0)
    outlet, run = outlet_of("BioSemi", 3), start("Biosemi")
    run.wait()
    assert "Biosemi was not found (streams seen: BioSemi)" in str(run.error)
    assert not outlet.have_consumers()


def test_the_simulator_serves_it(run_bspm, tmp_path):
    serve = ["simulate", "--serve", "lsl:demo", "--layout", "frank7", "--seconds", "60", "--speed", "10"]
    with subprocess.Popen(
        [sys.executable, "-m", "bspm", *serve], stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            command = server.stderr.readline().partition("bspm ")[2].split()
            ran = run_bspm(*command, "--seconds", 12, "--no-window", "--json", "-o", tmp_path / "a.bspm")
        finally:
            server.terminate()
    found = json.loads(ran.stdout)
    assert (found["subject"], found["layout"]) == ("a (simulated)", "frank7")
    assert found["beats_averaged"] >= 10
