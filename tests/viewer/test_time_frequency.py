import numpy as np
import pytest
from PySide6.QtWidgets import QApplication
from scipy.io import loadmat

from bspm.figures.style import ACCENT
from bspm.figures.time_frequency import BOX_COLOUR
from bspm.viewer.widgets.controls import Choice
from bspm.viewer.widgets.settings_form import SettingsForm
from tests.xyz_beats import changed


def test_a_box_gives_its_packets_and_a_click_takes_a_leaf_out(open_window, study, tmp_path):
    user = open_window(study, workspace="time_frequency")
    panel, bars, table = user.panel("Scalogram"), user.panel("Packets"), user.panel("Leaves")

    def chosen():
        return [leaf for mark, leaf, *_ in table.model.rows if mark]

    def at(time_ms, hz):
        return panel.canvas.pixel(panel.axes[1], time_ms, hz)

    user.click(panel.canvas, at(500, 100))
    assert user.session.time_ms == pytest.approx(500, abs=3)
    assert (len(chosen()), user.count(panel.canvas, BOX_COLOUR)) == (32, 0)
    user.drag(panel.canvas, at(450, 150), at(300, 70))
    assert user.session.study.settings.scalogram.box_ms == pytest.approx((300, 450), abs=3)
    assert chosen() == [4, 5, 6, 7, 8, 9]
    assert user.count(panel.canvas, BOX_COLOUR, within=60) > 100

    blue = user.count(bars.canvas, ACCENT)
    axes = bars.canvas.figure.axes[0]
    user.click(bars.canvas, bars.canvas.pixel(axes, 70, 3 * axes.get_ylim()[0]))
    assert user.count(bars.canvas, ACCENT) < blue
    user.click(table.view, table.view.visualRect(table.model.index(1, 1)).center())
    assert chosen() == [1, 5, 6, 7, 8, 9]
    rebuilt = user.panel("Rebuilt").canvas.figure.axes[0].lines[1].get_ydata()
    user.export(bars, "Save values and parameters", tmp_path / "packets.mat")
    file = loadmat(tmp_path / "packets.mat", simplify_cells=True)
    assert file["parameters"]["leaves"].tolist() == chosen()
    assert file["leaves_uv"][chosen()].sum(axis=0) == pytest.approx(rebuilt)

    user.choose(user.window.findChild(Choice, "packet_level"), "Level 3")
    assert chosen() == [1, 2]
    user.push("Clear box")
    assert chosen() == list(range(8))


def test_the_options_an_own_wavelet_and_two_subjects(open_window, study):
    user = open_window(study, changed(study, study={"subject": "Other"}), workspace="time_frequency")
    panel = user.panel("Scalogram")
    before = user.pixels(panel.canvas)
    user.choose(user.window.findChild(Choice, "wavelet"), "mexh")
    user.choose(user.window.findChild(Choice, "lead"), "Z")
    assert panel.axes[0].get_title("left") == "Z, mexh"
    assert np.abs(user.pixels(panel.canvas) - before).mean() > 2

    levels = user.panel("Levels")
    user.choose(user.window.findChild(Choice, "level_wavelet"), "Your own")
    assert "needs a scaling_filter" in levels.notice.text
    user.push("Options", within=levels.title_bar)
    user.type(
        QApplication.activePopupWidget().findChild(SettingsForm).editors["scaling_filter"], "1, 3, 3, 1"
    )
    assert user.session.study.settings.scalogram.scaling_filter == (1, 3, 3, 1)
    assert levels.notice.text == ""
    assert len(levels.canvas.figure.axes) == 2 * 7
    if QApplication.activePopupWidget():
        user.press("Escape")

    subjects = user.panel("Subjects").canvas
    assert [axes.get_title("left") for axes in subjects.figure.axes] == [study.subject, "Other (simulated)"]
    assert user.count(subjects, ACCENT) > 5000
