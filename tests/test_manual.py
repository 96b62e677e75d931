"""The manual and the promised names agree with the program."""

import re
import subprocess
import sys
import tomllib
from dataclasses import fields
from pathlib import Path

import pytest
import typer

import bspm
from bspm.cli.main import application, command_names

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere_and_settings_exist(page):
    text = page.read_text(encoding="utf-8")
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", name).lower().replace(" ", "-") for name in headings]
    for example in re.findall(r"```toml\n(.*?)```", text, re.DOTALL):
        bspm.Settings().changed(**tomllib.loads(example))


def test_the_documented_names_are_the_exported_ones():
    exported = {f"bspm.{name}" for name in bspm.__all__ if name not in ("dsp", "maps")}
    exported |= {f"{folder.__name__}.{name}" for folder in (bspm.dsp, bspm.maps) for name in folder.__all__}
    assert set(re.findall(r"`(bspm\.(?:dsp\.|maps\.)?\w+)", text_of("api.md"))) == exported
    for module in (bspm, bspm.dsp, bspm.maps):
        assert all(getattr(module, name) is not None for name in module.__all__)


def test_every_command_and_settings_section_is_listed():
    text = text_of("commands.md")
    assert set(re.findall(r"^\| `bspm ([\w-]+)`", text, re.MULTILINE)) == set(command_names())
    assert set(re.findall(r"`\[(\w+)\]`", text)) == {section.name for section in fields(bspm.Settings)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_each_command_in_the_manual_has_the_flags_shown(page):
    root = typer.main.get_command(application())
    for name, rest in re.findall(r"\bbspm ([a-z-]+) ([^`#\n]*)", page.read_text(encoding="utf-8")):
        command = root.commands.get(name)
        if name == "cohort":
            command = command.commands.get(rest.partition(" ")[0])
        if command is not None:
            flags = {flag for option in command.params for flag in option.opts}
            assert set(re.findall(r"(?<!\S)--?[a-z][a-z-]*", rest)) <= {*flags, "--help"}, f"{name} {rest}"


def test_the_analysis_loads_no_drawing_library(recording_file):
    script = (
        "import sys, bspm; bspm.analyze(bspm.read(sys.argv[1]), layout=bspm.read_layout('cardiag80'));"
        "print(list({'PySide6', 'vtkmodules', 'matplotlib', 'scipy.signal'} & set(sys.modules)))"
    )
    printed = subprocess.run([sys.executable, "-c", script, recording_file], capture_output=True, check=True)
    assert printed.stdout.strip() == b"[]"
