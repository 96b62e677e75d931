"""Cut or corrupt any format: the result is right data or our own error."""

import io

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.io import savemat

import bspm
from bspm.devices.groups import read_groups
from bspm.devices.meshes import read_mesh, read_surface
from bspm.devices.settings_file import read_settings
from bspm.model.errors import InputError
from tests.devices import samples

UV = samples.signal(3, 200).round()
STRUCT = {"labels": np.array(samples.LABELS, object), "unit": "uV", "badLeads": [2], "potvals": UV}
POINTS, FACES = samples.barrel(8, 4)
GIVEN = {"rate_hz": 500, "unit": "uV"}


def written(save):
    buffer = io.BytesIO()
    save(buffer)
    return buffer.getvalue()


RECORDINGS = {
    "a.bdf": (
        samples.edf_bytes(np.vstack([UV, UV[0]]), labels=(*samples.LABELS, "Status"), per_record=50),
        {},
    ),
    "a.edf": (
        samples.edf_bytes(UV, bdf=False, kind="EDF+D", notes=[b"+0\x14\x14\0", b"+5\x14\x14x\x14\0"]),
        {},
    ),
    "a.csv": (samples.timed_text(UV).encode(), {}),
    "bare.csv": (
        samples.text_of(UV, delimiter=";", decimal=",").encode("utf-16"),
        GIVEN | {"leads_in": "columns"},
    ),
    "a.dat": (samples.dalhousie_text(samples.signal(355, 10)).encode(), {}),
    "a.refECG": (samples.ecgsim_bytes(UV), {}),
    "a.npy": (written(lambda file: np.save(file, UV)), GIVEN),
    "a.bin": (UV.T.astype("<f4").tobytes(), GIVEN | {"n_channels": 3}),
    "a.mat": (written(lambda file: savemat(file, {"ts": STRUCT})), GIVEN),
    "packed.mat": (written(lambda file: savemat(file, {"ts": STRUCT}, do_compression=True)), GIVEN),
}
OTHERS = {
    "layout.csv": (samples.layout_text(POINTS, roles={7: "V1", 11: "V2"}), bspm.read_layout),
    "grid.csv": (
        "label,column,row\n" + "".join(f"{n},{n // 3},{n % 3}\n" for n in range(18)),
        bspm.read_layout,
    ),
    "a.tri": (samples.tri_text(POINTS, FACES), read_mesh),
    "a.pts": (samples.text_of(POINTS.T, delimiter=" "), bspm.read_layout),
    "a.elec": (samples.tri_text(POINTS, FACES).partition(f"\n{len(FACES)}\n")[0], read_surface),
    "a.toml": ('[reading]\nrate_hz = 500\nleads = ["1..9"]\nroles = { V1 = "3" }\n', read_settings),
    "groups.csv": ("subject,group\na,healthy\nb,infarct\n", read_groups),
}

places = st.integers(0, 10**6).map(lambda millionths: millionths / 10**6)
junk = st.binary(min_size=1, max_size=4) | st.sampled_from(
    [b"99999999", b"-1", b"1e999", b"nan", b"\n", b'"', b"\xff" * 4, b"\0" * 8, b" " * 8, b"0       "]
)
changes = st.lists(st.tuples(places, junk), min_size=1, max_size=3)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damage")


def opened(folder, name, content):
    """The samples, or None after our own error."""
    (folder / name).write_bytes(content)
    try:
        return bspm.read(folder / name, **RECORDINGS[name][1]).read()
    except InputError:
        return None


def corrupted(content, changes):
    """The start of a file, where its header is, is hit most often."""
    content = bytearray(content)
    for place, new in changes:
        at = min(int(place**2 * len(content)), len(content) - len(new))
        content[at : at + len(new)] = new
    return content


@pytest.mark.parametrize("name", RECORDINGS)
@given(place=places)
@example(place=0.9999)
def test_a_cut_recording_gives_its_start_or_an_error(folder, name, place):
    content = RECORDINGS[name][0]
    whole, part = (opened(folder, name, content[:n]) for n in (None, int(place * len(content))))
    assert whole is not None
    if part is not None:
        assert np.array_equal(part, whole[:, : part.shape[1]])


@pytest.mark.parametrize("name", RECORDINGS)
@given(changes=changes)
def test_a_corrupt_recording_gives_samples_or_an_error(folder, name, changes):
    content = RECORDINGS[name][0]
    uv = opened(folder, name, corrupted(content, changes))
    assert uv is None or (uv.size <= max(len(content), UV.size) and not np.isinf(uv).any())


@pytest.mark.parametrize(
    "name", ["a.bdf", "a.csv", "a.dat", "a.refECG", "a.npy", "a.bin", "a.mat", "packed.mat"]
)
@given(place=places, new=junk)
def test_damage_among_the_samples_shifts_no_others(folder, name, place, new):
    content = RECORDINGS[name][0]
    whole = opened(folder, name, content)
    uv = opened(folder, name, corrupted(content, [(0.7 + 0.29 * place, new)]))
    if uv is not None:
        assert uv.shape == whole.shape
        assert (uv != whole).sum() <= 4


@pytest.mark.parametrize("name", OTHERS)
@given(changes=changes, place=places)
def test_other_damaged_files_open_or_get_one_line(folder, name, changes, place):
    text, read = OTHERS[name]
    for content in (corrupted(text.encode(), changes), text.encode()[: int(place * len(text))]):
        (folder / name).write_bytes(content)
        try:
            assert read(folder / name) is not None
        except InputError as error:
            assert "\n" not in str(error)  # noqa: PT017


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.refECG", b"\xff\xff\xff\x7f" * 2 + bytes(99)),
        ("a.npy", RECORDINGS["a.npy"][0].replace(b"(3, 200), }" + b" " * 9, b"(3, 200000000000), }")),
        ("a.mat", RECORDINGS["a.mat"][0].replace(b"\3\0\0\0\xc8\0\0\0", b"\xff\xff\xff\x7f" * 2)),
        ("a.hea", b"a 1 360 999999999999\na.hea 16 200 16 0 0 0 0 II\n"),
    ],
)
def test_an_absurd_size_is_refused(saved, name, content):
    with pytest.raises(InputError, match="claims"):
        bspm.read(saved(content, name), **GIVEN)
