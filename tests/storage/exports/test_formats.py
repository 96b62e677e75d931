"""Each format is read back by another library, and by our own reader."""

import signal as signals
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import pyvista
import wfdb
from scipy.io import loadmat
from vtkmodules.vtkIOHDF import vtkHDFReader

import bspm
from bspm.geometry.surface import nearest
from bspm.model.errors import InputError, OutputError
from bspm.model.recording import Event, Segment
from bspm.storage.exports.content import BeatMark, Export
from bspm.storage.exports.formats import EXPORTS, write_export
from tests.devices.samples import LABELS, signal

UV = signal(3, 1234)
LONG = "Pacient se pohnul, elektroda číslo 12 se uvolnila a byla znovu přilepena. " * 4 + "Konec"
EVENTS = (
    Event(0, "first"),
    Event(3, LONG, 40),
    *(Event(10 + n, f"mark {n}") for n in range(300)),
    Event(1233, "Trigger 7", code=7),
)
EXPORT = Export(
    recording=replace(
        bspm.Recording.from_array(UV, rate_hz=500, labels=LABELS),
        events=EVENTS,
        segments=(Segment(0, 700, 0), Segment(700, 1234, 9.5)),
        excluded=(Event(800, "Battery low", 50),),
        bad_leads={"A2": "flat"},
        simulated=True,
    ),
    subject="P 07",
    beats=(BeatMark(400, True, ""), BeatMark(900, False, "other shape")),
)
STEP_UV = {".bdf": 1e-3, ".edf": 0.04, ".hea": 1 / 64 + 1e-9, ".mat": 1e-9, ".csv": 1e-9}


def written(folder, suffix, export=EXPORT):
    write_export(export, folder / f"out{suffix}")
    return folder / f"out{suffix}"


def of_array(uv, rate_hz=500, labels=None):
    return Export(recording=bspm.Recording.from_array(uv, rate_hz=rate_hz, labels=labels))


@pytest.fixture(scope="module")
def on_torso():
    """A field that rises with height and swells with time."""
    layout = bspm.read_layout("cardiag80")
    uv = layout.xyz_mm[:, 2:] * np.arange(1, 5)
    recording = bspm.Recording.from_array(uv[::-1], rate_hz=500, labels=layout.labels[::-1])
    marked = replace(recording, marks_ms={"qrs_onset": 2.0, "q_peak": 3.0}, bad_leads={"7": "flat"})
    return Export(recording=marked, layout=layout)


@pytest.mark.parametrize("suffix", [".bdf", ".edf", ".hea", ".mat"])
def test_nothing_is_lost_on_the_way_back(tmp_path, suffix):
    back = bspm.read(written(tmp_path, suffix))
    assert (back.labels, back.rate_hz, back.simulated, back.notes) == (LABELS, 500, True, ())
    np.testing.assert_allclose(back.read(), UV, rtol=0, atol=STEP_UV[suffix])
    assert (back.segments, back.excluded) == (EXPORT.recording.segments, EXPORT.recording.excluded)
    assert back.bad_leads == {"A2": "flat"}
    extra = {Event(400, "Beat"), Event(900, "Beat, left out: other shape")}
    assert set(back.events) == set(EVENTS) | extra


@pytest.mark.parametrize("suffix", [".bdf", ".edf"])
def test_mne_reads_the_samples_and_every_annotation(tmp_path, suffix):
    raw = pytest.importorskip("mne").io.read_raw(written(tmp_path, suffix), verbose="error")
    assert (raw.ch_names, raw.info["sfreq"]) == (list(LABELS), 500)
    np.testing.assert_allclose(raw.get_data()[:, :1234] * 1e6, UV, rtol=0, atol=STEP_UV[suffix])
    onsets = dict(zip(raw.annotations.description, raw.annotations.onset, strict=True))
    assert [onsets[f"mark {n}"] for n in range(300)] == pytest.approx((10 + np.arange(300)) / 500)


def test_a_long_text_is_whole_however_its_pieces_are_spread_over_records(tmp_path):
    recording = bspm.Recording.from_array(signal(2, 2000), rate_hz=500)
    events = (Event(5, LONG), Event(5, LONG[::-1]))
    assert (
        bspm.read(written(tmp_path, ".bdf", Export(recording=replace(recording, events=events)))).events
        == events
    )


@pytest.mark.parametrize(("rate_hz", "n_samples"), [(2048, 1500), (360, 30), (12.8, 130), (16384, 20_000)])
def test_any_rate_and_length_as_bdf(tmp_path, rate_hz, n_samples):
    back = bspm.read(written(tmp_path, ".bdf", of_array(signal(2, n_samples), rate_hz)))
    assert back.rate_hz == rate_hz
    np.testing.assert_allclose(back.read(), signal(2, n_samples), atol=1e-3)


def test_what_edf_changes_is_said(tmp_path):
    uv = UV * [[1], [100], [1]]
    uv[0, 5] = np.nan
    labels = ["Hrudní elektroda číslo 1", "Hrudní elektroda číslo 2", "Status"]
    notes = " ".join(write_export(of_array(uv, labels=labels), tmp_path / "a.edf"))
    assert bspm.read(tmp_path / "a.edf").labels == ("Hrudni elektroda", "Hrudni elek~1", "Status~1")
    assert all(words in notes for words in ("no missing value", "BDF+ is finer", "as Status~1"))


def test_wfdb_reads_the_samples_and_the_beats(tmp_path):
    record = str(written(tmp_path, ".hea").with_suffix(""))
    theirs, stored = wfdb.rdrecord(record), wfdb.rdrecord(record, physical=False)
    np.testing.assert_allclose(theirs.p_signal.T * 1000, UV, atol=STEP_UV[".hea"])
    assert np.array_equal(np.mod(stored.checksum, 65536), stored.calc_checksum())
    marks = wfdb.rdann(record, "qrs")
    assert [m for m in zip(marks.sample, marks.symbol, strict=True) if m[1] not in '"='] == [
        (400, "N"),
        (900, "Q"),
    ]


def test_pandas_reads_the_csv_and_its_annotations(tmp_path):
    path = written(tmp_path, ".csv")
    table = pd.read_csv(path, comment="#")
    assert np.array_equal(table[[f"{label} (uV)" for label in LABELS]].T, UV)
    assert table["time (s)"][[699, 700]].tolist() == [1.398, 9.5]
    annotations = pd.read_csv(tmp_path / "out.annotations.csv").set_index("text")
    assert annotations.loc[LONG].tolist() == [0.006, 0.08, 3]
    back = bspm.read(path)
    assert (back.labels, back.rate_hz, back.simulated, len(back.segments)) == (LABELS, 500, True, 2)


@pytest.mark.parametrize("suffix", [".hea", ".csv", ".mat"])
def test_missing_values_and_odd_labels_survive(tmp_path, suffix):
    uv, labels = UV.copy(), ("=1+1", "a, b", "nan")
    uv[1, 5] = uv[2, 900] = np.nan
    back = bspm.read(written(tmp_path, suffix, of_array(uv, labels=labels)))
    assert back.labels == labels
    np.testing.assert_allclose(back.read(), uv, atol=STEP_UV[suffix])


@pytest.mark.parametrize("suffix", [".hea", ".csv"])
def test_no_older_annotations_stay_beside_a_new_export(tmp_path, suffix):
    (beside,) = EXPORTS[suffix].companions(written(tmp_path, suffix))[-1:]
    back = bspm.read(written(tmp_path, suffix, of_array(UV)))
    assert b"mark" not in beside.read_bytes()
    assert back.events == ()


def test_the_matlab_structs_of_map3d_and_pfeifer(tmp_path, on_torso):
    path, layout = written(tmp_path, ".mat", on_torso), on_torso.layout
    file = loadmat(path, simplify_cells=True)
    ts, geometry = file["ts"], file["geometry"]
    assert (ts["numleads"], ts["numframes"], ts["samplefrequency"], ts["unit"]) == (83, 4, 500, "mV")
    assert (ts["filename"], ts["audit"][:4]) == ("out.mat", "bspm")
    assert ts["fids"] == {"type": 2, "value": 2}
    assert ts["labels"][ts["leadinfo"] == 1].tolist() == ["7"]
    at_nodes = ts["potvals"][geometry["channels"].astype(int) - 1]
    np.testing.assert_allclose(at_nodes[:, 0] * 1000, geometry["node"][2])
    assert np.array_equal(file["torso"]["face"].T - 1, layout.torso.faces)

    skin = pyvista.PolyData.from_regular_faces(geometry["node"].T, geometry["face"].T.astype(int) - 1)
    assert skin.n_cells >= 2 * 16 * 4
    rim = skin.extract_feature_edges(feature_edges=False, manifold_edges=False)
    assert rim.connectivity()["RegionId"].max() == 1  # closed round the chest: only a top and a bottom
    assert np.linalg.det(skin.points[skin.regular_faces]).sum() > 0

    again = bspm.read_layout(path)
    assert (set(again.labels), again.roles) == (set(layout.labels), layout.roles)
    np.testing.assert_allclose(again.pick(layout.labels).xyz_mm, layout.xyz_mm)
    assert len(again.torso.faces) == len(layout.torso.faces)


def frame_of(path, frame):
    if path.suffix == ".pvd":
        reader = pyvista.get_reader(path)
        reader.set_active_time_point(frame)
        return reader.active_time_value, reader.read()[0]
    reader = vtkHDFReader()
    reader.SetFileName(str(path))
    reader.SetStep(frame)
    reader.Update()
    return reader.GetTimeValue(), pyvista.wrap(reader.GetOutput())


@pytest.mark.parametrize("suffix", [".vtkhdf", ".pvd"])
def test_vtk_reads_the_time_series(tmp_path, on_torso, suffix):
    time_ms, mesh = frame_of(written(tmp_path, suffix, on_torso), 2)
    layout, values = on_torso.layout, mesh["potential_uv"]
    assert time_ms == 4
    assert np.array_equal(mesh.regular_faces, layout.torso.faces)
    under = nearest(layout.xyz_mm[layout.mapped], layout.torso.vertices_mm)[0]
    true = 3 * mesh.points[under, 2]
    np.testing.assert_allclose(values[under], true, atol=0.05 * np.ptp(true))
    assert np.isnan(values[mesh.points[:, 2].argmax()])  # the neck


def test_a_new_pvd_replaces_its_own_frames_alone(tmp_path, on_torso):
    written(tmp_path, ".pvd", on_torso)
    (tmp_path / "out_frames" / "mine.vtp").touch()
    written(tmp_path, ".pvd", on_torso)
    assert len(list((tmp_path / "out_frames").iterdir())) == 5


def test_refusals(tmp_path):
    with pytest.raises(InputError, match="--layout"):
        written(tmp_path, ".vtkhdf")
    with pytest.raises(InputError, match=r"choose from \.bdf"):
        written(tmp_path, ".xlsx")
    (tmp_path / "out.dat").write_text("a recording")
    with pytest.raises(OutputError, match=r"out\.dat is an input"):
        write_export(EXPORT, tmp_path / "out.hea", inputs=[tmp_path / "out.dat"])


@pytest.mark.parametrize("suffix", EXPORTS)
def test_a_full_disk_leaves_the_old_export_whole(tmp_path, on_torso, suffix):
    resource = pytest.importorskip("resource")

    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    written(tmp_path, suffix, on_torso)
    before, limits = contents(), resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signals.signal(signals.SIGXFSZ, signals.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (max(map(len, before.values())) - 100, limits[1]))
    try:
        with pytest.raises(OutputError, match="Could not write"):
            written(tmp_path, suffix, on_torso)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signals.signal(signals.SIGXFSZ, handler)
    assert contents() == before
