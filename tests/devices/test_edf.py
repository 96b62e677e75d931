import os
import tracemalloc

import numpy as np
import pyedflib
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bspm
from bspm.devices.bdf_stream import BdfWriter
from bspm.model.errors import InputError
from bspm.model.recording import Event, Segment
from tests.devices.samples import LABELS, edf_bytes, noted, signal

DIGITAL = signal().astype(int)
CMS, BATTERY, EPOCH, MK2 = 1 << 20, 1 << 22, 1 << 16, -(1 << 23)


def with_status(status):
    return edf_bytes(np.vstack([DIGITAL, status]), labels=(*LABELS, "Status"))


@pytest.fixture(scope="module", params=[True, False], ids=["bdf", "edf"])
def recording(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("edf") / "named.otherwise"
    path.write_bytes(edf_bytes(DIGITAL, bdf=request.param))
    return bspm.read(path)


@given(start=st.integers(0, 450), count=st.integers(0, 450), dtype=st.sampled_from([np.float32, np.float64]))
def test_any_window(recording, start, count, dtype):
    assert np.array_equal(
        recording.read(start, start + count, dtype=dtype), DIGITAL[:, start : start + count]
    )


def test_a_short_window_of_a_long_record(saved):
    digital = signal(3, 20_000).astype(int)
    recording = bspm.read(saved(edf_bytes(digital, per_record=10_000)))
    assert np.array_equal(recording.read(9990, 10_020), digital[:, 9990:10_020])


def test_the_scale_and_the_unit_come_from_the_header(saved):
    recording = bspm.read(saved(edf_bytes(DIGITAL, unit="mV", gain=0.5)))
    assert np.array_equal(recording.read(), DIGITAL * 500)
    assert noted(recording, "far too much for an ECG")


def test_the_extreme_values_keep_their_sign(saved):
    digital = np.tile([-(2**23), 2**23 - 1, -1, 0], (3, 25))
    assert np.array_equal(bspm.read(saved(edf_bytes(digital))).read(), digital)


def test_sensors_are_no_electrodes(saved):
    assert bspm.read(saved(edf_bytes(DIGITAL, labels=("EXG1", "Resp", "GSR1")))).auxiliary == {"Resp", "GSR1"}


def test_status_gives_triggers_breaks_and_excluded_spans(saved):
    status = np.full(400, CMS | MK2)
    status[:5] |= EPOCH
    status[50:60] |= 0x8007
    status[130:134] |= EPOCH
    status[200:220] &= ~CMS
    status[390:] |= BATTERY
    path = saved(with_status(status))
    recording = bspm.read(path)
    assert recording.labels == LABELS
    assert recording.events == (Event(50, "Trigger 32775", 10, 0x8007),)
    assert recording.segments == (Segment(0, 130, 0), Segment(130, 400, 1.3))
    assert recording.excluded == (Event(200, "CMS out of range", 20), Event(390, "Battery low", 10))
    assert all(noted(recording, words) for words in ("CMS out of range", "Battery low", "paused"))
    assert bspm.read(path, keep_flagged=True).excluded == ()


def test_annotations_follow_the_gaps(saved):
    notes = [b"+0\x14\x14\0", b"+1\x14\x14\0+1.5\x150.25\x14k\xc5\x99\xc3\xad\xc5\xbe\x14\0"]
    notes += [b"+7\x14\x14\0+4\x14in the gap\x14\0", b"+8\x14\x14\0+8.1\x14one\x14two\x14\0"]
    recording = bspm.read(saved(edf_bytes(DIGITAL, bdf=False, kind="EDF+D", notes=notes)))
    assert recording.segments == (Segment(0, 200, 0), Segment(200, 400, 7))
    assert recording.events == (
        Event(150, "kříž", 25),
        Event(200, "in the gap"),
        Event(310, "one"),
        Event(310, "two"),
    )


@pytest.mark.skipif(os.name == "nt", reason="the file is sparse")
def test_a_file_past_four_gigabytes(saved):
    per_record, n_records = 200_000, 2500
    digital = signal(3, per_record).astype(int)
    content = bytearray(edf_bytes(digital, per_record=per_record))
    content[236:244] = b"%-8d" % n_records
    path = saved(content[:1024])
    with path.open("r+b") as file:
        file.seek(1024 + (n_records - 1) * per_record * 9)
        file.write(content[1024:])
    assert path.stat().st_size > 2**32
    recording = bspm.read(path)
    assert recording.n_samples == n_records * per_record
    assert np.array_equal(recording.read(recording.n_samples - 100), digital[:, -100:])
    path.unlink()


@pytest.mark.parametrize(
    ("offset", "text", "cause"),
    [(252, b"9999", "9999 channels"), (256 + 3 * 216, b"99999999", "less than one record")],
)
def test_an_absurd_size_is_refused_before_anything_is_allocated(saved, offset, text, cause):
    content = bytearray(edf_bytes(DIGITAL))
    content[offset : offset + len(text)] = text
    path = saved(content)
    bspm.read(saved(edf_bytes(DIGITAL), "first.bdf"))  # so that imports are not counted
    tracemalloc.start()
    with pytest.raises(InputError, match=cause):
        bspm.read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6


def test_a_file_that_changes_or_goes_is_never_read_as_the_old_one(saved):
    path = saved(edf_bytes(DIGITAL))
    recording = bspm.read(path)
    saved(edf_bytes(-DIGITAL[:, :300]))
    with pytest.raises(InputError, match="has changed"):
        recording.read(0, 10)
    path.unlink()
    with pytest.raises(InputError, match="no longer"):
        recording.read(0, 10)


def test_the_stream_writer_is_read_by_pyedflib_and_keeps_its_length(tmp_path):
    uv, path = signal(3, 1234), tmp_path / "stream.bdf"
    with BdfWriter(path, LABELS, 500) as writer:
        for start in range(0, 1234, 77):
            writer.write(uv[:, start : start + 77])
    np.testing.assert_allclose(bspm.read(path).read(), uv, atol=1 / 64 + 1e-9)
    with pyedflib.EdfReader(str(path)) as theirs:
        np.testing.assert_allclose(theirs.readSignal(2)[:1234], uv[2], atol=1 / 64 + 1e-9)


def test_a_stream_opens_while_it_is_written(tmp_path):
    uv, path = signal(3, 1200), tmp_path / "stream.bdf"
    with BdfWriter(path, LABELS, 500) as writer:
        writer.write(uv)
        recording = bspm.read(path)
        writer.write(uv)
        np.testing.assert_allclose(recording.read(), uv[:, :1000], atol=0.02)
