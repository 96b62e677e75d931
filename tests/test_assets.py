import re
from pathlib import Path

import pytest

import bspm
from assets.make_pictures import PICTURES
from bspm.devices.settings_file import read_settings

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "assets" / "examples"


def test_the_script_makes_exactly_the_pictures_that_the_docs_show():
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    text = "".join(page.read_text(encoding="utf-8") for page in pages)
    shown = set(re.findall(r"assets/([\w-]+\.(?:png|gif))", text))
    assert shown == set(PICTURES) == {path.name for path in (ROOT / "assets").glob("*.png")}


@pytest.mark.parametrize(
    ("name", "mapped", "nominal"), [("grid.csv", 32, True), ("coordinates.csv", 66, False)]
)
def test_the_example_layouts_read(name, mapped, nominal):
    layout = bspm.read_layout(EXAMPLES / name)
    assert (layout.mapped.sum(), layout.nominal, layout.roles["LL"]) == (mapped, nominal, "EXG3")


@pytest.mark.parametrize("name", ["analysis.toml", "cardiag.toml", "tank.toml"])
def test_the_example_settings_read(name):
    assert read_settings(EXAMPLES / name) != bspm.Settings()
