import json
import os
import signal
import subprocess
import sys

import numpy as np
from PySide6.QtWidgets import QApplication

import bspm
from bspm.viewer.panels.live_controls import LiveControls
from bspm.viewer.theme import LIGHT
from bspm.viewer.widgets.quality_view import FAULT_COLOUR, GRADE_COLOURS
from tests.amplifier import LAYOUT, RATE_HZ, actiview, encoded, simulated, steps_of, until


def wait(user, condition):
    until(lambda: QApplication.processEvents() or condition())
    user.settle()


def set_option(user, controls, menu, name, text):
    user.push(menu)
    user.type(next(form.editors[name] for _, form in controls.forms if name in form.editors), text)
    user.press("Escape")


def test_an_operator_records_from_actiview_to_a_study(open_window, tmp_path):
    simulation = simulated(faults=("noisy",))
    (faulty,), steps = simulation.truth.faulty, steps_of(simulation.recording)
    user = open_window(workspace="live")
    controls = user.window.findChild(LiveControls)
    state = controls.state
    user.push("Start")
    assert "HOST:PORT" in user.warning
    with actiview(encoded(steps[:, : 20 * RATE_HZ]), hold=True) as address:
        user.type(controls.address, address)
        user.choose(controls.layouts, LAYOUT)
        set_option(user, controls, "Stream", "rate_hz", RATE_HZ)
        user.push("Start")
        user.give_file("subject.bspm")
        wait(user, lambda: state.last_beat and len(state.run.marker.marks) and controls.trouble.text())
        assert "fell silent: trying again" in controls.trouble.text()
        assert "fell silent at 20.0 s" in user.warning
        assert "/min" in controls.figures.text()
        assert [panel.title for panel in user.window.workspace.docks if panel.notice.text] == []

        strip = user.panel("Traces").view
        shown_s = simulation.truth.times_s[(simulation.truth.times_s > strip.start_s + 0.1)]
        row = user.pixels(strip)[strip.top_px - 8]
        for beat_s in shown_s[shown_s < 19.7]:
            assert row[round(strip.x_of(beat_s))].tolist() != [255] * 3
            assert row[min(round(strip.x_of(beat_s + 0.3)), len(row) - 1)].tolist() == [255] * 3

        electrodes = user.panel("Electrodes")
        assert electrodes.verdict.text() == f"{faulty} noisy"
        assert user.count(electrodes, GRADE_COLOURS[0]) > 10 * user.count(electrodes, FAULT_COLOUR) > 400
        user.click(electrodes.view, electrodes.view.pixel_of(faulty))
        assert next(iter(strip.lanes)) == faulty
        assert user.count(strip, LIGHT.warning, within=60) > 300
        user.export(electrodes, "Save values", "quality.csv")
        assert len((tmp_path / "quality.csv").read_text().splitlines()) == 68

        last = user.panel("Last beat")
        true = bspm.maps.integral(bspm.analyze(simulation.recording, layout=simulation.layout), "stt")
        user.choose(last.intervals, "ST-T")
        wait(user, lambda: last.colour_bar.shown[0].title == true.title)
        assert np.corrcoef(last.colour_bar.shown[0].values, true.values)[0, 1] > 0.95
        assert user.count(user.panel("Loop"), LIGHT.wave("qrs")) > 100
        assert user.count(user.panel("Noise"), LIGHT.series[2], within=60) > 100
        user.choose(user.panel("Average").kind, "Filtered QRS")
        assert user.panel("Average").plot.annotations.spans

        user.right_click(electrodes.view, electrodes.view.pixel_of("A1"))
        user.pick("Mark A1 as bad")
        wait(user, lambda: state.run.average and "A1" in state.run.average.bad_leads)
        user.push("Stop")
        wait(user, lambda: not state.running)
    assert set(bspm.load(tmp_path / "subject.bspm").bad_leads) == {"A1", faulty}
    assert user.window.size().toTuple() == (1366, 768)
    user.push("Explore the study")
    assert user.panel("Flat map").notice.text == ""


def test_a_restarted_average_leaves_out_what_came_before_and_closing_saves(
    open_window, recording_file, tmp_path
):
    user = open_window(workspace="live")
    controls = user.window.findChild(LiveControls)
    state = controls.state
    user.choose(controls.source, "Replay")
    user.push("File…")
    user.give_file(recording_file)
    user.push("Start")
    user.give_file("subject.bspm")
    wait(user, lambda: state.run.quality)
    assert not controls.address.isEnabled()
    user.push("Restart average")
    start_s = state.run.settings.study.start_s
    wait(user, lambda: state.run.tape.n_samples > 1000 * (start_s + 5))
    user.window.close()
    user.settle()
    assert state.running
    user.push("Stop, save and close")
    assert not user.window.isVisible()
    study = bspm.load(tmp_path / "subject.bspm")
    assert 1 < start_s < study.beats.times_s[0]
    assert bspm.read(tmp_path / "subject.bdf").duration_s > start_s + 5


def test_ctrl_c_in_the_terminal_saves_and_closes(qapp, tmp_path):
    steps, path = steps_of(simulated().recording)[:, : 10 * RATE_HZ], tmp_path / "a.bdf"
    with actiview(encoded(steps), hold=True) as address:
        options = "--actiview", address, "--rate-hz", str(RATE_HZ), "--json", "-o", tmp_path / "a.bspm"
        command = [sys.executable, "-m", "bspm", "live", *options]
        own = os.environ | {"XDG_CONFIG_HOME": str(tmp_path)}
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=own) as live:
            try:
                until(lambda: path.exists() and path.stat().st_size > 3 * steps.size)
                live.send_signal(signal.SIGINT)
                found = json.loads(live.communicate(timeout=90)[0])
            finally:
                live.kill()
    assert live.returncode == 0
    assert bspm.load(found["study"]).template.n_beats == found["beats_averaged"] > 8
