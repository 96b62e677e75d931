import errno
import subprocess
import sys

import pytest

from bspm.devices.output import replacing, safe_name, write_csv
from bspm.model.errors import OutputError


def test_a_full_disk_leaves_the_old_file_and_nothing_else(saved):
    path = saved("old")

    def fill():
        with replacing(path) as scratch:
            scratch.write_text("half")
            raise OSError(errno.ENOSPC, "")

    with pytest.raises(OutputError, match="No space left"):
        fill()
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_a_kill_leaves_the_old_file(saved):
    path = saved("old")
    code = (
        "import os, sys\nfrom bspm.devices.output import replacing\n"
        "with replacing(sys.argv[1]) as scratch:\n  scratch.write_text('half')\n  os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", code, path]).returncode == 9
    assert path.read_text() == "old"


def test_no_output_replaces_an_input_under_another_name(saved):
    path = saved("old")
    link = path.with_name("link.txt")
    link.hardlink_to(path)
    with pytest.raises(OutputError, match="is an input"), replacing(link, inputs=[path]):
        pass


def test_a_folder_that_cannot_be_made_is_named(saved):
    with pytest.raises(OutputError, match="Could not write"):
        write_csv(saved("a file") / "table.csv", ["a"], [])


def test_text_stays_text(tmp_path):
    write_csv(tmp_path / "a.csv", ["=A1"], [[-1.5], [float("nan")], ["+x"]])
    assert (tmp_path / "a.csv").read_text().split() == ["'=A1", "-1.5", '""', "'+x"]
    assert [safe_name(text) for text in ("../x", "nul", "")] == ["_x", "_nul", "unnamed"]
