import json
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest

import bspm
from bspm.analysis.live import recorder
from bspm.simulate.recording import simulate
from tests.amplifier import LAYOUT, RATE_HZ, actiview, encoded, simulated, steps_of, until


@contextmanager
def process(*arguments):
    command = [sys.executable, "-m", "bspm", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as started:
        try:
            yield started
        finally:
            started.kill()


@pytest.fixture
def replay(run_bspm, recording_file, tmp_path):
    def run(*options):
        source = "--replay", recording_file, "--layout", "cardiag80"
        ran = run_bspm("live", *source, "--no-window", "--json", "-o", tmp_path / "a.bspm", *options)
        assert ran.exit_code == 0, ran.stderr
        return json.loads(ran.stdout)

    return run


def test_a_replay_to_its_end_is_the_offline_study(replay, study, run_bspm):
    found = replay("--speed", 100)
    assert (found["stopped_because"], found["subject"]) == ("the file ended", "a (simulated)")
    np.testing.assert_array_equal(bspm.load(found["study"]).template.uv, study.template.uv)
    late = json.loads(run_bspm("late-potentials", found["study"], "--json").stdout)
    assert found["late_potentials"]["fqrs_ms"] == late["fqrs_ms"]


def test_it_stops_at_a_time_a_count_or_a_noise(replay):
    assert bspm.read(replay("--speed", 100, "--seconds", 12.5)["recording"]).n_samples == 12_500
    found = replay("--speed", 5, "--beats", 9, "--alignment", "fiducial")
    assert found["beats_averaged"] == 9
    assert found["recording"].endswith("a-2.bdf")
    assert bspm.load(found["study"]).settings.averaging.alignment == "fiducial"
    found = replay("--speed", 3, "--noise-uv", 8)
    assert found["stopped_because"] == "the noise fell to 8 µV"
    assert found["late_potentials"]["noise_uv"] <= 8


@pytest.mark.skipif(sys.platform == "win32", reason="sends signals")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_the_file_opens_after_a_kill_and_ctrl_c_saves_the_study(tmp_path, how):
    steps, path = steps_of(simulated().recording)[:, : 10 * RATE_HZ + 100], tmp_path / "a.bdf"
    with actiview(encoded(steps), hold=True) as address:
        options = "--rate-hz", RATE_HZ, "--layout", LAYOUT, "--no-window", "-o", tmp_path / "a.bspm"
        with process("live", "--actiview", address, *options) as live:
            until(lambda: path.exists() and path.stat().st_size >= 69 * 256 + 10 * RATE_HZ * 68 * 3)
            live.send_signal(getattr(signal, how))
            live.communicate(timeout=120)
    saved = bspm.read(path)
    assert saved.n_samples >= 10 * RATE_HZ
    np.testing.assert_array_equal(saved.read() * 32, steps[:, : saved.n_samples])
    assert (live.returncode == 0) == (tmp_path / "a.bspm").exists() == (how == "SIGINT")


def test_the_simulator_serves_what_it_would_save(run_bspm, tmp_path):
    options = "--layout", "frank7", "--seconds", 12, "--speed", 20
    with process("simulate", "--serve", "actiview:0", *options) as server:
        command = server.stderr.readline().partition("bspm ")[2].split()
        ran = run_bspm(*command, "--seconds", 12, "--no-window", "--json", "-o", tmp_path / "a.bspm")
        assert server.wait(60) == 0
    saved, sent = (
        bspm.read(json.loads(ran.stdout)["recording"]),
        simulate(bspm.read_layout("frank7"), seconds=12),
    )
    assert saved.simulated
    assert saved.labels == sent.recording.labels
    np.testing.assert_array_equal(saved.read() * 32, steps_of(sent.recording))


def test_a_recording_too_short_for_a_study_says_where_its_samples_are(run_bspm, tmp_path):
    np.save(tmp_path / "flat.npy", np.zeros((3, 2000)))
    source = "--replay", tmp_path / "flat.npy", "--rate-hz", 500, "--unit", "uV", "--speed", 100
    ran = run_bspm("live", *source, "--no-window", "-o", tmp_path / "a.bspm")
    assert ran.exit_code == 1
    assert f"The samples are in {tmp_path / 'a.bdf'}" in ran.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("", "Give one source"),
        ("--replay {file} --actiview {closed}", "Give one source"),
        ("--actiview 8888", "must be HOST:PORT"),
        ("--actiview {closed}", "does not answer (connection refused)"),
        ("--actiview {closed} --speed 2", "--speed does not apply to --actiview"),
        ("--replay {file} --step-nv 125", "--step-nv does not apply to --replay"),
        ("--replay {file} --layout activetwo64", "does not match the recording"),
        ("--replay {file} --beats 0", "must be at least 1"),
        ("--replay {file} -o {file}", "is an input"),
        ("--replay {file} -o a.bdf", "cannot be the study"),
    ],
)
def test_bad_input_gets_a_sentence_and_no_file(
    run_bspm, recording_file, tmp_path, monkeypatch, arguments, words
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(recorder, "_FIRST_TRIES_S", 0)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        names = {"file": recording_file, "closed": f"127.0.0.1:{closed.getsockname()[1]}"}
        ran = run_bspm("live", "--no-window", *(word.format(**names) for word in arguments.split()))
    assert ran.exit_code == 1
    assert words in ran.stderr
    assert not list(tmp_path.iterdir())


def test_serving_refuses_a_taken_port_and_an_unknown_kind(run_bspm):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        target = f"actiview:{taken.getsockname()[1]}"
        assert "is not free" in run_bspm("simulate", "--serve", target, "--seconds", 2).stderr
    assert "did you mean 'actiview'" in run_bspm("simulate", "--serve", "activew", "--seconds", 2).stderr
    assert "Give either -o FILE" in run_bspm("simulate").stderr
