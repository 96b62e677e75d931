import json
import shutil
from pathlib import Path

import pytest

from bspm.cohort.file import load_cohort, save_cohort
from bspm.cohort.members import Cohort, Member
from bspm.model.errors import InputError

STORED = Path(__file__).resolve().with_name("version1.cohort")


def member(subject, path, source=""):
    return Member(subject=subject, path=Path(path), source=source, fingerprint=subject)


def test_version_1_reads_and_is_written_back_the_same(tmp_path):
    cohort = load_cohort(shutil.copy(STORED, tmp_path))
    assert (cohort.name, cohort.controls) == ("Trial", "healthy")
    assert cohort.subjects == ("Müller 1", "<b>2</b>")
    assert cohort.members[0].path == tmp_path.resolve() / "studies" / "a.bspm"
    save_cohort(cohort, tmp_path / "again.cohort")
    assert json.loads((tmp_path / "again.cohort").read_bytes()) == json.loads(STORED.read_bytes())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_a_windows_editor_reads_the_same(tmp_path, encoding):
    (tmp_path / "a.cohort").write_text(STORED.read_text("utf-8"), encoding, newline="\r\n")
    assert load_cohort(tmp_path / "a.cohort").subjects == load_cohort(STORED).subjects


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "update bspm"),
        ('"bspm cohort"', '"other"', "is not a cohort"),
        ('"members"', '"people"', "it lacks 'members'"),
        ('"group": "infarct"', '"group": 3', "group is not text"),
        ("]\n}", "", "is damaged"),
        ("<b>2</b>", "Müller 1", "is repeated"),
        ('"controls": "healthy"', '"controls": "helthy"', "did you mean 'healthy'"),
    ],
)
def test_a_damaged_file_gets_its_cause(tmp_path, old, new, message):
    (tmp_path / "a.cohort").write_text(STORED.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=message):
        load_cohort(tmp_path / "a.cohort")


def test_a_table_names_subjects_by_label_file_or_folder():
    members = [member("Ann", "/a/1.bspm"), member("Bo", "/b/1.bspm"), member("Cy", "/b/2.bspm", "raw.bdf")]
    cohort = Cohort(name="").joined([*members, member("Di", "/b/3.bspm")])
    grouped = cohort.grouped({"ann": "Healthy", "b\\1.bspm": "mi", "RAW.BDF": "mi", "Eve": "mi"})
    assert [one.group for one in grouped.members] == ["Healthy", "mi", "mi", ""]
    assert grouped.controls == "Healthy"
    assert ["Eve" in grouped.notes[0], "Di" in grouped.notes[1]] == [True, True]
    with pytest.raises(InputError, match="could be"):
        cohort.grouped({"1": "mi"})
    with pytest.raises(InputError, match="two groups"):
        cohort.grouped({"Cy": "mi", "raw": "healthy"})


def test_a_study_joins_once_and_a_taken_name_gets_a_number():
    cohort = Cohort(name="").joined([member("A", "/1"), member("A", "/1"), member("A", "/2")])
    assert cohort.subjects == ("A", "A (2)")
