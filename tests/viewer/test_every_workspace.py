"""What holds for every workspace and every panel."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import bspm
from bspm.viewer.workspace import WORKSPACES
from tests.viewer.conftest import SIZE


def visit_all(user, names=None):
    for name in names or user.window.header.names:
        user.go_to(WORKSPACES[name].title)
        for panel in list(user.window.workspace.docks):
            yield user.panel(panel.title)
        assert user.window.size().toTuple() == SIZE, name
        assert "fault in bspm" not in user.warning


def test_every_panel_draws_in_both_themes(open_window, study):
    user = open_window(study, study, dark=True)
    for panel in visit_all(user):
        pixels = user.pixels(panel)
        assert np.ptp(pixels) > 100, panel.title
        assert pixels[-1, pixels.shape[1] // 2].max() < 60, panel.title
    user.go_to("Maps")
    user.press("Ctrl+D")
    assert np.median(user.pixels(user.panel("All leads"))) == 255


@pytest.mark.parametrize("lack", ["layout", "beats", "recording"])
def test_a_study_that_lacks_something_is_drawn_or_explained(open_window, study, lack):
    if lack == "recording":
        study = replace(study, recording=None, source=replace(study.source, path=None))
    else:
        uv, labels = (study.template.uv, study.template.labels)
        if lack == "layout":
            uv, labels = study.recording.read(0, 12_000)[15:17], ["a", "b"]
        recording = bspm.Recording.from_array(uv, rate_hz=1000, labels=labels)
        study = bspm.analyze(recording, layout=None if lack == "layout" else study.layout)
    notices = [panel.notice.text for panel in visit_all(open_window(study))]
    assert any(notices)
    assert not any("could not be drawn" in text or "Working" in text for text in notices)


def test_each_panel_of_maps_and_signals_saves_its_figure_and_values(open_window, study, tmp_path):
    user = open_window(study)
    for index, panel in enumerate(visit_all(user, ["maps", "signals"])):
        if panel.export_button.isVisible():
            user.export(panel, "Save figure", f"{index}.png")
            assert np.array(Image.open(tmp_path / f"{index}.png").convert("L")).std() > 5, panel.title
            user.export(panel, "Save values", f"{index}.csv")
            assert len((tmp_path / f"{index}.csv").read_text(encoding="utf-8").splitlines()) > 20
    for suffix, start in ((".svg", b"<?xml"), (".pdf", b"%PDF")):
        user.export(user.panel("Recording"), "Save figure", f"recording{suffix}")
        assert (tmp_path / f"recording{suffix}").read_bytes().startswith(start)


def test_panels_are_undocked_and_put_back(open_window, study):
    user = open_window(study)
    panel = user.panel("Torso")
    place = panel.mapTo(user.window, panel.rect().center())
    user.double_click(panel.heading)
    assert panel.window() is not user.window
    assert (user.pixels(panel.view).max(axis=2) < 240).mean() > 0.15
    user.menu("View", "Put the panels back")
    assert (panel.mapTo(user.window, panel.rect().center()) - place).manhattanLength() < 10
