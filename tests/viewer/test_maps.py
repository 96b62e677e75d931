import csv

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint

import bspm
from tests.viewer.user import SHIFT


def colour_at(user, view, label):
    """The commonest colour round an electrode, clear of its marks."""
    place = view.electrodes.pixel_of(label)
    around = user.pixels(view)[place.y() - 4 : place.y() + 5, place.x() - 4 : place.x() + 5].reshape(-1, 3)
    return np.median(around, axis=0)


def assert_shows(user, expected):
    """Both views are red where the map is strongly positive, and blue where it is strongly negative."""
    values = dict(zip(expected.labels, expected.values, strict=True))
    strong = [label for label in values if 0.25 < abs(values[label]) / np.abs(expected.values).max() < 0.95]
    marked = {expected.labels[row] for row in (expected.values.argmax(), expected.values.argmin())}
    for title in ("Flat map", "Torso"):
        view = user.panel(title).view
        np.testing.assert_allclose(view.electrodes.map.values, expected.values)
        turn = dict(zip(expected.labels, expected.layout.unrolled[:, 0], strict=True))
        labels = [
            each for each in strong if each not in marked and 0.12 < turn[each] < 0.38 + (title != "Torso")
        ]
        redness = [np.subtract(*colour_at(user, view, label)[::2]) for label in labels]
        assert len(labels) >= 3
        assert np.mean(np.sign(redness) == [np.sign(values[label]) for label in labels]) > 0.85


def controls(user):
    from bspm.viewer.panels.map_controls import MapControls

    return user.window.findChild(MapControls)


def test_one_cursor_drives_every_panel(open_window, study):
    user = open_window(study)
    plot, session, waves = user.panel("All leads").plot, user.session, study.waves
    user.click(plot, plot.pixel_at(waves.t_peak_ms))
    assert session.time_ms == pytest.approx(waves.t_peak_ms, abs=2)
    assert_shows(user, bspm.maps.immediate(study, session.time_ms))

    user.drag(plot, plot.pixel_at(waves.t_peak_ms), plot.pixel_at(waves.r_peak_ms))
    assert_shows(user, bspm.maps.immediate(study, session.time_ms))
    before = session.time_ms
    user.press("Right")
    user.press("Shift+Right")
    assert session.time_ms == before + 11
    for title in ("All leads", "Electrode", "Scalogram", "Vector magnitude"):
        plot = user.panel(title).plot
        blue = (user.pixels(plot) == (0x24, 0x63, 0xD1)).all(axis=2).sum(axis=0)
        assert blue.argmax() == pytest.approx(plot.pixel_at(session.time_ms).x(), abs=2)


def test_space_plays_and_pauses(open_window, study, qtbot):
    user = open_window(study)
    start_ms = user.session.time_ms
    qtbot.keyClick(user.window, " ")
    qtbot.waitUntil(lambda: user.session.time_ms > start_ms + 5)
    user.press("Space")
    assert not user.session.playing
    assert_shows(user, bspm.maps.immediate(study, user.session.time_ms))


def test_each_kind_of_map_by_name_or_by_dragging(open_window, study):
    user = open_window(study)
    bar, plot = controls(user), user.panel("All leads").plot
    user.choose(bar.kind, "Integral")
    assert_shows(user, bspm.maps.integral(study, "qrs"))
    user.choose(bar.interval, "ST-T")
    assert_shows(user, bspm.maps.integral(study, "stt"))

    user.choose(bar.kind, "Potential")
    start_ms = study.waves.t_peak_ms - 30
    user.drag(plot, plot.pixel_at(start_ms), plot.pixel_at(start_ms + 50), modifier=SHIFT)
    assert user.session.display.interval == pytest.approx((start_ms, start_ms + 50), abs=2)
    assert_shows(user, bspm.maps.integral(study, user.session.display.interval))

    user.choose(bar.kind, "Difference")
    user.choose(bar.interval, "QRS")
    assert_shows(user, bspm.maps.differential(*(bspm.maps.integral(study, name) for name in ("qrs", "stt"))))
    user.choose(bar.kind, "Isochrones")
    shown = user.panel("Flat map").view.electrodes.map
    np.testing.assert_array_equal(shown.values, bspm.maps.isochronic(study, "activation").values)


def test_a_single_beat_and_another_reference(open_window, study):
    from bspm.analysis.signals import single_beat

    user = open_window(study)
    bar, view = controls(user), user.panel("Flat map").view
    user.choose(bar.single, "One beat")
    user.type(bar.beat, 7)
    assert_shows(user, bspm.maps.immediate(single_beat(study, 6), user.session.time_ms))
    assert view.electrodes.map.subject.endswith("beat 7")
    user.choose(bar.single, "Average")
    wilson = view.electrodes.map.values
    user.click(bar.more)
    user.choose(bar.reference, "Mean of electrodes")
    shift = wilson - view.electrodes.map.values
    assert np.ptp(shift) < 0.01
    assert shift[0] == pytest.approx(wilson.mean(), abs=1)


def test_ranges_steps_and_styles(open_window, study):
    louder = bspm.analyze(
        bspm.Recording.from_array(3 * study.template.uv, rate_hz=1000, labels=study.template.labels),
        layout=study.layout,
    )
    user = open_window(study, louder)
    bar, flat = controls(user), user.panel("Flat map")
    user.session.set_time(study.waves.p_peak_ms)
    highs = []
    for text in ("This frame", "Whole beat", "All open studies"):
        user.choose(bar.range, text)
        highs.append(flat.colour_bar.shown[1].high)
    assert 4 * highs[0] < highs[1] < highs[2] / 2

    user.choose(bar.range, "Typed")
    user.type(bar.low, "-60")
    user.type(bar.high, "90")
    user.type(bar.step, "7,5")
    scale = flat.colour_bar.shown[1]
    assert (scale.low, scale.high, scale.step) == (-60, 90, 7.5)
    user.press("Escape")

    coloured = {}
    for text in ("Bands", "Smooth", "Black and white", "Electrodes only"):
        user.choose(bar.look, text)
        coloured[text] = [
            (np.ptp(user.pixels(user.panel(title).view), axis=2) > 35).sum()
            for title in ("Flat map", "Torso")
        ]
    for view in (0, 1):
        assert (
            coloured["Black and white"][view]
            < coloured["Electrodes only"][view]
            < coloured["Bands"][view] / 2
        )
        assert coloured["Smooth"][view] == pytest.approx(coloured["Bands"][view], rel=0.3)


def test_picking_and_hovering_in_both_views(open_window, study):
    user = open_window(study)
    lead = user.panel("Electrode")
    for title, label in (("Flat map", "58"), ("Torso", "18")):
        view, before = user.panel(title).view, user.pixels(lead.plot)
        user.click(view, view.electrodes.pixel_of(label))
        assert user.session.lead == label
        np.testing.assert_array_equal(
            lead.plot.curves[0].values, study.template.uv[study.template.row(label)]
        )
        assert (user.pixels(lead.plot) != before).any()
        assert "T" in [mark.name for mark in lead.plot.annotations.marks]
        value = study.template.uv[study.template.row(label), round(user.session.time_ms)]
        shown = float(view.electrodes.hover_text.split()[-2].replace("−", "-"))
        assert shown == pytest.approx(value, rel=0.01)


def test_the_camera_and_the_paths_of_the_extremes(open_window, study):
    user = open_window(study)
    panel = user.panel("Torso")
    view, front = panel.view, panel.view.electrodes.pixel_of("18")
    user.drag(view, QPoint(30, 30), QPoint(130, 30))
    assert view.side is None
    assert view.electrodes.pixel_of("18").x() > front.x() + 20
    user.choose(panel.sides, "Back")
    user.click(view, view.electrodes.pixel_of("18"))
    assert study.layout.unrolled[study.layout.labels.index(user.session.lead), 0] > 0.5
    user.choose(panel.sides, "Front")
    assert view.electrodes.pixel_of("18") == front

    user.choose(controls(user).look, "Black and white")
    flat = user.panel("Flat map").view
    assert user.count(flat, "#b2182b") == 0
    user.click(controls(user).more)
    user.choose(controls(user).paths, "QRS")
    assert min(user.count(flat, "#b2182b"), user.count(flat, "#2166ac")) > 50


def test_figures_values_movie_and_settings_are_saved(open_window, study, tmp_path):
    from bspm.devices.settings_file import read_settings

    user = open_window(study)
    user.export(user.panel("Flat map"), "Save values", "map.csv")
    with (tmp_path / "map.csv").open(encoding="utf-8") as file:
        values = [float(row["value"]) for row in csv.DictReader(file)]
    np.testing.assert_allclose(values, bspm.maps.immediate(study, user.session.time_ms).values, rtol=1e-6)

    user.session.set_display(kind="integral", interval=(300, 310))
    user.export(user.panel("Flat map"), "Save playback", "beat.gif")
    assert Image.open(tmp_path / "beat.gif").n_frames > 5

    user.session.change_settings("study", subject="Case <b>7</b> & co")
    user.menu("File", "Save settings")
    user.give_file("chosen.toml")
    assert read_settings(tmp_path / "chosen.toml") == user.session.study.settings != study.settings
    assert user.warning == ""


@pytest.mark.parametrize("side", ["right", "back"])
def test_the_torso_has_the_maps_colours_at_rest_and_while_scrubbed(open_window, study, side):
    """The right side holds the seam of the unrolled skin."""
    from bspm.figures.wrapping import on_skin
    from bspm.maps.surface import on_points

    user = open_window(study)
    view, turn = user.panel("Torso").view, {"right": 0, "back": 0.75}[side]
    user.session.set_display(style="smooth")
    view.look_from(side)
    turns, heights = np.meshgrid((turn + np.linspace(-0.1, 0.1, 41)) % 1, np.linspace(-110, -20, 7))
    places = np.column_stack([turns.ravel(), heights.ravel()])
    for time_ms in (study.waves.t_peak_ms, study.waves.r_peak_ms):
        user.settle()
        user.session.set_time(time_ms)
        user.settle()
        x, y = view.project(on_skin(study.layout.torso, places)[0]).astype(int).T
        map, scale = user.panel("Torso").colour_bar.shown
        expected = scale.colours[scale.band(on_points(map, places))]
        scrubbed = user.pixels(view)[y, x]
        view.come_to_rest()
        for drawn in (scrubbed, user.pixels(view)[y, x]):
            hues = [colours / colours.sum(axis=1, keepdims=True) for colours in (drawn, expected)]
            assert np.mean(np.abs(hues[0] - hues[1]).max(axis=1) < 0.04) > 0.96
