import tracemalloc

import numpy as np
import pytest
from scipy.io import loadmat, savemat

import bspm
from bspm.devices.mat_files import is_matrix, read_variables
from bspm.devices.source import SourceFile
from bspm.model.errors import InputError, MissingOptionError
from tests.devices.samples import LABELS, RATE_HZ, noted, save_v73, signal

UV = signal()


def save_v5(path, variables, **options):
    nested = {}
    for name, value in variables.items():
        struct, _, field = name.rpartition(".")
        (nested.setdefault(struct, {}) if struct else nested)[field] = value
    savemat(path, nested, **options)


def save_compressed(path, variables):
    save_v5(path, variables, do_compression=True)


@pytest.fixture(params=[save_v5, save_compressed, save_v73])
def read(request, tmp_path):
    def save_and_read(variables, **options):
        request.param(tmp_path / "file.mat", variables)
        return bspm.read(tmp_path / "file.mat", **options)

    return save_and_read


ARRANGEMENTS = {
    "simulink": {"y": np.vstack([np.arange(400) / RATE_HZ, UV])},
    "simulink under another name": {"run4": np.vstack([np.arange(400) / RATE_HZ, UV]), "unit": "uV"},
    "y and fs": {"y": UV.T, "fs": np.uint16(RATE_HZ)},
    "g.BSanalyze": {"P_C_S.data": UV.T[None], "P_C_S.samplingfrequency": RATE_HZ},
    "pfeifer": {"ts.potvals": UV / 1000, "ts.samplefrequency": RATE_HZ, "ts.unit": "mV"},
    "edgar, turned": {"bspm.potvals": UV.T, "bspm.samplefrequency": "500 Hz", "bspm.units": "microvolts"},
    "big-endian": {"any.potvals": UV.astype(">f8"), "any.samplefrequency": "500", "any.unit": "uv"},
}


@pytest.mark.parametrize("arrangement", ARRANGEMENTS)
def test_each_arrangement(read, arrangement):
    recording = read(ARRANGEMENTS[arrangement])
    assert recording.rate_hz == RATE_HZ
    np.testing.assert_allclose(recording.read(), UV, atol=1e-9)


def test_a_large_matrix_is_read_by_window(read):
    uv = signal(8, 20_000)
    assert np.array_equal(read({"y": uv.T, "fs": 250}).read(15_000, 15_100), uv[:, 15_000:15_100])


def test_a_large_v5_matrix_stays_on_disk(tmp_path):
    savemat(tmp_path / "file.mat", {"y": np.random.default_rng(0).normal(size=(200_000, 8)), "fs": 250})
    tracemalloc.start()
    recording = bspm.read(tmp_path / "file.mat")
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert recording.n_samples == 200_000
    assert peak_bytes < recording.path.stat().st_size / 5


def test_cells_struct_arrays_and_what_is_no_matrix(tmp_path):
    runs = np.array([(UV, "rest"), (2 * UV, "stress")], [("potvals", object), ("label", object)])
    others = {
        "names": np.array(["Čech", "", "b"], object),
        "rows": ["ab", "cd"],
        "z": 1j,
        "cube": np.ones((2, 2, 2)),
    }
    savemat(tmp_path / "file.mat", {"runs": runs, **others})
    variables = read_variables(SourceFile.at(tmp_path / "file.mat"))
    assert {name: value for name, value in variables.items() if not is_matrix(value)} == {
        "runs(1).label": "rest",
        "runs(2).label": "stress",
        "names": ["Čech", "", "b"],
        "rows": ["ab", "cd"],
    }
    assert len(variables) == 6
    assert np.array_equal(
        bspm.read(tmp_path / "file.mat", variable="runs(2)", rate_hz=500, unit="uV").read(), 2 * UV
    )


@pytest.mark.parametrize(
    ("name", "struct", "field", "unit", "scale"),
    [
        ("utah/cool1-atdr-run1.mat", "onerun", "potvals", "uV", 1),
        ("bordeaux/sampleData.mat", "interpInputs", "bspBeat", "mV", 1000),
    ],
)
def test_the_tanks_agree_with_scipy(data, name, struct, field, unit, scale):
    right = loadmat(data / "torso" / name, simplify_cells=True)[struct][field]
    assert np.array_equal(
        bspm.read(data / "torso" / name, rate_hz=1000, unit=unit).read(), right.astype(float) * scale
    )


def test_channel_names(tmp_path):
    struct = {"data": UV.T, "samplingfrequency": RATE_HZ, "channelname": np.array(LABELS, object)}
    savemat(tmp_path / "file.mat", {"P_C_S": struct})
    assert bspm.read(tmp_path / "file.mat").labels == LABELS


@pytest.mark.parametrize(
    "flags", [{"ts.badLeads": 2}, {"ts.bad_leads": [0, 1, 0]}, {"ts.leadinfo": [[0], [1], [2]]}]
)
def test_bad_leads(read, flags):
    assert list(read(ARRANGEMENTS["pfeifer"] | flags).bad_leads) == ["2"]


def test_a_unit_that_is_a_thousand_times_off_gets_a_warning(read):
    wrong = ARRANGEMENTS["pfeifer"] | {"ts.unit": "uV"}
    assert noted(read(wrong), "far too little for an ECG")
    assert noted(read(wrong, unit="V"), "far too much for an ECG")
    assert not noted(read(wrong, unit="mV"), "Warning")


def test_two_signals_need_a_choice(read):
    variables = {"heart.potvals": 2 * UV, "tank.potvals": UV}
    with pytest.raises(MissingOptionError, match=r"heart\.potvals"):
        read(variables, rate_hz=500, unit="uV")
    assert np.array_equal(read(variables, rate_hz=500, unit="uV", variable="tank").read(), UV)


def test_a_mesh_is_no_recording(read):
    with pytest.raises(InputError, match="--layout"):
        read({"torso.node": UV[:, :20], "torso.face": np.ones((3, 30))})


def test_gtec_with_a_rate_in_one_byte(data):
    recording = bspm.read(data / "formats/gtec/p300_S4.mat")
    assert (len(recording.labels), recording.rate_hz, recording.n_samples) == (8, 250, 60782)
    assert {event.code for event in recording.events} == {-1, 1}
