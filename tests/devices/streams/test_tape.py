import numpy as np

import bspm
from bspm.devices.streams.stream import Block, Description
from bspm.devices.streams.tape import Tape
from tests.amplifier import CMS_IN_RANGE

STREAM = Description(labels=("a", "b"), rate_hz=100.0, step_uv=1 / 32)


def test_any_window_reads_the_same_from_memory_and_from_the_file(tmp_path):
    rng, tape, at = np.random.default_rng(0), Tape(tmp_path / "a.bdf", STREAM), 0
    uv = rng.integers(-8_000_000, 8_000_000, (2, 9000)) / 32
    while at < uv.shape[1]:
        size = int(rng.choice([1, 37, 250, 2500]))
        tape.append(Block(uv[:, at : at + size]))
        at = min(at + size, uv.shape[1])
        start = int(rng.integers(at))
        np.testing.assert_array_equal(tape.recording().read(start), uv[:, start:at])
    tape.close()
    np.testing.assert_array_equal(tape.recording().read(), uv)
    np.testing.assert_array_equal(bspm.read(tape.path).read(), uv)


def test_breaks_and_flags_are_those_that_the_file_shows(tmp_path):
    tape, holed = Tape(tmp_path / "a.bdf", STREAM), np.ones((2, 50))
    holed[:, 10:20], holed[0, 30] = np.nan, np.nan
    tape.mark_break()  # before the first sample it is none
    tape.append(Block(np.ones((2, 130))))
    tape.append(Block(holed, after_break=True))
    tape.append(Block(np.ones((2, 40)), np.repeat([1 << 23, CMS_IN_RANGE], 20)))
    tape.close()
    live, saved = tape.recording(), bspm.read(tape.path)
    assert [segment.start for segment in live.segments] == [0, 130, 140]
    assert [(span.sample, span.n_samples) for span in live.excluded] == [(170, 20)]
    assert (live.segments, live.excluded) == (saved.segments, saved.excluded)
    assert tape.notes[-1].endswith("stored at that limit: a.")


def test_an_older_recording_is_never_replaced_and_an_empty_one_is_not_left(tmp_path):
    (tmp_path / "a.bdf").write_bytes(b"older")
    tape = Tape(tmp_path / "a.bdf", STREAM)
    assert tape.path.name == "a-2.bdf"
    tape.close()
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("a.bdf", b"older")]
