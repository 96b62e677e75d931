"""What holds for every format, and the formats that need few tests."""

import re
import subprocess
import sys

import h5py
import numpy as np
import pytest
import wfdb

import bspm
from bspm.devices.wfdb_files import read_annotations
from bspm.model.errors import InputError, MissingOptionError
from tests.devices.samples import LABELS, dalhousie_text, ecgsim_bytes, edf_bytes, noted, signal

UV = signal()
GIVEN = {"rate_hz": 500, "unit": "uV"}


def test_every_public_recording_opens_or_gets_one_sentence(data):
    opened, answers = 0, {"rate_hz": 1000, "unit": "mV"}
    for path in sorted([*data.glob("formats/*/*"), *data.glob("torso/*/*")]):
        options = {}
        while True:
            try:
                recording = bspm.read(path, **options)
            except MissingOptionError as error:
                options[error.option] = answers[error.option]
                continue
            except InputError as error:
                assert re.fullmatch(re.escape(path.name) + r" [^\n]+\.", str(error))  # noqa: PT017
                assert (
                    path.suffix in (".pts", ".fac", ".tri", ".elec", ".txt", ".csv") or "edfann" in path.name
                )
            else:
                assert np.isfinite(recording.read()).all()
                opened += 1
            break
    assert opened >= 23


def test_dalhousie(data):
    recording = bspm.read(data / "torso/dalhousie/case0001.dat")
    sums = recording.read(578, 669)[3:].sum(axis=1) / 1000
    assert (sums.min(), sums.max()) == pytest.approx((-60.342, 28.397))
    assert (recording.labels[3 + sums.argmin()], recording.labels[3 + sums.argmax()]) == ("212", "196")
    assert recording.marks_ms["qrs_onset"] == 577.8


def test_dalhousie_marks_count_from_the_first_sample(saved):
    uv = signal(355, 12).round()
    recording = bspm.read(saved(dalhousie_text(uv)))
    assert np.array_equal(recording.read(), uv)
    assert (recording.one_beat, recording.reference, recording.marks_ms["p_onset"]) == (True, "wilson", 1)


def test_ecgsim_rows_are_named_after_their_electrodes(data):
    folder = data / "torso/nijmegen"
    electrodes = np.loadtxt(folder / "row_to_electrode.csv", int, delimiter=",", skiprows=1)[:, 1]
    assert bspm.read(folder / "BSM_(nijmegen_64).refECG").labels == tuple(map(str, electrodes))
    twelve = bspm.read(folder / "standard_12.refECG")
    leads = dict(zip(twelve.labels, twelve.read(), strict=True))
    np.testing.assert_allclose(leads["aVF"], leads["II"] - leads["I"] / 2, atol=2)


def test_unknown_ecgsim_rows_match_no_electrode_by_chance(saved):
    recording = bspm.read(saved(ecgsim_bytes(UV)))
    np.testing.assert_allclose(recording.read(), UV, atol=1e-3)
    assert recording.labels == ("row 1", "row 2", "row 3")


def test_grecorder(data):
    recording = bspm.read(data / "formats/gtec/noSignals_1ch_markers.hdf5")
    assert (recording.rate_hz, recording.n_samples, len(recording.events)) == (256, 79530, 66)
    assert recording.read(0, 1)[0, 0] == pytest.approx(-18970.404, abs=1e-3)
    assert (np.diff([event.sample for event in recording.events]) >= 0).all()


def test_grecorder_with_nameless_channels_and_unsorted_markers(tmp_path):
    channels = "".join(
        f"<ChannelProperties><ChannelName>{x}</ChannelName></ChannelProperties>" for x in ("V1", "", "")
    )
    task = f"<SamplingFrequency>1200</SamplingFrequency><ChannelProperties>{channels}</ChannelProperties>"
    with h5py.File(tmp_path / "a.hdf5", "w") as file:
        file["RawData/Samples"] = UV.T / 1000
        file["RawData/AcquisitionTaskDescription"] = [f"<Task>{task}</Task>".encode()]
        file["RawData/DAQDeviceDescription"] = [b"<Device><Unit>mV</Unit></Device>"]
        for field, values in {"Time": [90, 7], "TypeID": [3, 4], "Value": [1, 1]}.items():
            file[f"AsynchronData/{field}"] = values
    recording = bspm.read(tmp_path / "a.hdf5")
    assert (recording.labels, recording.rate_hz) == (("V1", "2", "3"), 1200)
    assert [(event.sample, event.code) for event in recording.events] == [(7, 4), (90, 3)]
    np.testing.assert_allclose(recording.read(), UV, atol=1e-9)


def test_xdf(data):
    recording = bspm.read(data / "formats/xdf/minimal.xdf", unit="uV")
    assert (recording.rate_hz, recording.n_samples) == (10, 9)
    assert recording.read(0, 2).T.tolist() == [[192, 255, 238], [12, 22, 32]]
    assert "Hello" in [event.text for event in recording.events]
    assert len(bspm.read(data / "formats/xdf/clock_resets.xdf", unit="uV").segments) == 2


@pytest.mark.parametrize("name", ["109", "109.hea", "109.dat"])
def test_wfdb_by_any_of_its_names(data, name):
    recording = bspm.read(data / "ecg/mitdb" / name)
    right = wfdb.rdrecord(str(data / "ecg/mitdb/109"), sampfrom=1001, sampto=2000)
    assert (recording.labels, recording.rate_hz) == (tuple(right.sig_name), 360)
    np.testing.assert_allclose(recording.read(1001, 2000), 1000 * right.p_signal.T)
    assert read_annotations(data / "ecg/mitdb" / name, "atr")[1].count("L") == 2492
    assert sum(event.text == "L" for event in recording.events) == 2492
    assert recording.events[0].text == "+ (N"


def test_wfdb_units_and_a_cut_signal_file(tmp_path):
    signals = {"p_signal": UV.T / [1000, 1, 1], "fmt": ["16"] * 3, "write_dir": str(tmp_path)}
    wfdb.wrsamp("rec", 500, ["mV", "uV", "mmHg"], list(LABELS), **signals)
    recording = bspm.read(tmp_path / "rec.hea")
    np.testing.assert_allclose(recording.read(), UV, atol=0.1)
    assert recording.auxiliary == {"A3"}
    (tmp_path / "rec.dat").write_bytes((tmp_path / "rec.dat").read_bytes()[:-100])
    with pytest.raises(InputError, match="whole copy"):
        bspm.read(tmp_path / "rec.hea")


@pytest.mark.parametrize("array", [UV, UV.T, np.asfortranarray(UV), UV.astype(">f8")])
def test_numpy(tmp_path, array):
    np.save(tmp_path / "file.npy", array)
    assert np.array_equal(bspm.read(tmp_path / "file.npy", **GIVEN).read(7, 300), UV[:, 7:300])
    assert np.array_equal(bspm.read(array, **GIVEN).read(), UV)


def test_a_pickled_array_is_refused(tmp_path):
    np.save(tmp_path / "file.npy", np.array([{}], object))
    with pytest.raises(InputError, match="plain array"):
        bspm.read(tmp_path / "file.npy", **GIVEN)


@pytest.mark.parametrize("sample_type", ["float32", "float64", "int16", "int32"])
def test_bare_binary(saved, sample_type):
    values = UV.astype(sample_type)
    path = saved(values.T.tobytes(), "receivedData.bin")
    with pytest.raises(MissingOptionError, match="n_channels"):
        bspm.read(path, **GIVEN)
    with pytest.raises(InputError, match="no whole number of samples"):
        bspm.read(path, n_channels=7, sample_type=sample_type, **GIVEN)
    assert np.array_equal(bspm.read(path, n_channels=3, sample_type=sample_type, **GIVEN).read(), values)


def test_map3d_frames(saved):
    paths = [saved("\n".join(map(str, UV[:, n])), f"run{n + 1:03}.pot") for n in range(12)]
    assert np.array_equal(bspm.read(paths[4], **GIVEN).read(), UV[:, :12])
    paths[6].unlink()
    with pytest.raises(InputError, match="Frame 7 is missing"):
        bspm.read(paths[4], **GIVEN)


def test_mne_raw():
    mne = pytest.importorskip("mne")
    info = mne.create_info([*LABELS, "STI"], 500, ["ecg"] * 3 + ["stim"])
    raw = mne.io.RawArray(np.vstack([UV * 1e-6, np.zeros(400)]), info, first_samp=250, verbose=False)
    raw.info["bads"] = ["A2"]
    raw.set_annotations(mne.Annotations([0.1], [0.2], ["BAD motion"]))
    recording = bspm.read(raw)
    np.testing.assert_allclose(recording.read(), UV, atol=1e-9)
    assert list(recording.bad_leads) == ["A2"]
    assert [(span.sample, span.n_samples) for span in recording.excluded] == [(50, 100)]


def test_labels_and_leads_and_the_options_that_open_it_again(saved):
    path = saved(edf_bytes(UV.astype(int)))
    recording = bspm.read(path, labels=["x", "y", "z"], leads=["y..z"], rate_hz=250)
    again = bspm.read(path, **recording.options)
    assert (again.labels, again.rate_hz) == (("y", "z"), 250)
    assert np.array_equal(again.read(), UV.astype(int)[1:])
    assert noted(again, "100 Hz was replaced")


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "is empty"), (b"%PDF-1.4", "a PDF"), (b"PK\3\4", "spreadsheet"), (bytes(range(256)), "not a rec")],
)
def test_a_file_of_another_kind(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        bspm.read(saved(content, "file.bdf"))


def test_wrong_names_get_the_nearest(saved):
    path = saved(edf_bytes(UV.astype(int)), "rest.bdf")
    with pytest.raises(InputError, match=r"did you mean rest\.bdf"):
        bspm.read(path.with_name("rest.bfd"))
    with pytest.raises(InputError, match="did you mean 'rate_hz'"):
        bspm.read(path, rate=500)
    with pytest.raises(InputError, match="is a folder"):
        bspm.read(path.parent)


def test_opening_a_bdf_loads_no_heavy_library(saved):
    code = "import sys, bspm; bspm.read(sys.argv[1]); print(*sys.modules)"
    path = saved(edf_bytes(UV.astype(int)))
    loaded = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True, check=True)
    assert not {"scipy.io", "wfdb", "pandas", "pyvista", "h5py"} & set(loaded.stdout.split())
