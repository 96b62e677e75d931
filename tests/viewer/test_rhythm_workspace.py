from pathlib import Path

import pytest
from PySide6.QtCore import QPoint

from bspm.figures.style import SERIES
from bspm.geometry.trunk import GIRTH_MM
from tests.analysis.alternating import alternating


def cells(panel):
    return {row[0]: row[1] for row in panel.model.rows}


def test_a_beat_clicked_in_the_tachogram_is_measured_in_the_picked_leads(open_window):
    study = alternating()
    user = open_window(study, workspace="rhythm")
    tachogram = user.panel("Tachogram")
    assert user.count(tachogram.canvas, SERIES[1]) > 10  # the ectopics
    assert cells(user.panel("Variability"))["Heart rate"] == pytest.approx(80, rel=0.05)
    assert "LF power" in user.panel("Variability").remarks.text()

    waves = user.panel("Waves")
    user.type(waves.beats.lineEdit(), "chosen")
    assert "No beat is chosen" in waves.notice.text
    user.choose(tachogram.as_rate, "Rate")
    plain = user.pixels(tachogram.canvas)
    user.click(
        tachogram.canvas, tachogram.canvas.pixel(tachogram.canvas.figure.axes[0], study.beats.times_s[40], 80)
    )
    assert waves.detail.text() == f"Beat 41 in lead {user.session.lead}"
    assert (user.pixels(tachogram.canvas) != plain).any()

    user.type(waves.beats.lineEdit(), "1-5")
    user.choose(waves.leads, "these")
    user.type(waves.typed, "A1, B2")
    assert waves.detail.text() == "5 beats in leads A1, B2"
    user.export(waves, "Save every beat", "beats.csv")
    assert len(Path("beats.csv").read_text("utf-8").splitlines()) == 11
    user.type(waves.typed, "A0")
    assert "Unknown lead" in waves.notice.text


def test_the_alternans_map_picks_the_lead_of_the_stack_which_keeps_its_view(open_window):
    study = alternating()
    user = open_window(study, workspace="rhythm")
    stack = user.panel("Stacked beats")
    start = stack.canvas.rect().center() - QPoint(170, 0)
    azimuth = stack.canvas.figure.axes[0].azim
    user.drag(stack.canvas, start, start + QPoint(40, 0))
    turned = stack.canvas.figure.axes[0].azim
    assert turned != azimuth
    user.choose(stack.wave, "T wave")

    panel = user.panel("Alternans")
    place = study.layout.unrolled[study.layout.labels.index("B20")] * (GIRTH_MM, 1)
    user.click(panel.canvas, panel.canvas.pixel(panel.canvas.figure.axes[0], *place))
    assert user.panel("Stacked beats").detail.text().startswith("T wave in lead B20")
    assert stack.canvas.figure.axes[0].azim == turned
    user.panel("Alternans")
    user.push("Strongest lead")
    assert user.session.lead != "B20"
    assert "ratio" in panel.canvas.figure.axes[1].get_title("left")


def test_a_filter_is_switched_on_over_its_response_and_undone(open_window):
    user = open_window(alternating("standard10", ectopics=0), workspace="rhythm")
    panel = user.panel("Filters")
    assert "tick one" in panel.notice.text
    user.push("Lynn's low-pass")
    assert user.session.study.settings.filters.lynn_lowpass
    assert user.count(panel.canvas, SERIES[0]) > 500
    user.press("Ctrl+Z")
    assert not panel.switches["lynn_lowpass"].isChecked()
