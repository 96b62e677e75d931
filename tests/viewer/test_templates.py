import numpy as np
import pytest

import bspm
from bspm.analysis import xyz_signal
from bspm.geometry.builtin import builtin_layout
from bspm.simulate.recording import simulate
from bspm.storage.rate_templates import load_templates
from bspm.viewer.state.templates import templates_of
from bspm.viewer.theme import LIGHT


@pytest.fixture(scope="module")
def exercise():
    simulation = simulate(builtin_layout("frank7"), rhythm="exercise", seconds=90, rate_hz=500, ectopics=0.04)
    settings = bspm.Settings().changed(templates={"levels": 5})
    return bspm.analyze(simulation.recording, layout=simulation.layout, settings=settings)


def test_a_beat_is_picked_on_the_rate_curve_dropped_and_restored(open_window, exercise, monkeypatch):
    user = open_window(exercise, workspace="templates")
    monkeypatch.setattr(xyz_signal, "conditioned", None)  # no correction here may read the recording again
    curve, beats, found = (
        user.panel("Heart rate"),
        user.panel("Beats of the level"),
        templates_of(user.session),
    )
    beat = int(np.flatnonzero(found.used & (found.numbers == 3))[0])
    assert user.count(beats.plot, LIGHT.accent) < 20
    user.click(
        curve.canvas, curve.canvas.pixel(curve.canvas.figure.axes[0], found.times_s[beat], found.bpm[beat])
    )
    assert user.session.beat == beat
    assert beats.levels.currentText().startswith("Level 3")
    assert user.count(beats.plot, LIGHT.accent) > 100

    used = found.levels[2].template.n_beats
    user.push("Drop")
    assert beats.detail.text().startswith(f"{used - 1} of")
    assert beats.about_beat.text().endswith("dropped by hand")
    user.push("Restore")
    assert beats.detail.text().startswith(f"{used} of")


def test_the_cuts_and_the_threshold_are_dragged(open_window, exercise):
    user = open_window(exercise, workspace="templates")
    plot, overlay = user.panel("Beats of the level").plot, user.panel("Templates")
    user.drag(plot, plot.pixel_at(plot.limits["last_cut"]), plot.pixel_at(250))
    assert plot.limits["last_cut"] == pytest.approx(250, abs=4)
    assert overlay.canvas.figure.axes[0].get_xlim()[1] == pytest.approx(250, abs=4)
    assert "clips the T wave" in overlay.notes.text()
    user.press("Ctrl+Z")
    assert not overlay.notes.isVisible()

    outliers, middle = user.panel("Outliers"), np.nanmedian(templates_of(user.session).differences_percent)
    axes = outliers.canvas.figure.axes[0]
    user.drag(outliers.canvas, outliers.canvas.pixel(axes, 100, 1), outliers.canvas.pixel(axes, middle, 1))
    assert user.session.study.settings.templates.threshold_percent == pytest.approx(middle, rel=0.1)
    assert int(outliers.detail.text().split()[0]) > 20
    assert user.count(outliers.canvas, "#d97706") > 200


def test_a_level_and_its_odd_beats_are_chosen_and_the_templates_saved(open_window, exercise):
    user = open_window(exercise, workspace="templates", dark=True)
    beats, found = user.panel("Beats of the level"), templates_of(user.session)
    user.export(user.panel("Templates"), "Save templates", "levels.mat")
    assert [each.bpm for each in load_templates("levels.mat")] == [each.bpm for each in found.templates]

    view = user.panel("Levels").view
    user.click(view, view.visualRect(view.model().index(4, 1)).center())
    assert beats.levels.value == 5
    user.push("Worst beat")
    assert (
        found.differences_percent[user.session.beat]
        == found.differences_percent[found.used & (found.numbers == 5)].max()
    )

    user.choose(beats.lead, "Y")
    left_out = next(curve for curve in beats.plot.curves if curve.name == "Left out")
    lowest_uv = np.nanmin(left_out.values, axis=0)
    user.click(beats.plot, beats.plot.pixel(left_out.times_ms[lowest_uv.argmin()], lowest_uv.min()))
    assert not found.used[user.session.beat]
