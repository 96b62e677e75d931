"""Each tutorial, run as written in an empty folder. They are here because they open the window."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

TUTORIALS = sorted((Path(__file__).parents[2] / "docs" / "tutorials").glob("*.md"))


@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.stem)
def test_a_tutorial_runs_and_makes_its_files(page, qapp, run_bspm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text(encoding="utf-8")
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            Path("script.py").write_text(code, encoding="utf-8")
            runpy.run_path("script.py")
            continue
        for line in code.splitlines():
            _, *arguments = shlex.split(line)
            result = run_bspm(*arguments, *(["--screenshot", "window.png"] if arguments[0] == "view" else []))
            assert result.exit_code == 0, f"{line}\n{result.stderr}"
    made = [*re.findall(r"^bspm .* -o (\S+)", text, re.MULTILINE), *re.findall(r'savefig\("(.+?)"', text)]
    assert made
    for name in [*made, "window.png"]:
        assert Path(name).stat().st_size > 500
