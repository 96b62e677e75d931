import numpy as np
import pytest
from PySide6.QtCore import QPoint

import bspm
from bspm.analysis.signals import conditioned
from bspm.viewer.state.strip import raw_signal, thinned


def test_thinning_keeps_each_spike_in_its_order():
    uv = np.zeros((2, 5000))
    uv[1, [1234, 1236, 4999]] = 900, -700, 50
    traces = thinned(raw_signal(bspm.Recording.from_array(uv, rate_hz=1000)), 1000, 6000, 30)
    spikes = np.flatnonzero(traces.uv[1])
    assert traces.uv[1, spikes].tolist() == [900, -700, 50]
    np.testing.assert_allclose(traces.times_s[spikes], [1.234, 1.236, 4.999], atol=0.03)


def test_the_paper_has_its_scales(open_window, study):
    user = open_window(study, workspace="signals")
    panel, lead = user.panel("Recording"), user.session.lead
    strip = panel.strip
    user.click(panel.leads_button)
    user.push("None", within=panel.leads)
    assert "No lead" in panel.notice.text
    item = panel.leads.list.item(study.template.row(lead))
    panel.leads.list.scrollToItem(item)
    user.click(panel.leads.list, panel.leads.list.visualItemRect(item).center())
    user.press("Escape")
    assert list(strip.lanes) == [lead]

    for speed, gain in ((25, 5), (50, 10)):
        user.choose(panel.speed, f"{speed} mm/s")
        user.choose(panel.gain, f"{gain} mm/mV")
        user.click(strip, QPoint(20, 60))
        user.press("Home")
        uv = conditioned(study, 0, round(1000 * strip.span_s))[study.template.row(lead)]
        paper = user.pixels(strip)[round(strip.paper.top()) + 1 : -22, round(strip.paper.left()) :]
        ink = (paper[..., 0] < 150) & (paper[..., 2] - paper[..., 0] > 70)
        rows = np.flatnonzero(ink.any(axis=1))
        assert np.ptp(rows) == pytest.approx(np.ptp(uv) / 1000 * gain * strip.px_per_mm, abs=3)
        first = np.abs(uv[: round(1000 * study.beats.times_s[0]) + 200]).argmax()
        tip = np.flatnonzero(ink[rows[-4:] if uv[first] < 0 else rows[:4]].any(axis=0))[0]
        assert tip == pytest.approx(first / 1000 * speed * strip.px_per_mm, abs=3)


def test_scrolling_by_overview_wheel_drag_and_table(open_window, study):
    user = open_window(study, workspace="signals")
    panel = user.panel("Recording")
    strip, bar = panel.strip, panel.overview.bar
    user.click(panel.overview, bar.center().toPoint())
    assert strip.start_s + strip.span_s / 2 == pytest.approx(15, abs=0.1)
    start_s = strip.start_s
    user.wheel(strip, -2)
    assert strip.start_s == pytest.approx(start_s + 0.3 * strip.span_s)
    user.drag(strip, QPoint(200, 80), QPoint(200 + round(0.3 * strip.paper.width()), 80))
    assert strip.start_s == pytest.approx(start_s, abs=0.02)

    user.choose(panel.raw, "Raw")
    times_s, uv = strip.joined()
    raw = study.recording.read(round(1000 * times_s[0]), round(1000 * times_s[-1]))[
        list(strip.lanes.values())
    ]
    np.testing.assert_allclose(uv.max(axis=1), raw.max(axis=1), atol=30)

    table = user.panel("Beats").view
    user.click(table, table.visualRect(table.model().index(1, 1)).center())
    assert user.session.beat == 1
    assert strip.beat_at(strip.beat_x(1)) == 1


def test_every_electrode_stands_at_its_place(open_window, study):
    user = open_window(study, workspace="signals")
    grid = user.panel("Every electrode").grid
    places = np.array([grid.pixel_of(label).toTuple() for label in grid.labels])
    turn, height = study.layout.pick(grid.labels).unrolled.T
    assert np.corrcoef(places[:, 0], turn)[0, 1] > 0.999
    assert np.corrcoef(places[:, 1], height)[0, 1] < -0.999
    dark = user.pixels(grid).min(axis=2) < 170
    assert all(dark[y - 12 : y + 12, x - 15 : x + 15].sum() > 8 for x, y in places)
    user.click(grid, grid.pixel_of("70"))
    assert user.session.lead == "70"
    assert "70" in user.panel("Recording").strip.lanes
