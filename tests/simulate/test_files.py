import numpy as np
import pyedflib
import pytest

import bspm
from bspm.geometry.builtin import builtin_layout
from bspm.model.errors import CancelledError
from bspm.simulate.files import write_simulation
from bspm.simulate.recording import simulate


@pytest.fixture(scope="module")
def simulation():
    return simulate(builtin_layout("cardiag80"), seconds=4.3, rate_hz=512, ectopics=0.3, faults=["noisy"])


@pytest.mark.parametrize("suffix", [".bdf", ".csv", ".tsv", ".txt"])
def test_a_file_reads_back_as_it_was_simulated_and_says_that_it_was(simulation, tmp_path, suffix):
    write_simulation(simulation, tmp_path / f"heart{suffix}")
    recording = bspm.read(tmp_path / f"heart{suffix}")
    assert recording.simulated
    assert recording.labels == simulation.recording.labels
    assert recording.rate_hz == pytest.approx(512)
    np.testing.assert_allclose(recording.read(), simulation.recording.read(), atol=0.02)


def test_another_reader_agrees_on_the_bdf(simulation, tmp_path):
    write_simulation(simulation, tmp_path / "heart.bdf")
    with pyedflib.EdfReader(str(tmp_path / "heart.bdf")) as file:
        np.testing.assert_allclose(
            file.readSignal(7, n=2000), simulation.recording.read(0, 2000)[7], atol=0.02
        )


def test_the_truth_lies_beside_the_recording(simulation, tmp_path):
    assert write_simulation(simulation, tmp_path / "heart.bdf") == tmp_path / "heart.truth.npz"
    with np.load(tmp_path / "heart.truth.npz") as saved:
        np.testing.assert_array_equal(saved["times_s"], simulation.truth.times_s)
        np.testing.assert_array_equal(saved["beat_uv"], simulation.truth.beat_uv)
        assert tuple(saved["kinds"]) == simulation.truth.kinds
        assert dict(zip(saved["faulty"], saved["faults"], strict=True)) == simulation.truth.faulty
        assert saved["qrs_onset_ms"] == simulation.truth.limits_ms["qrs_onset"]
        assert saved["version"] == 1


def test_a_cancelled_simulation_leaves_no_file(simulation, tmp_path):
    def cancel(step, done):
        if done > 0.5:
            raise CancelledError

    with pytest.raises(CancelledError):
        write_simulation(simulation, tmp_path / "heart.bdf", progress=cancel)
    assert not list(tmp_path.iterdir())
