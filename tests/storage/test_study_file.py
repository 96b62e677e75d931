import errno
import shutil
import subprocess
import sys
from dataclasses import fields, is_dataclass
from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bspm
from bspm.analysis.pipeline import update
from bspm.analysis.sources import MissingRecordingError, recording_of, relink
from bspm.model.errors import InputError, OutputError

VERSION_1 = Path(__file__).parent / "formats" / "study-1.bspm"


def assert_same(a, b):
    if is_dataclass(a):
        for item in fields(a):
            if item.name != "recording":
                assert_same(getattr(a, item.name), getattr(b, item.name))
    elif isinstance(a, np.ndarray):
        np.testing.assert_array_equal(a, b, strict=True)
    else:
        assert a == b


@pytest.fixture
def saved(recording_file, tmp_path):
    """A study beside its own copy of the recording."""
    (tmp_path / "old").mkdir()
    path = shutil.copy(recording_file, tmp_path / "old" / "Jane Doe.bdf")
    bspm.save(
        bspm.analyze(bspm.read(path), layout=bspm.read_layout("cardiag80")), tmp_path / "old" / "a.bspm"
    )
    return tmp_path / "old" / "a.bspm"


def test_a_study_comes_back_whole(study, tmp_path):
    bspm.save(study, tmp_path / "a.bspm")
    loaded = bspm.load(tmp_path / "a.bspm")
    assert_same(study, loaded)
    assert not loaded.template.uv.flags.writeable


def test_format_version_1_opens():
    study = bspm.load(VERSION_1)
    assert study.subject == "Version 1 (simulated)"
    assert study.layout.labels == study.template.labels[: len(study.layout.labels)]
    assert study.bad_leads == {"V3": "marked as bad"}
    assert study.settings.corrections.excluded_beats
    assert study.beats.reasons[2] == "excluded by hand"
    assert study.waves.qrs_onset_ms == study.settings.corrections.limits_ms["qrs_onset"]
    assert np.isfinite(bspm.maps.integral(study, "qrs").standard_error).all()


def test_a_study_and_its_recording_move_together(saved, tmp_path):
    saved.parent.rename(tmp_path / "new")
    assert recording_of(bspm.load(tmp_path / "new" / "a.bspm")).path.parent.name == "new"
    assert str(tmp_path).encode() not in (tmp_path / "new" / "a.bspm").read_bytes()


def test_a_moved_recording_is_missed_and_found_again(saved, tmp_path, run_bspm):
    moved = (saved.parent / "Jane Doe.bdf").rename(tmp_path / "moved.bdf")
    study = bspm.load(saved)
    assert bspm.maps.integral(study, "qrs").values.any()
    with pytest.raises(MissingRecordingError, match="--recording"):
        recording_of(study)
    assert run_bspm("analyze", saved, "--recording", moved, "-o", saved).exit_code == 0
    assert recording_of(bspm.load(saved)).path == moved


def test_another_recording_is_refused(saved, run_bspm, tmp_path):
    run_bspm("simulate", "--layout", "cardiag80", "--seconds", 3, "-o", tmp_path / "other.bdf")
    with pytest.raises(InputError, match="not the recording"):
        relink(bspm.load(saved), tmp_path / "other.bdf")


def test_the_source_name_can_be_left_out(saved):
    study = bspm.load(saved)
    assert b"Jane" in saved.read_bytes()
    bspm.save(update(study, study.settings.changed(study={"keep_source_name": False})), saved)
    assert b"Jane" not in saved.read_bytes()


def test_a_study_never_replaces_its_recording(saved):
    with pytest.raises(OutputError, match="input"):
        bspm.save(bspm.load(saved), saved.parent / "Jane Doe.bdf")


def test_a_newer_study_says_so(tmp_path):
    path = shutil.copy(VERSION_1, tmp_path / "a.bspm")
    with h5py.File(path, "r+") as file:
        file.attrs.update(format_version=99, written_by="7.0")
    with pytest.raises(InputError, match=r"newer bspm \(7.0"):
        bspm.load(path)


def test_a_full_disk_leaves_the_old_file(study, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "")

    path = shutil.copy(VERSION_1, tmp_path / "a.bspm")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OutputError, match="No space"):
        bspm.save(study, path)
    assert path.read_bytes() == VERSION_1.read_bytes()
    assert list(tmp_path.iterdir()) == [path]


def test_a_kill_leaves_the_old_file(tmp_path):
    path = shutil.copy(VERSION_1, tmp_path / "a.bspm")
    script = f"import bspm, os; os.fsync = lambda _: os._exit(9); bspm.save(bspm.load('{path}'), '{path}')"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    assert path.read_bytes() == VERSION_1.read_bytes()


@given(st.floats(0, 0.999), st.booleans())
def test_damage_gives_the_right_study_or_our_error(tmp_path_factory, where, cut):
    content = bytearray(VERSION_1.read_bytes())
    at = int(where * len(content))
    content[at:] = b"" if cut else bytes([content[at] ^ 0x55]) + content[at + 1 :]
    path = tmp_path_factory.mktemp("damaged") / "a.bspm"
    path.write_bytes(content)
    try:
        study = bspm.load(path)
    except InputError:
        return
    assert_same(bspm.load(VERSION_1), study)
