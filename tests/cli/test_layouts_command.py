import json

import pytest
from pypdf import PdfReader

from bspm.geometry.builtin import BUILTIN_LAYOUTS


def test_every_built_in_layout_is_listed_and_drawn(run_bspm, tmp_path):
    listed = json.loads(run_bspm("layouts", "--json", "-o", tmp_path / "all.pdf").stdout)["layouts"]
    assert {row["name"]: row["electrodes"] for row in listed}["activetwo256"] == 259
    assert set(BUILTIN_LAYOUTS) <= set(PdfReader(tmp_path / "all.pdf").pages[0].extract_text().split())


def test_the_chart_of_a_layout_has_its_labels(run_bspm, tmp_path):
    result = run_bspm("layouts", "activetwo64", "--json", "-o", tmp_path / "chart.pdf")
    assert json.loads(result.stdout)["roles"] == {"RA": "EXG1", "LA": "EXG2", "LL": "EXG3"}
    text = PdfReader(tmp_path / "chart.pdf").pages[0].extract_text()
    assert all(f"{bank}{pin}" in text for bank in "AB" for pin in range(1, 33))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [("cardiag8", "did you mean 'cardiag80'"), ("--view 3d", "name the layout"), ("frank7 -o a.csv", ".png")],
)
def test_a_mistake_gets_one_sentence(run_bspm, arguments, message):
    result = run_bspm("layouts", *arguments.split())
    assert result.exit_code == 1
    assert message in result.stderr
