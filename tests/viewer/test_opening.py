import shutil
import threading

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent

import bspm
from tests.viewer.user import LEFT, PLAIN


def drop(user, qapp, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    rest = (Qt.DropAction.CopyAction, data, LEFT, PLAIN)
    qapp.sendEvent(user.window, QDragEnterEvent(QPointF(300, 300), *rest))
    qapp.sendEvent(user.window, QDropEvent(QPointF(300, 300), *rest))
    user.settle()


def choose_layout(user, name):
    layouts = user.dialog.layouts
    user.choose(layouts, layouts.itemText(layouts.findText(name, Qt.MatchFlag.MatchStartsWith)))


def test_a_recording_is_previewed_and_analysed(open_window, recording_file):
    user = open_window()
    user.push("Open a recording or a study…")
    user.give_file(recording_file)
    preview = user.dialog
    assert all(text in preview.facts.text() for text in ("1000 Hz", "30 s", "83"))
    choose_layout(user, "activetwo64")
    assert "none of the recording's channels" in preview.problem.text()
    assert not preview.analyse.isEnabled()
    choose_layout(user, "cardiag80")
    assert "nominal" in preview.notes.text()
    assert (user.pixels(preview.torso).max(axis=2) < 240).mean() > 0.15

    user.type(preview.study_form.editors["start_s"], "40")
    assert "start it earlier" in preview.problem.text()
    user.type(preview.study_form.editors["start_s"], "10")
    user.type(preview.study_form.editors["stop_s"], "25")
    user.push("Analyse")
    study = user.session.study
    assert study.layout.name == "cardiag80"
    assert 10 < study.beats.times_s[0] < study.beats.times_s[-1] < 25
    assert user.panel("Flat map").view.electrodes.map is not None
    assert user.session.preferences.recent == [recording_file]


def test_dropped_text_is_asked_for_what_it_does_not_say(open_window, qapp, study, tmp_path):
    np.savetxt(tmp_path / "beats.txt", study.recording.read(0, 8000)[15:18].T / 1000, fmt="%.4f")
    user = open_window()
    drop(user, qapp, tmp_path / "beats.txt")
    preview = user.dialog
    assert "sampling rate" in preview.problem.text()
    assert "--rate-hz" not in preview.problem.text()
    user.type(preview.file_form.editors["rate_hz"], "1000")
    assert "unit" in preview.problem.text()
    user.choose(preview.file_form.editors["unit"], "mV")
    user.push("Analyse")
    assert len(user.session.study.beats) == (study.beats.times_s < 8).sum()

    assert "no electrode positions" in user.panel("Flat map").notice.text
    user.push("Choose a layout…")
    assert user.dialog.found.recording.rate_hz == 1000
    user.push("Cancel")


def test_a_patients_own_torso_is_shown_before_it_is_used(open_window, data):
    folder = data / "torso" / "dalhousie"
    user = open_window()
    user.press("Ctrl+O")
    user.give_file(folder / "case0001.dat")
    preview = user.dialog
    user.push("Layout file…")
    user.give_file(folder / "daltorso.pts")
    assert not preview.found.layout.torso.builtin
    assert "axes were taken as LIP" in preview.notes.text()
    assert (user.pixels(preview.torso).max(axis=2) < 240).mean() > 0.15
    assert not preview.found.layout.oriented
    user.type(preview.placement_form.editors["roles"], "V1=169, V2=171, V4=216, V6=219")
    assert preview.found.layout.oriented

    user.push("Analyse")
    user.push("Integral")
    qrs = user.panel("Torso").view.electrodes.map
    assert qrs.labels[qrs.values.argmin()] == "212"
    # The source's own sums. Its limits and its zero differ a little from ours.
    assert (qrs.values.min(), qrs.values.max()) == pytest.approx((-60.3, 28.4), abs=2.5)


def test_a_study_is_pointed_at_its_moved_recording(open_window, recording_file, tmp_path):
    first = shutil.copy(recording_file, tmp_path / "first.bdf")
    bspm.save(bspm.analyze(bspm.read(first)), tmp_path / "case.bspm")
    (tmp_path / "elsewhere").mkdir()
    moved = first.rename(tmp_path / "elsewhere" / "renamed.bdf")
    other = tmp_path / "other.bdf"
    other.write_bytes(moved.read_bytes()[:-300_000])

    user = open_window(workspace="signals")
    user.press("Ctrl+O")
    user.give_file("case.bspm")
    panel = user.panel("Recording")
    assert "no longer at" in panel.notice.text
    user.push("Locate the recording…")
    user.give_file(other)
    assert "not the recording" in user.warning
    user.push("Locate the recording…")
    user.give_file(moved)
    assert panel.notice.text == ""
    assert np.isfinite(panel.strip.joined().uv).all()
    user.press("Ctrl+S")
    assert bspm.load(tmp_path / "case.bspm").source.path == moved


@pytest.mark.parametrize("name", ["damaged.bspm", "picture.png"])
def test_a_file_that_cannot_be_opened_gets_a_message(open_window, qapp, study, tmp_path, name):
    bspm.save(study, tmp_path / "damaged.bspm")
    (tmp_path / "damaged.bspm").write_bytes((tmp_path / "damaged.bspm").read_bytes()[:2000])
    (tmp_path / "picture.png").write_bytes(b"\x89PNG" + bytes(100))
    user = open_window()
    drop(user, qapp, tmp_path / name)
    assert name in (user.dialog.problem.text() if user.dialog else user.warning)
    assert user.session.current is None


def test_long_work_shows_progress_and_can_be_cancelled(open_window, study, qtbot):
    user = open_window(study)
    status, never = user.window.status, threading.Event()

    def endless(study, progress):
        while not never.wait(0.005):
            progress("Averaging", 0.4)

    user.session.revise("Rework", endless)
    qtbot.waitUntil(lambda: status.cancel.isVisible() and status.bar.value() == 400)
    before_ms = user.session.time_ms
    qtbot.keyClick(user.window, Qt.Key.Key_Right)
    assert user.session.time_ms > before_ms
    user.click(status.cancel)
    assert "cancelled" in status.line.text()
    assert user.session.study is study


def test_the_demo_opens_from_an_empty_window(open_window):
    user = open_window()
    user.push("Open the demo")
    assert len(user.session.documents) == 2
    first = user.pixels(user.panel("Flat map").view)
    user.choose(user.window.header.studies, user.window.header.studies.itemText(1))
    assert "simulated" in user.window.windowTitle()
    assert (user.pixels(user.panel("Flat map").view) != first).any(axis=2).mean() > 0.2
