from pathlib import Path

import pytest

import bspm
from bspm.devices.groups import read_groups
from bspm.devices.settings_file import read_settings, write_settings
from bspm.model.errors import InputError

SETTINGS = '[study]\nsubject = "Šťastný"\n\n[reading]\nrate_hz = 500.5\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_settings_as_people_save_them(saved, encoding, end):
    settings = read_settings(saved(SETTINGS.replace("\n", end), encoding=encoding))
    assert settings == bspm.Settings().changed(study={"subject": "Šťastný"}, reading={"rate_hz": 500.5})


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("rate_hz", "rate_Hz", "'rate_Hz' .did you mean 'rate_hz'"),
        ("[reading]", "[raeding]", "did you mean 'reading'"),
        ("[reading]\n", "", r"move it under \[reading\]"),
        ("[study]\n", "", r"subject belongs under \[study\]"),
        ("500.5", "500,5", "line 5.*decimal point"),
        ("500.5", '"fast"', "must be a number"),
        ('"Šťastný"', "“Jan”", "straight quotes"),
    ],
)
def test_a_fault_in_the_settings_is_named(saved, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_settings(saved(SETTINGS.replace(old, new)))


def test_settings_come_back_as_written_and_a_torso_lies_beside_them(saved, tmp_path):
    settings = read_settings(saved(SETTINGS + 'torso = "chest.pts"\nroles = { V1 = "A3" }\n'))
    assert Path(settings.reading.torso) == tmp_path / "chest.pts"
    write_settings(settings, tmp_path / "other" / "all.toml")
    assert read_settings(tmp_path / "other" / "all.toml") == settings


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("subject,group\nŠimek,healthy\n007,infarct\n", "utf-8"),
        ("Skupiny;;\r\n\r\nGroup;Age;Subject\r\nhealthy;4,5;Šimek\r\n;;\r\ninfarct;;007", "cp1250"),
        ('"Subject"\t"Group"\n Šimek \thealthy\n007\tinfarct\n', "utf-16"),
    ],
)
def test_groups_as_people_save_them(saved, text, encoding):
    assert read_groups(saved(text, encoding=encoding)) == {"Šimek": "healthy", "007": "infarct"}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a,x\nb,\n", "line 3, has no group"),
        ("a,x\na,y\n", "line 3, puts 'a' in 'y'"),
        ("a,x\nb,X\n", "spell each group in one way"),
        ("Doe, Jane,x\n", "3 cells under 2 headings"),
    ],
)
def test_a_fault_in_the_groups_is_named(saved, rows, cause):
    with pytest.raises(InputError, match=cause):
        read_groups(saved("subject,group\n" + rows))


def test_a_line_added_in_a_windows_code_page(saved):
    content = "subject,group\nŠťastný,healthy\n".encode() + "Zoë,healthy\n".encode("cp1252")
    assert read_groups(saved(content)) == {"Šťastný": "healthy", "Zoë": "healthy"}


def test_a_code_page_that_cannot_be_told_is_refused(saved):
    with pytest.raises(InputError, match="save it as UTF-8"):
        read_groups(saved("subject,group\n" + "Жидкий" + ",healthy\n", encoding="cp1251"))
