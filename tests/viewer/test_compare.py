import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QPoint

import bspm
from bspm.maps import compare, immediate, integral
from bspm.maps.pair import Pair
from bspm.simulate.recording import simulate
from bspm.viewer.panels.compare_controls import CompareControls
from tests.viewer.user import SHIFT


def simulated(name, layout, **scenario):
    layout, settings = bspm.read_layout(layout), bspm.Settings().changed(study={"subject": name})
    return bspm.analyze(
        simulate(layout, seconds=10, rate_hz=500, **scenario).recording, layout=layout, settings=settings
    )


@pytest.fixture(scope="module")
def block():
    return simulated("<b>Block</b>", "activetwo64", heart="lbbb")


def drawn(panel, part):
    return panel.views[part].electrodes.map


def controls(user):
    return user.window.findChild(CompareControls)


def test_three_maps_share_a_scale_and_a_frame_and_follow_the_table(open_window, study, block):
    user = open_window(study, block, workspace="compare")
    maps, table = user.panel("Flat maps"), user.panel("Every interval")
    right = compare(integral(study, "qrs"), integral(block, "qrs"))
    assert drawn(maps, "difference").values == pytest.approx(right.difference.values, nan_ok=True)
    assert f"{right.correlation:.3f}".replace("-", "−") in maps.detail.text()
    assert maps.names["b"].text().startswith("<b>Block</b>")
    assert len({bar.shown[1] for bar in maps.bars.values()}) == 1
    assert np.ptp([view.frame.height() for view in maps.views.values()]) <= 1
    assert user.count(maps.views["b"], "#2166ac") > 50 > user.count(maps.views["a"], "#2166ac")
    assert user.count(user.panel("Vector loops"), "#d55e00") > 200

    user.click(table.view.viewport(), table.view.visualRect(table.model.index(0, 1)).center())
    assert drawn(maps, "a").title == controls(user).map.currentText() == "P integral"
    user.choose(controls(user).map, "Activation time")
    assert (drawn(maps, "difference").unit, table.selected_rows()) == ("ms", [])

    user.export(table, "Save values", "intervals.csv")
    rows = list(csv.DictReader(Path("intervals.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert float(rows[2]["correlation"]) == pytest.approx(right.correlation, abs=1e-4)


def test_the_cursor_compares_moments_on_the_chosen_clock(open_window, study, block):
    user = open_window(study, block, workspace="compare")
    maps, plot = user.panel("Flat maps"), user.panel("Through the beat").plot
    user.click(plot, plot.pixel_at(study.waves.t_peak_ms))
    for lock, text in (("qrs", "Locked at QRS onset"), ("stretch", "Stretched between wave limits")):
        user.choose(controls(user).lock, text)
        time_ms = float(Pair(study, block, lock=lock).time_in_b(user.session.time_ms))
        assert np.ptp(drawn(maps, "b").values) == pytest.approx(np.ptp(immediate(block, time_ms).values))
    user.drag(plot, plot.pixel_at(400), plot.pixel_at(500), modifier=SHIFT)
    assert controls(user).map.currentText().startswith("Integral, ")
    assert drawn(maps, "a").unit == "mV·ms"


def test_turning_one_torso_turns_all_three(open_window, study, block):
    user = open_window(study, block, workspace="compare")
    panel = user.panel("Torsos")

    def cameras():
        return np.array([view.camera.GetPosition() for view in panel.torsos])

    front, before = cameras(), user.pixels(panel.torsos[0])
    user.drag(panel.torsos[2], QPoint(100, 100), QPoint(220, 120))
    assert np.ptp(cameras(), axis=0) == pytest.approx(0)
    assert (user.pixels(panel.torsos[0]) != before).mean() > 0.05
    user.choose(panel.sides, "Back")
    assert cameras()[:, 1] == pytest.approx(-front[:, 1], rel=0.1)


def test_a_repeat_is_hatched_as_noise_and_can_be_magnified(open_window, study):
    repeat = simulated("Repeat", "cardiag80", take=1)
    user = open_window(study, repeat, workspace="compare")
    maps = user.panel("Flat maps")
    assert maps.views["difference"].electrodes.hatched.sum() > 200
    user.click(maps.magnify, QPoint(8, maps.magnify.height() // 2))
    assert maps.bars["difference"].shown[1].high < maps.bars["a"].shown[1].high / 10


def test_studies_are_opened_swapped_and_closed(open_window, study, block):
    user = open_window(study, workspace="compare")
    maps = user.panel("Flat maps")
    assert "two studies" in maps.notice.text
    bspm.save(block, "block.bspm")
    user.push("Open another…")
    user.give_file("block.bspm")
    assert (drawn(maps, "a").subject, drawn(maps, "b").subject) == (block.subject, study.subject)
    before = drawn(maps, "difference").values
    user.push("Swap")
    assert drawn(maps, "difference").values == pytest.approx(-before, nan_ok=True)
    user.session.add(replace(block, layout=None))
    user.settle()
    assert "no electrode positions" in maps.notice.text
    user.push("Swap")
    assert maps.notice.text.startswith("B has no electrode positions")
    user.session.close(maps.comparing.other)
    user.settle()
    assert maps.notice.text == ""
