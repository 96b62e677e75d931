"""Real BDF and EDF files, and the faults that users of other readers have met in them."""

import numpy as np
import pyedflib
import pytest

import bspm
from bspm.model.errors import InputError
from tests.devices.samples import noted

N_CHANNELS = 17  # of the base file, with Status
NO_SIGNALS = ("Status", "EDF Annotations")
UNITS_AT = 256 + N_CHANNELS * 96
DIGITAL_MAXIMA_AT = 256 + N_CHANNELS * 128


@pytest.fixture
def base(data):
    return bspm.read(data / "formats/bdf/Newtest17-256.bdf")


@pytest.fixture
def patched(base, saved):
    def read(offset, text):
        content = bytearray(base.path.read_bytes())
        content[offset : offset + len(text)] = text
        return bspm.read(saved(content, "patched.bdf"))

    return read


def test_the_base_file(base):
    assert (base.n_samples, base.rate_hz, base.notes) == (15360, 256, ())
    assert base.labels == tuple(f"A{n}" for n in range(1, 17))
    assert base.read(0, 1)[0, 0] == pytest.approx(-526.609, abs=5e-4)


@pytest.mark.parametrize("count", [b"-1      ", b"      -1", b"0       "])
def test_an_unknown_record_count(base, patched, count):
    recording = patched(236, count)
    assert np.array_equal(recording.read(), base.read())
    assert noted(recording, "60 records")


def test_a_cut_off_end(base, saved):
    recording = bspm.read(saved(base.path.read_bytes()[:-5000]))
    assert recording.n_samples == 15104
    assert np.array_equal(recording.read(), base.read(0, 15104))
    assert noted(recording, "cut short")


@pytest.mark.parametrize(
    ("offset", "text"),
    [
        (8, "Dvořák Šťastný".encode("cp1250")),
        (176, b"10:11:12"),
        (236, b"      60"),
        (UNITS_AT, "µV      ".encode("latin-1") * 16),
        (UNITS_AT, "µV     ".encode() * 16),
        (UNITS_AT, b"UV      " * 16),
    ],
)
def test_a_header_outside_the_standard_gives_the_same_samples(base, patched, offset, text):
    recording = patched(offset, text)
    assert np.array_equal(recording.read(), base.read())
    assert recording.notes == ()


def test_a_blank_unit(base, patched):
    recording = patched(UNITS_AT, b" " * 8 * 16)
    assert np.array_equal(recording.read(), base.read())
    assert noted(recording, "µV was assumed")
    assert not recording.auxiliary


def test_equal_digital_limits(base, patched):
    recording = patched(DIGITAL_MAXIMA_AT + 8, b"-8388608")
    assert recording.bad_leads == {"A2": "uncalibrated"}
    assert np.isnan(recording.read()[1]).all()
    assert np.array_equal(np.delete(recording.read(), 1, 0), np.delete(base.read(), 1, 0))


def test_a_read_past_the_end(base):
    assert np.array_equal(base.read(15350, 16000), base.read()[:, -10:])
    assert base.read(20000, 20010).shape == (16, 0)


def test_a_failed_open_leaves_an_open_recording_alone(base, saved):
    before = base.read()
    with pytest.raises(InputError):
        bspm.read(saved(base.path.read_bytes()[:300]))
    assert np.array_equal(base.read(), before)


def test_gaps(data):
    recording = bspm.read(data / "formats/edf/edfPlusD.edf")
    last = recording.segments[-1]
    assert len(recording.segments) == 6
    assert last.start_s + (last.stop - last.start) / recording.rate_hz == 20


def test_trigger_codes_are_never_scaled(data):
    recording = bspm.read(data / "formats/bdf/test_bdf_stim_channel.bdf")
    assert {event.code for event in recording.events} == {1, 2, 4}
    assert "Status" not in recording.labels
    assert not recording.excluded


@pytest.mark.parametrize(
    ("name", "left_out", "other_hz"),
    [("edf/test_uneven_samp.edf", "0.2Hz Blk", 12.8), ("bdf/test_generator.bdf", "square 13Hz", 800)],
)
def test_mixed_rates_are_never_read_as_one(data, name, left_out, other_hz):
    recording = bspm.read(data / "formats" / name)
    assert len(recording.labels) == 1
    assert noted(recording, left_out)
    other = bspm.read(data / "formats" / name, rate_hz=other_hz)
    assert other.labels[0].startswith(left_out)
    assert other.duration_s == pytest.approx(recording.duration_s)


def test_repeated_labels(data):
    assert len(set(bspm.read(data / "formats/edf/duplicate_channel_labels.edf").labels)) == 3


def test_no_signals(data):
    with pytest.raises(InputError, match="no signals"):
        bspm.read(data / "formats/edf/test_edfann.edf")


def test_cms_out_of_range(data):
    recording = bspm.read(data / "formats/bdf/MK2_speedmode4_CMS_not_in_range_battery_charged.bdf")
    assert recording.rate_hz == 2048
    assert [(s.text, s.n_samples) for s in recording.excluded] == [("CMS out of range", 6144)]
    assert noted(recording, "CMS out of range")


def test_a_channel_of_times_is_no_electrode(data):
    assert bspm.read(data / "formats/edf/gtec_ssvep_subject_1_training_1.EDF").auxiliary == {"1"}


def test_samples_and_annotations_agree_with_pyedflib(data):
    compared = 0
    for path in sorted((data / "formats").glob("?df/*.[bBeE]*")):
        try:
            theirs = pyedflib.EdfReader(str(path))
        except OSError:
            continue
        with theirs:
            labels, rates = theirs.getSignalLabels(), theirs.getSampleFrequencies()
            for rate_hz in set(rates):
                rows = [
                    n for n, label in enumerate(labels) if rates[n] == rate_hz and label not in NO_SIGNALS
                ]
                ours = bspm.read(path, rate_hz=rate_hz)
                scales = [[{"mV": 1e3, "V": 1e6}.get(theirs.getPhysicalDimension(n), 1)] for n in rows]
                right = np.array([theirs.readSignal(n) for n in rows]) * scales
                np.testing.assert_allclose(ours.read(), right, rtol=1e-9, atol=1e-6, err_msg=path.name)
                texts = [event.text for event in ours.events if event.code is None]
                assert sorted(texts) == sorted(theirs.readAnnotations()[2])
            compared += bool(labels)
    assert compared >= 9
