import numpy as np
import pytest
from PySide6.QtCore import QPoint

import bspm
from tests.viewer.user import CTRL


def on_beat(strip, index):
    return QPoint(round(strip.beat_x(index)), 60)


def test_a_moved_limit_is_followed_undone_saved_and_reopened(open_window, study, tmp_path):
    user = open_window(study)
    session, plot, flat = user.session, user.panel("All leads").plot, user.panel("Flat map").view
    user.push("Integral")
    before, end_ms = user.pixels(flat), study.waves.qrs_offset_ms
    user.drag(plot, plot.pixel_at(end_ms), plot.pixel_at(end_ms - 45))
    moved, after = session.study, user.pixels(flat)
    assert moved.waves.qrs_offset_ms == pytest.approx(end_ms - 45, abs=2)
    assert moved.template is study.template
    np.testing.assert_array_equal(flat.electrodes.map.values, bspm.maps.integral(moved, "qrs").values)
    assert (after != before).any(axis=2).mean() > 0.05

    user.press("Ctrl+Z")
    np.testing.assert_array_equal(user.pixels(flat), before)
    user.click(user.window.header.redo)
    np.testing.assert_array_equal(user.pixels(flat), after)

    user.press("Ctrl+S")
    user.give_file("case.bspm")
    user.press("Ctrl+W")
    assert user.window.welcome.isVisible()
    user.push("case.bspm")
    assert session.study.waves.qrs_offset_ms == moved.waves.qrs_offset_ms
    np.testing.assert_allclose(flat.electrodes.map.values, bspm.maps.integral(moved, "qrs").values, atol=1e-3)
    user.push("Reset limits")
    assert session.study.waves.qrs_offset_ms == pytest.approx(end_ms, abs=1e-3)


def test_a_limit_of_one_lead_and_a_limit_out_of_order(open_window, study):
    user = open_window(study)
    plot, row = user.panel("Electrode").plot, study.template.row(user.session.lead)
    end_ms = study.waves.per_lead("t_offset")[row]
    user.drag(plot, plot.pixel_at(end_ms), plot.pixel_at(end_ms + 40))
    changed = user.session.study.waves.per_lead("t_offset") - study.waves.per_lead("t_offset")
    assert np.flatnonzero(np.nan_to_num(changed)).tolist() == [row]
    assert changed[row] == pytest.approx(40, abs=5)

    plot, onset_ms = user.panel("All leads").plot, study.waves.qrs_onset_ms
    user.drag(plot, plot.pixel_at(onset_ms), plot.pixel_at(study.waves.t_peak_ms))
    assert user.warning
    assert user.session.study.waves.qrs_onset_ms == plot.limits["qrs_onset"] == onset_ms


def test_a_lead_is_marked_bad_on_the_map_and_good_in_the_table(open_window, study):
    user = open_window(study)
    flat = user.panel("Flat map").view
    user.right_click(flat, flat.electrodes.pixel_of("58"))
    user.pick("Mark 58 bad")
    assert "58" in user.session.study.bad_leads
    place = flat.electrodes.pixel_of("58")
    assert (user.pixels(flat)[place.y(), place.x()] == 255).all()

    user.go_to("Signals")
    assert user.panel("Leads").model.rows[0][0] == "58"
    user.push("Mark good")
    assert not user.session.study.bad_leads
    np.testing.assert_allclose(user.session.study.template.uv, study.template.uv, atol=0.01)


def test_beats_are_excluded_included_removed_and_added(open_window, study):
    user = open_window(study, workspace="signals")
    session, strip = user.session, user.panel("Recording").strip
    place = on_beat(strip, 3)

    def badge():
        return user.pixels(strip)[2:18, place.x() - 8 : place.x() + 8].mean()

    filled = badge()
    user.right_click(strip, place)
    user.pick("Exclude beat 4")
    assert session.study.template.n_beats == study.template.n_beats - 1
    assert badge() > filled + 30
    user.push("Include")
    assert session.study.beats.averaged[3]

    user.push("Remove")
    assert len(session.study.beats) == len(study.beats) - 1
    assert badge() == 255
    user.right_click(strip, place)
    user.pick("Add a beat")
    np.testing.assert_allclose(session.study.beats.samples, study.beats.samples, atol=2)

    for _ in range(4):
        user.press("Ctrl+Z")
    assert session.study is study


def test_the_three_ways_of_averaging_are_overlaid_and_chosen(open_window, study):
    user = open_window(study, workspace="signals")
    strip, panel = user.panel("Recording").strip, user.panel("Ways of averaging")
    assert len(panel.plot.curves) == 1
    user.click(strip, on_beat(strip, 2))
    user.click(strip, on_beat(strip, 5), modifier=CTRL)
    assert user.panel("Beats").selected_rows() == [2, 5]
    assert all(user.count(panel.plot, colour, within=60) > 30 for colour in panel.theme.series[:3])
    overlaid = panel.plot.curves[2].values

    user.push("Exactly 2 beats")
    template = user.session.study.template
    assert np.flatnonzero(user.session.study.beats.averaged).tolist() == [2, 5]
    np.testing.assert_array_equal(template.uv[template.row(user.session.lead)], overlaid)
    user.push("Like beat 6")
    assert user.session.study.settings.averaging.mode == "like"
    assert [each.isChecked() for each in panel.buttons.values()] == [False, True, False]
    user.push("Dominant shape")
    assert user.session.study.settings == study.settings


def test_a_setting_is_changed_refused_and_restored(open_window, study):
    user = open_window(study)
    user.menu("Edit", "Settings")
    panel = user.window.workspace.panel("Settings")
    user.choose(panel.forms["conditioning"].editors["reference"], "mean")
    assert user.session.study.applied.reference == "mean"
    user.push("Defaults")
    assert user.session.study.applied.reference == "wilson"

    user.choose(panel.section, "Averaging")
    form = panel.forms["averaging"]
    user.type(form.editors["min_correlation"], "7")
    assert "at most 1" in form.problem.text()
    user.type(form.editors["min_correlation"], "0,9")
    assert user.session.study.settings.averaging.min_correlation == 0.9


def test_closing_with_unsaved_work_asks_first(open_window, study, tmp_path):
    user = open_window(study)
    user.click(user.panel("Electrode").bad, QPoint(6, 9))
    user.press("Ctrl+Q")
    user.push("Cancel")
    assert user.window.isVisible()
    user.press("Ctrl+Q")
    user.push("Save")
    user.give_file("subject.bspm")
    assert not user.window.isVisible()
    assert list(bspm.load(tmp_path / "subject.bspm").bad_leads) == [user.session.lead]
