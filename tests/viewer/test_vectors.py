import csv

import numpy as np
import pytest
from PySide6.QtCore import QPoint

from bspm.analysis.vectors import vectors
from bspm.viewer.theme import DARK, LIGHT
from bspm.viewer.widgets.controls import Choice


def is_ink(user, widget, point, theme=LIGHT):
    x, y = np.round(point).astype(int)
    near = user.pixels(widget)[y - 2 : y + 3, x - 2 : x + 3]
    return (np.abs(near - list(bytes.fromhex(theme.text[1:]))).max(axis=2) < 30).any()


def test_the_heart_vector_follows_the_cursor_in_the_torso_and_the_planes(open_window, study):
    user, found = open_window(study, workspace="vectors"), vectors(study)
    view, planes, leads = user.panel("Loops").view, user.panel("Planes").canvas, user.panel("X, Y, Z").plot
    peak_ms = found.loops["qrs"].peak_ms
    x, _, z = peak = found.at(peak_ms)
    in_torso = view.project(view.scene.place_mm(0.9 * peak))[0]
    in_plane = planes.pixel(planes.figure.axes[1], 0.9 * x, 0.9 * z).toTuple()

    user.click(leads, leads.pixel_at(study.waves.t_peak_ms))
    assert user.session.time_ms == pytest.approx(study.waves.t_peak_ms, abs=3)
    assert not is_ink(user, view, in_torso)
    assert not is_ink(user, planes, in_plane)
    user.click(planes, planes.pixel(planes.figure.axes[1], x, z))
    assert user.session.time_ms == pytest.approx(peak_ms, abs=1)
    assert is_ink(user, view, in_torso)
    assert is_ink(user, planes, in_plane)

    user.push("Front")
    (left, _), (_, feet), _ = view.project(view.scene.axis_tips_mm()) - view.project(
        view.scene.centre_mm[None]
    )
    assert min(left, feet) > 30  # the subject's left is to the right, and the feet are down
    before = user.pixels(view)
    user.drag(view, QPoint(100, 100), QPoint(220, 130))
    assert np.abs(user.pixels(view) - before).mean() > 1


def test_one_loop_another_source_and_the_exports(open_window, study, tmp_path):
    user = open_window(study, workspace="vectors", dark=True)
    view, measures = user.panel("Loops").view, user.panel("Measures")
    green = user.count(view, DARK.wave("p"), within=60)
    assert user.count(view, DARK.wave("qrs"), within=60) > 300
    user.push("P")
    assert study.waves.p_onset_ms < user.session.time_ms < study.waves.p_offset_ms
    assert user.count(view, DARK.wave("qrs"), within=60) == 0
    assert user.count(view, DARK.wave("p"), within=60) > 3 * green

    source, angle = user.window.findChild(Choice, "xyz_source"), measures.model.rows[0][-1]
    user.choose(source, "12 leads, Kors")
    assert "Kors" in measures.detail.text()
    assert measures.model.rows[0][-1] != angle
    user.choose(source, "Recorded leads")
    assert "no good lead X, Y, Z" in user.panel("Loops").notice.text
    user.press("Ctrl+Z")
    assert source.currentText() == "12 leads, Kors"
    user.export(measures, "Save values", tmp_path / "measures.csv")
    with (tmp_path / "measures.csv").open(encoding="utf-8") as file:
        assert float(list(csv.reader(file))[1][-1]) == pytest.approx(measures.model.rows[0][-1])

    paper = user.panel("12 leads")
    average = user.pixels(paper.page)
    assert (average[..., 0] - average[..., 2] > 10).mean() > 0.1  # the red grid
    user.type(paper.start, "4,5")
    assert (user.pixels(paper.page).max(axis=2) < 150).sum() > (average.max(axis=2) < 150).sum()
    user.export(paper, "Save figure", tmp_path / "ecg.pdf")
    assert (tmp_path / "ecg.pdf").read_bytes().startswith(b"%PDF")
    user.type(paper.start, "500")
    assert "Nothing was recorded at 500 s" in paper.notice.text
